"""A guess at the columns of a table of cuff readings."""

from collections.abc import Sequence

from abpview.records.cuffs.names import pressure_name
from abpview.records.tables.headings import LONG_TABLE, find_columns
from abpview.records.tables.layout import IGNORE

_SOURCE = {"source": r"(?:reading)?source|origin"}


def pressure_columns(names: Sequence[str]) -> list[str]:
    """For each name, the part of a cuff reading that it holds, or `ignore`.

    Beside columns that name the cuff, a plain `Sys` or `Mean` is the arterial line's.
    """
    found = [pressure_name(name) for name in names]
    for origins in (["cuff"], ["cuff", "unsaid"]):
        parts = [each.part if each and each.origin in origins else IGNORE for each in found]
        if holds_readings(parts):
            return parts
    return parts


def holds_readings(meanings: Sequence[str]) -> bool:
    return "bp" in meanings or {"sys", "dia"} <= set(meanings)


def guess_cuff_columns(header: Sequence[str]) -> list[str]:
    """All but the time and the patient, which take a look at the cells."""
    meanings = pressure_columns(header)
    others = find_columns(header, LONG_TABLE | _SOURCE)
    is_long = {"name", "value"} <= others.keys() and not {"sys", "dia"} <= set(meanings)
    for meaning, index in others.items():
        if is_long or (meaning in ("unit", "source") and meanings[index] == IGNORE):
            meanings[index] = meaning
    return meanings


def is_cuff_header(cells: Sequence[str]) -> bool:
    """A title such as `Blood pressure` is not one, since it stands alone in its row."""
    meanings = guess_cuff_columns(cells)
    return sum(map(bool, cells)) > 1 and (holds_readings(meanings) or "value" in meanings)
