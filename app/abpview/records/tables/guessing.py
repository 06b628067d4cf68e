"""A first guess at the columns of a table of cuff readings or drugs."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

from abpview.records.tables.cells import is_missing, is_number
from abpview.records.tables.clock import is_date, is_stamp
from abpview.records.tables.headings import (
    first_row_where,
    header_above_data,
    heading_words,
    mentions_time,
    names_date,
    names_time,
)
from abpview.records.tables.layout import IGNORE
from abpview.records.tables.patients import Owner
from abpview.records.tables.table import Table, open_table

_LOOKED_AT = 200
_OF_THE_PAPERWORK = (
    "store",
    "enter",
    "entry",
    "birth",
    "dob",
    "born",
    "geb",
    "export",
    "print",
    "creat",
    "modif",
    "admi",
    "disch",
)


def open_side_table(path: Path, is_header: Callable[[list[str]], bool], expected: str, owner: Owner) -> Table:
    """Under the headings that are known, or else under any, so that the user can be asked about them."""
    return open_table(path, [first_row_where(is_header), header_above_data], expected, owner.names)


def with_time_column(table: Table, guessed: Sequence[str], meaning: str) -> list[str]:
    """The guess, with `meaning` for the one unused column that can be the time, and a date beside it."""
    meanings = list(guessed)
    rows = [cells for _, cells in islice(table.cells(), _LOOKED_AT)]
    unused = [index for index, each in enumerate(meanings) if each == IGNORE]
    filled = {index: [row[index] for row in rows if not is_missing(row[index])] for index in unused}
    dates = [index for index in unused if _holds_dates(table.header[index], filled[index])]
    if meaning not in meanings:
        others = [index for index in unused if index not in dates and not _is_paperwork(table.header[index])]
        named = [index for index in others if names_time(table.header[index])]
        stamped = [index for index in others if _mostly(is_stamp, filled[index], len(rows))]
        hinted = [index for index in others if mentions_time(table.header[index])]
        numbered = [index for index in hinted if _mostly(is_number, filled[index], len(rows))]
        candidates = (
            named[:1] or [index for index in stamped if index in hinted] or stamped or numbered or dates
        )
        if len(candidates) == 1:
            meanings[candidates[0]] = meaning
    for index in dates:
        is_day_number = bool(filled[index]) and not (is_date(filled[index][0]) or is_stamp(filled[index][0]))
        if meanings[index] == IGNORE and "date" not in meanings and not (is_day_number and meaning != "time"):
            meanings[index] = "date"
    return meanings


def _holds_dates(heading: str, filled: list[str]) -> bool:
    """A number can pass for a date, so it takes a heading that says so."""
    if names_date(heading):
        return True
    is_hinted = any(map(names_date, heading_words(heading)))
    dates = [cell.removesuffix(" 00:00:00") for cell in filled if is_hinted or not is_number(cell)]
    return _mostly(lambda cell: ":" not in cell and is_date(cell), dates, len(filled)) and not _is_paperwork(
        heading
    )


def _is_paperwork(heading: str) -> bool:
    return any(word in heading.lower() for word in _OF_THE_PAPERWORK)


def _mostly(is_such: Callable[[str], bool], cells: list[str], row_count: int) -> bool:
    return sum(map(is_such, cells)) > row_count / 2
