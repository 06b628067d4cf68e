"""Which pressure a heading or a channel's name stands for, and whether it is the cuff's."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from abpview.records.tables.headings import heading_words
from abpview.records.tables.text import words

Origin = Literal["cuff", "unsaid", "line"]

_VOCABULARY = {
    "sys": "sys syst systole systolic systolisch systolischer systolique sistolica sbp tas",
    "dia": "dia dias diast diastole diastolic diastolisch diastolischer diastolique diastolica dbp tad",
    "map": "mean map mbp meanarterial mittel mitteldruck moyenne media tam",
    "cuff": "nibp nbp nibd ni cuff noninv ninv noninvasive nichtinvasiv pni manschette brassard "
    "oscillometric",
    "line": "abp art arterial arteriell intraarterial aline line catheter ibp iabp inv invasive invasiv "
    "pai ao aortic uap fem femoral rad radial",
    "reading": "bp pressure blutdruck reading",
    "neutral": "blood bld press rr pression presion mmhg kpa torr value nom mdc pseudo derived min in",
    "other": "pa pap rv lv cvp icp pulmonary alarm limit high low upper lower target max pulse puls pr hr "
    "rate bpm time date status error interval size site mode age wave waveform imputed predicted",
}
_SENSES = {word: sense for sense, listed in _VOCABULARY.items() for word in listed.split()}
_SHORT_PARTS = {"sys": "s sy sap pas", "dia": "d di dap pad", "map": "m pam"}
"""These name a part only beside a word that names the pressure."""
_LETTERS = {word: part for part, listed in _SHORT_PARTS.items() for word in listed.split()}
_UNKNOWN = "unknown"
_LONGEST_WORD = 48


class PressureName(NamedTuple):
    part: str
    """`sys`, `dia`, `map`, or `bp` for a whole reading in one cell."""
    origin: Origin


@lru_cache(maxsize=1024)
def pressure_name(name: str) -> PressureName | None:
    """For names such as `NBP (Sys)`, `Systole`, `ART_MBP` and `NOM_PRESS_BLD_NONINV_DIA`; None for others."""
    senses = _senses(name)
    if "other" in senses:
        return None
    origin: Origin = "cuff" if "cuff" in senses else "line" if "line" in senses else "unsaid"
    names_pressure = origin != "unsaid" or "reading" in senses
    parts = senses & {"sys", "dia", "map"}
    if names_pressure and not parts:
        parts = {part for letter, part in _LETTERS.items() if letter in senses}
    if len(parts) == 1:
        may_be_other_mean = parts == {"map"} and origin == "unsaid" and _UNKNOWN in senses
        return None if may_be_other_mean else PressureName(parts.pop(), origin)
    return PressureName("bp", origin) if (parts or names_pressure) and _UNKNOWN not in senses else None


def cuff_part(name: str) -> str | None:
    """`sys`, `dia` or `map` if the name says that it is the cuff's, as `Solar8000/NIBP_DBP` does."""
    found = pressure_name(name)
    return found.part if found and found.origin == "cuff" and found.part != "bp" else None


def mentions_cuff(name: str) -> bool:
    return "cuff" in _senses(name)


def is_plain(name: str) -> bool:
    """Whether every word of it is understood, unlike one in `P1 sys`."""
    return _UNKNOWN not in _senses(name)


def origin_of(method: str) -> Origin:
    """From a way of measuring, such as `NIBP` or `Arterial line`."""
    found = pressure_name(f"{method} sys")
    return found.origin if found else "unsaid"


def pressure_unit(bracketed: str) -> str:
    """What stands in a heading's brackets, unless it is part of the name, as in `NBP (Sys)`."""
    return "" if _senses(bracketed) - {"neutral", _UNKNOWN, "other"} else bracketed


def says_derived(name: str) -> bool:
    return bool(re.search("pseudo|derived", name, re.IGNORECASE))


def _senses(name: str) -> set[str]:
    """What the name's words mean. Before a slash may stand a device, whose own name says nothing."""
    device, _, rest = name[:200].rpartition("/")
    return _senses_of_words(rest) | (_senses_of_words(device) - {_UNKNOWN})


def _senses_of_words(text: str) -> set[str]:
    """A word is cut at its capitals only if it is long, since `kPa` and `NBPs` must stay whole."""
    tokens = re.findall(r"[^\W\d_]+", text)
    plain = " ".join(word for each in tokens for word in (heading_words if len(each) > 8 else words)(each))
    plain = re.sub(r"\b(non|nicht|mean|mm|a) (?=inv|arterial|hg|line)", r"\1", plain)
    return {sense for word in plain.split() for sense in _split(word[:_LONGEST_WORD]) or [_UNKNOWN]}


@lru_cache(maxsize=4096)
def _split(word: str) -> tuple[str, ...] | None:
    """The senses of the known words that make up `word`, as in `nibpsys` or `nbpd`; None if they do not."""
    if word in _SENSES:
        return (_SENSES[word],)
    if word in _LETTERS:
        return (word,)
    for cut in range(len(word) - 1, 1, -1):
        if word[:cut] in _SENSES and (rest := _split(word[cut:])):
            return _SENSES[word[:cut]], *rest
    return None
