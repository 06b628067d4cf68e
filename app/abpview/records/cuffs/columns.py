"""A guess at the columns of a table of cuff readings."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from abpview.records.cuffs.names import is_plain, mentions_cuff, origin_of, pressure_name
from abpview.records.tables.cells import is_missing, split_unit
from abpview.records.tables.headings import LONG_TABLE, find_columns
from abpview.records.tables.layout import IGNORE, Layout, TablePreview
from abpview.records.tables.layout_store import ColumnUse
from abpview.records.tables.table import Table
from abpview.records.tables.text import listed

_SOURCE = {"source": r"(?:reading)?source|origin"}
_LOOKED_AT = 2000
_MOST_SOURCES = 8
_USUAL_MMHG = (20, 260)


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


def with_source_column(table: Table, guessed: Sequence[str]) -> list[str]:
    """Under any heading, a column that says for most rows how they were measured, and names the line."""
    meanings = list(guessed)
    columns = zip(*(cells for _, cells in islice(table.cells(), _LOOKED_AT)), strict=True)
    for index, cells in enumerate(columns):
        filled = [cell for cell in cells if not is_missing(cell)]
        is_category = len(filled) > len(cells) / 2 and len(set(filled)) <= _MOST_SOURCES
        is_free = meanings[index] == IGNORE and "source" not in meanings
        if is_free and is_category and "line" in map(origin_of, set(filled)):
            meanings[index] = "source"
    return meanings


def with_suggestions(preview: TablePreview) -> TablePreview:
    """For the user to check, and never used unasked: the first columns that look like pressures and times."""
    uses, columns = list(preview.uses), list(zip(*preview.rows, strict=True))
    numbers = {
        index: np.array(cells, float)
        for index, cells in enumerate(columns)
        if uses[index].meaning == IGNORE and all(map(str.isdecimal, cells))
    }
    for index, upper in numbers.items():
        lower = numbers.get(index + 1, upper)
        if ((lower >= _USUAL_MMHG[0]) & (lower < upper) & (upper <= _USUAL_MMHG[1])).all():
            uses[index : index + 2] = ColumnUse("sys"), ColumnUse("dia")
            break
    rising = [i for i, each in numbers.items() if uses[i].meaning == IGNORE and (np.diff(each) > 0).all()]
    if rising and all(use.meaning != "time" for use in uses):
        uses[rising[0]] = ColumnUse("time")
    return replace(preview, uses=tuple(uses))


def doubts_about_columns(layout: Layout) -> list[str]:
    """A notice, if the guessed pressures do not name the cuff and may well be another device's."""
    header = layout.table.header
    used = [header[index] for index in layout.having("sys", "dia", "bp")]
    rivals = [repr(header[index]) for index in layout.having(IGNORE) if mentions_cuff(header[index])]
    if layout.preview.is_chosen or any(map(mentions_cuff, used)):
        return []
    if not used or (all(map(is_plain, used)) and not rivals):
        return []
    instead = f", and not {listed(rivals)}" if rivals else ""
    return [
        f"In {layout.table.path.name}, {listed(list(map(repr, used)))} are taken for the cuff's{instead}. "
        "If that is wrong, choose the columns (--column)."
    ]


def with_grouped_headings(table: Table) -> Table:
    """Joins two rows of headings, where `NBP` stands over `Sys` and `Dia`. The second passed for units."""
    lower = [pressure_name(unit) for unit in table.units]
    is_joined = any(
        split_unit(heading)[1] == unit != "" for heading, unit in zip(table.header, table.units, strict=True)
    )
    if is_joined or not any(each and each.part == "sys" for each in lower):
        return table
    header, group = [], ""
    for upper, text, named in zip(table.header, table.units, lower, strict=True):
        group = upper or (group if named else "")
        header.append(f"{group} {text}".strip())
    return replace(table, header=tuple(header), units=tuple(split_unit(each)[1] for each in header))


def is_cuff_header(cells: Sequence[str]) -> bool:
    """A title such as `Blood pressure` is not one, since it stands alone in its row."""
    meanings = guess_cuff_columns(cells)
    return sum(map(bool, cells)) > 1 and (holds_readings(meanings) or "value" in meanings)
