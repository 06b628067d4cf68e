"""What a channel is, judged by its name."""

import re
from typing import Literal

from abpview.records.text import words

Role = Literal["ecg", "ppg", "abp"]
ROLES: tuple[Role, ...] = ("ecg", "ppg", "abp")
ROLE_TITLES: dict[Role, str] = {"ecg": "ECG", "ppg": "PPG", "abp": "arterial pressure"}

_LEAD = r"(?:ml)?(?:i{1,3})|av[rlf]|v[1-9]?r?|mcl[1-6]?|d[123]|cm5|cs5"
_PREFERENCES: dict[Role, tuple[str, ...]] = {
    "ecg": (r"(?:e[ck]g|lead|ml|d)?ii", r"e[ck]g\d?|electrocardiogram", r"(?:e[ck]g|lead)?(?:ml)?(?:i|iii)",
            rf"(?:e[ck]g|lead)?(?:{_LEAD})"),
    "ppg": (r"(?:photo)?(?:pleth|plet|plethy|plethysmogra(?:m|ph|phy))[lr\d]?|ppg\d?", r"bvp|spo2wave(?:form)?",
            r"spo2|sao2|pulse"),
    "abp": (r"abp\d?", r"art\d?|arterial|aline|iabp1|ibp1?", r"ao|aobp|uap|bap|fap|fem|rad|radial|femoral", r"bp"),
}  # fmt: skip
_OTHER_THINGS = re.compile(
    r"pap?|cvp|icp|rap|lap|pa?wp|pcwp|uvp|cpp|iap|pulmonary|venous|intracranial|airway|awp|balloon"
    r"|ni?bp[sdm]?|cuff|pseudo|imputed|predicted|sys(?:tolic)?|dias?(?:tolic)?|mean|map|[sdm]bp"
    r"|hr|rate|bpm|st|resp|eeg|emg|eog|quality|sqi|index|time|timestamp|temp|flow|co2|peaks?|labels?"
)
_BRACKETED_UNIT = re.compile(r"\[[^\]]*\]|\((?:[mµμu]?v|s|ms|%|nu|au|mm ?hg|kpa)\)", re.IGNORECASE)


def role_of(name: str) -> tuple[Role, int] | None:
    """The role that a name suggests and its rank, 0 being the best; None for any other channel.

    The part after a vendor's `Device/` prefix decides. A name that also mentions something else, such
    as `PAP`, `ABP mean` or `NIBP`, has no role: a wrong pressure is worse than none.
    """
    parts = words(_BRACKETED_UNIT.sub(" ", name[:200]).rpartition("/")[2]) or words(name[:200])
    if any(_OTHER_THINGS.fullmatch(part) for part in parts):
        return None
    for role in ("abp", "ppg", "ecg"):  # `ABP (V)` and `Pleth II` are not ECG leads
        for rank, pattern in enumerate(_PREFERENCES[role]):
            if any(re.fullmatch(pattern, part) for part in (*parts, "".join(parts))):
                return role, rank
    return None
