"""Which rows of a table are this patient's. Another patient's must never be used."""

import io
import re
from bisect import bisect
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from abpview.base.errors import RecordError
from abpview.records.tables.cells import is_missing, is_number
from abpview.records.tables.clock import is_date, is_stamp
from abpview.records.tables.headings import column_key, titled_patient
from abpview.records.tables.layout import IGNORE, PATIENT, Layout
from abpview.records.tables.table import Row, Table
from abpview.records.tables.text import listed, words

_NUMBER = r"(?:id|identifier|no|nr|num|number|nummer|code|name)"
_PATIENT = re.compile(
    rf"(?:patient(?:en)?|paciente|paziente|pat|pt|subject|subj|participant|person|case|fall){_NUMBER}?"
    rf"|(?:hosp(?:ital)?|nhs|study|medicalrecord|(?:icu)?stay|encounter|admission|hadm|visit){_NUMBER}"
    r"|(?:patient|subject)\w*(?:id|initials|key|ref|label)|id(?:patient|paciente|subject)"
    r"|mrn|pid|uhid|nhs|ipp|nhc|(?:last|sur|family|nach)name"
)
_PERHAPS_PATIENT = re.compile(rf"{_NUMBER}|(?:bed|bett|room|zimmer|record(?:ing)?|file|user){_NUMBER}?")
_LOOKED_AT = 5000
_SHORTEST_TELLING = 4
"""A shorter number could be a pulse or a weight as well as a patient."""


class Owner(NamedTuple):
    """What a table may call the record's patient."""

    record_name: str
    subject: str | None = None

    @property
    def names(self) -> list[str]:
        """The patient's comes first."""
        return [name for name in (self.subject, self.record_name) if name]


def names_patient(heading: str) -> bool:
    return bool(_PATIENT.fullmatch(column_key(heading)))


def patient_key(cell: str) -> str:
    """The same for `P05001`, `5001.0` and `5,001`, which is what spreadsheets make of one number."""
    plain = "".join(words(re.sub(r"(?<=\d)[.,]0{1,2}$", "", cell[:200])))
    number = re.fullmatch(r"(?:p|pt|patient|subject)?0*(\d+)", plain)
    return number[1] if number else plain


def with_patient_columns(table: Table, guessed: Sequence[str], owner: Owner) -> list[str]:
    """The guess, with unused columns that name patients marked so, by their heading or by naming this one."""
    columns = zip(*(cells for _, cells in islice(table.cells(), _LOOKED_AT)), strict=True)
    own = {patient_key(name) for name in owner.names}
    meanings = list(guessed)
    for index, cells in enumerate(columns):
        if meanings[index] != IGNORE:
            continue
        heading = table.header[index]
        matches = own & {patient_key(cell) for cell in set(cells)}
        counts_rows = cells[0] in ("0", "1") and len(set(cells)) == len(cells)
        is_hinted = bool(_PERHAPS_PATIENT.fullmatch(column_key(heading))) and not counts_rows
        leads = index == 0 and len(set(cells)) < len(cells)
        is_telling = any(len(match) >= _SHORTEST_TELLING for match in matches) and not counts_rows
        is_shared = is_hinted and 1 < len(set(cells) - {""}) < len(list(filter(None, cells)))
        if names_patient(heading) or is_telling or ((is_hinted or leads) and matches) or is_shared:
            meanings[index] = PATIENT
    return meanings


def own_rows(layout: Layout, owner: Owner, notices: list[str]) -> list[Row]:
    """The rows of the record's patient; `UnclearTableError` if there is no telling which they are."""
    table = layout.table
    patient_columns = {f"{PATIENT} {index}": index for index in layout.having(PATIENT)}
    rows = list(table.rows(layout.columns | patient_columns))
    if not patient_columns:
        notices += _unused_identifiers(layout)
        return _under_own_title(table, rows, owner, notices)
    written = {
        index: _carried_down([row.text(key) for row in rows]) for key, index in patient_columns.items()
    }
    chosen = [table.units[index] for index in written if table.units[index]]
    for name in chosen or owner.names:
        for cells in written.values():
            own = [
                row for row, cell in zip(rows, cells, strict=True) if patient_key(cell) == patient_key(name)
            ]
            if others := own and len(rows) - len(own):
                notices.append(
                    f"Rows of {table.path.name} that are not patient {name}'s are left out: {others:,}."
                )
            if own:
                return own
    for index, cells in written.items():
        _check_single(layout, index, cells, chosen[0] if chosen else owner.subject, notices)
    return rows


def _under_own_title(table: Table, rows: list[Row], owner: Owner, notices: list[str]) -> list[Row]:
    """A table without a column for the patient may name each in a row above theirs."""
    lines = (line for block in table.source.blocks() for line in io.StringIO(block.text))
    titles = {line: name for line, cells in table.dialect.split(lines) if (name := titled_patient(cells))}
    rows = [row for row in rows if row.line not in titles]
    starts, names = list(titles), ["", *map(patient_key, titles.values())]
    wanted = {patient_key(name) for name in owner.names}
    own = [row for row in rows if names[bisect(starts, row.line)] in wanted]
    patients = list(dict.fromkeys(titles.values()))
    in_sections = bool(rows) and any(line > rows[0].line for line in starts) and len(patients) > 1
    if in_sections and own:
        notices.append(
            f"Rows of {table.path.name} that are other patients' are left out: {len(rows) - len(own):,}."
        )
        return own
    is_another = owner.subject and any(_shape(name) == _shape(owner.subject) for name in patients)
    if in_sections or (is_another and wanted.isdisjoint(names)):
        raise RecordError(
            f"{table.path.name} is of patient {listed(patients)}, and {_whose(owner.subject)}. "
            "Save this patient's rows alone, without a title."
        )
    return rows


def _unused_identifiers(layout: Layout) -> list[str]:
    """Whatever its heading, a column before the times with a few recurring names may tell patients apart."""
    table, first_used = layout.table, min(layout.columns.values())
    columns = zip(*(cells for _, cells in islice(table.cells(), _LOOKED_AT)), strict=True)
    doubted = [
        repr(table.header[index])
        for index, cells in enumerate(columns)
        if index in layout.having(IGNORE) and _may_be_patients(cells, is_first=index < first_used)
    ]
    if not doubted or layout.preview.is_chosen:
        return []
    return [
        f"All rows of {table.path.name} are taken to be this patient's. If {listed(doubted)} tells patients "
        "apart, choose it as the patient (--column)."
    ]


def _may_be_patients(cells: Sequence[str], is_first: bool) -> bool:
    """Further right, only what looks like a code counts, since pulses and postures recur too."""
    distinct = {cell for cell in cells if not is_missing(cell)}
    if not 1 < len(distinct) < len(cells) or any(is_stamp(cell) or is_date(cell) for cell in distinct):
        return False
    are_codes = all(
        re.search(r"\d{4}", cell) if is_number(cell) else re.fullmatch(r"[A-Z]+-?\d+", cell)
        for cell in distinct
    )
    return is_first or are_codes


def _whose(wanted: str | None) -> str:
    return f"the record is of patient {wanted}" if wanted else "the record does not say whose it is"


def _check_single(
    layout: Layout, index: int, cells: list[str], wanted: str | None, notices: list[str]
) -> None:
    """No row names the record's patient. One patient may still be the same, under another kind of number."""
    patients = list({patient_key(cell): cell[:40] for cell in cells if cell}.values())
    if not patients:
        return
    name, example = layout.table.path.name, f"{layout.table.header[index] or f'#{index + 1}'}={PATIENT}:ID"
    whose = _whose(wanted)
    if len(patients) > 1:
        raise layout.unclear(f"{name} holds several patients ({listed(patients)}), and {whose}.", example)
    if wanted and (layout.table.units[index] or _shape(wanted) == _shape(patients[0])):
        raise layout.unclear(f"{name} is of patient {patients[0]}, but {whose}.", example)
    if wanted:
        notices.append(f"{name} is of patient {patients[0]}, and {whose}. They are taken to be the same.")


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", patient_key(name))


def _carried_down(cells: list[str]) -> list[str]:
    """A spreadsheet may name a patient only in the first of their rows."""
    filled, last = [], ""
    for cell in cells:
        last = last if is_missing(cell) else cell
        filled.append(last)
    return filled
