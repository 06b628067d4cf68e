"""What a channel is, judged by its name."""

import re
from typing import Literal

from abpview.records.tables.text import words

Role = Literal["ecg", "ppg", "abp"]
ROLES: tuple[Role, ...] = ("ecg", "ppg", "abp")
ROLE_TITLES: dict[Role, str] = {"ecg": "ECG", "ppg": "PPG", "abp": "arterial pressure"}
LOWEST_WAVE_FS = 20
"""In Hz. A slower channel is a trend of numbers, whatever its name."""

_LEAD = r"(?:ml)?(?:i{1,3})|av[rlf]|v[1-9]?r?|mcl[1-6]?|d[123]|cm5|cs5"
_PREFERENCES: dict[Role, tuple[str, ...]] = {
    "ecg": (
        r"(?:e[ck]g|lead|ml|d)?ii",
        r"e[ck]g\d?|electrocardiogram",
        r"(?:e[ck]g|lead)?(?:ml)?(?:i|iii)",
        rf"(?:e[ck]g|lead)?(?:{_LEAD})",
    ),
    "ppg": (
        r"(?:photo)?(?:pleth|plet|plethy|plethysmogra(?:m|ph|phy))[lr\d]?|ppg\d?",
        r"bvp|spo2wave(?:form)?",
        r"spo2|sao2|pulse|ir",
    ),
    "abp": (
        r"abp\d?",
        r"art\d?|arterial|aline|ibp1?",
        r"ao|aobp|uap|bap|fap|fem|rad|radial|femoral",
        r"bp",
    ),
}
_OTHER_THINGS = re.compile(
    r"pap?|cvp|icp|rap|lap|pa?wp|pcwp|uvp|cpp|iap|pulmonary|venous|intracranial|airway|awp|balloon"
    r"|ni?bp[sdm]?|cuff|pseudo|imputed|predicted|sys(?:tolic)?|dias?(?:tolic)?|mean|map|[sdm]bp"
    r"|hr|rate|bpm|st|resp|eeg|emg|eog|quality|sqi|index|time|timestamp|temp|flow|co2|peaks?|labels?"
    r"|low|high|lower|upper|min|max|est|estimated?|pred|synthetic|status|alarm|flag|valid|pi|perf|sd"
)
_OTHER_PRESSURES = re.compile(r"\b(?:pap|cvp|icp|pulm)\d?\b")
_A_NUMBER = re.compile(
    r"(?:abp|art|ibp|bp)\d? [sdm]|(?:pleth|ppg) (?:s[pa]o2|sat|o2|pulse|pr|pvi|spv)(?: o2| \d)?"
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
    if _OTHER_PRESSURES.search(" ".join(words(name[:200]))) or _A_NUMBER.fullmatch(" ".join(parts)):
        return None
    for role in ("abp", "ppg", "ecg"):  # `ABP (V)` and `Pleth II` are not ECG leads
        for rank, pattern in enumerate(_PREFERENCES[role]):
            if any(re.fullmatch(pattern, part) for part in (*parts, "".join(parts))):
                return role, rank
    return None


def is_vague(name: str) -> bool:
    """Whether monitors also give this name to a number, as they do `SpO2`, `Pulse` and `BP`."""
    found = role_of(name)
    return found is not None and found[0] != "ecg" and found[1] == len(_PREFERENCES[found[0]]) - 1
