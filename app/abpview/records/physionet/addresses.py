"""Where a record is in the archive: `database/version/folders/name`."""

import re
from pathlib import PurePosixPath
from urllib.parse import unquote

from abpview.base.errors import RecordError

_ALARMS = "challenge-2015/1.0.0/training"
_STAY = "mimic4wdb/0.1.0/waves/p100/p10020306/83404654"
_CASES = "vitaldb/1.0.0/vital_files"
OPERATIONS = {
    f"{_CASES}/0010.vital": "An operation (VitalDB case 10)",
    f"{_CASES}/0024.vital": "An operation (VitalDB case 24)",
    f"{_CASES}/0001.vital": "An operation that the model learned from (VitalDB case 1)",
}
"""The few that the welcome screen offers."""
SUGGESTED = {
    f"{_ALARMS}/a272s": "5 minutes before an asystole alarm",
    f"{_ALARMS}/v255l": "5 minutes before a ventricular tachycardia alarm",
    f"{_STAY}/83404654_0018": "3 hours in intensive care; irregular rhythm, weak PPG",
    f"{_STAY}/83404654": "the whole 76 hours of that stay",
    **OPERATIONS,
}
"""Records known to hold an ECG, a PPG and an arterial line."""
_PAGE = re.compile(r"(?:https?://)?(?:www\.)?physionet\.org/(?:files|content)/", re.IGNORECASE)
_PART = re.compile(r"\w[\w.+ -]{0,119}")
_VERSION = re.compile(r"\d+(?:\.\d+)+")


def parse_address(text: str) -> PurePosixPath:
    """From an address, the link to its page on PhysioNet, or the name of a suggested record."""
    typed = text.strip()
    if page := _PAGE.match(typed):
        typed = unquote(re.split(r"[?#]", typed[page.end() :])[0])
    typed = typed.strip("/").removesuffix(".hea").removesuffix(".mat").removesuffix(".dat")
    typed = next((each for each in SUGGESTED if each.endswith(f"/{typed}")), typed)
    parts = typed.split("/")
    if len(parts) < 2 or not _VERSION.fullmatch(parts[1]) or not all(map(_PART.fullmatch, parts)):
        raise RecordError(
            f"{text.strip()[:120]!r} is not an address on PhysioNet. Give database/version/record, "
            f"such as {next(iter(SUGGESTED))}."
        )
    return PurePosixPath(typed)
