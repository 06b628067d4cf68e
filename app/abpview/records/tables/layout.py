"""What each column of a table holds: a reader's guess, corrected by what the user has said."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from abpview.base.errors import RecordError, StoreError
from abpview.records.tables.layout_store import ColumnUse, layout_key, remembered_layout
from abpview.records.tables.table import Table
from abpview.records.tables.text import listed, words

IGNORE, SIGNAL, PATIENT = "ignore", "signal", "patient"
MAY_REPEAT = (IGNORE, SIGNAL, "dose")
_PREVIEW_ROWS = 12


@dataclass(frozen=True)
class TableKind:
    prefix: str
    """What a choice of column begins with, if it is for this kind of table."""
    title: str
    meanings: Mapping[str, str]
    """All that a column can hold, and what the user is shown for each."""


_EVERY_TABLE = {"date": "Date", PATIENT: "Patient", IGNORE: "Not used"}
_LONG_TABLE = {"name": "Name of the value", "value": "Value", "unit": "Unit"}
WAVES = TableKind(
    "",
    "waveforms",
    {"time": "Time", "ecg": "ECG", "ppg": "PPG", "abp": "Arterial line", SIGNAL: "Other signal"}
    | {"sys": "Cuff systolic", "dia": "Cuff diastolic", "map": "Cuff mean", "bp": "Cuff, as 120/80"}
    | _LONG_TABLE
    | _EVERY_TABLE,
)
CUFFS = TableKind(
    "cuff:",
    "cuff readings",
    {"time": "Time", "sys": "Cuff systolic", "dia": "Cuff diastolic", "map": "Cuff mean"}
    | {"bp": "Cuff, as 120/80", "source": "Source"}
    | _LONG_TABLE
    | _EVERY_TABLE,
)
DRUGS = TableKind(
    "drugs:",
    "drugs",
    {"start": "Start", "end": "End", "duration": "Duration", "drug": "Drug", "rate": "Rate"}
    | {"amount": "Bolus amount", "dose": "Dose of this drug", "unit": "Unit", "weight": "Weight"}
    | {"action": "Stopped or cancelled", "enddate": "Date of the end"}
    | _EVERY_TABLE,
)


class ColumnChoice(NamedTuple):
    kind: TableKind
    column: str
    use: ColumnUse


@dataclass(frozen=True)
class TablePreview:
    """What the user needs to see in order to say what a table's columns hold."""

    kind: TableKind
    name: str
    key: str | None
    """Under which its layout is remembered; None for a table without headings."""
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    uses: tuple[ColumnUse, ...]
    is_chosen: bool
    """Whether the user has had a say in `uses`."""


class UnclearTableError(RecordError):
    """A table can be read once the user has said what its columns hold."""

    cause = ""
    """The message, without the advice for the command line."""
    preview: TablePreview | None = None


class TimeFormError(RecordError):
    """Times that cannot be placed, unless the user names their form or another column."""


@dataclass(frozen=True)
class Layout:
    table: Table
    """With the units that the user has given."""
    preview: TablePreview
    guessed: tuple[str, ...]

    @property
    def columns(self) -> dict[str, int]:
        """The first column with each meaning."""
        meanings = [use.meaning for use in self.preview.uses]
        return {meaning: meanings.index(meaning) for meaning in meanings if meaning != IGNORE}

    def having(self, *meanings: str) -> list[int]:
        return [index for index, use in enumerate(self.preview.uses) if use.meaning in meanings]

    def unclear(
        self, cause: str, example: str, error_type: type[UnclearTableError] = UnclearTableError
    ) -> UnclearTableError:
        """The error to raise. `example` is a choice that would help, such as `HEADING=time`."""
        header, first_row = self.preview.header, self.preview.rows[0] if self.preview.rows else ()
        seen = "Its headings are" if any(header) else "It has no headings, and begins"
        cells = listed([repr(cell[:40]) for cell in (header if any(header) else first_row)], 30)
        option = f"--column '{self.preview.kind.prefix}{example}'"
        error = error_type(f"{cause} {seen} {cells}. Say what a column holds with {option}.")
        error.cause, error.preview = cause, self.preview
        return error

    @contextmanager
    def open_to_correction(self) -> Iterator[None]:
        """If reading fails on the times, or after the user's choice of columns, the user is asked."""
        try:
            yield
        except TimeFormError as error:
            meaning = "start" if self.preview.kind == DRUGS else "time"
            raise self.unclear(str(error), f"HEADING={meaning}:FORM") from error
        except RecordError as error:
            if isinstance(error, UnclearTableError) or not self.preview.is_chosen:
                raise
            raise self.unclear(str(error), "HEADING=MEANING") from error


@dataclass
class ColumnChoices:
    """What the user has said about columns for one opening of a record, and the tables it was applied to."""

    given: Sequence[ColumnChoice] = ()
    previews: list[TablePreview] = field(default_factory=list)

    def lay_out(self, kind: TableKind, table: Table, guessed: Sequence[str], notices: list[str]) -> Layout:
        """Choices win over what is remembered for these headings, and that over the guess."""
        key = layout_key(kind.title, table.header, table.units)
        uses = [ColumnUse(meaning) for meaning in guessed]
        chosen = {_index(each.column, table): each.use for each in self.given if each.kind == kind}
        remembered = _remembered(key, kind, table, notices) if len(chosen) < len(uses) else None
        uses = _overruled(remembered or uses, chosen)
        for index, use in enumerate(uses):
            if not use.unit and use.meaning != PATIENT:
                uses[index] = use._replace(unit=table.units[index])
        rows, is_chosen = _first_rows(table), bool(chosen or remembered)
        preview = TablePreview(kind, table.path.name, key, table.header, rows, tuple(uses), is_chosen)
        self.previews.append(preview)
        return Layout(replace(table, units=tuple(use.unit for use in uses)), preview, tuple(guessed))


def parse_choice(text: str) -> ColumnChoice:
    """From `[cuff:|drugs:]COLUMN=MEANING[:UNIT]`, where a column is a heading, or a number such as `#2`."""
    kind = next(kind for kind in (CUFFS, DRUGS, WAVES) if text.startswith(kind.prefix))
    column, _, said = text.removeprefix(kind.prefix).rpartition("=")
    meaning, _, unit = said.partition(":")
    use = ColumnUse(meaning.strip().lower(), unit.strip())
    if not column or use.meaning not in kind.meanings:
        raise RecordError(
            f"{text!r} does not say what a column holds. Write {kind.prefix}HEADING=MEANING, where for "
            f"{kind.title} the meaning is one of {', '.join(kind.meanings)}. For the other tables of a "
            f"record, begin with {CUFFS.prefix!r} or {DRUGS.prefix!r}."
        )
    return ColumnChoice(kind, column.strip(), use)


def choice_texts(kind: TableKind, uses: Sequence[ColumnUse]) -> tuple[str, ...]:
    """A use for every column, as `parse_choice` takes them."""
    return tuple(f"{kind.prefix}#{number}={use.meaning}:{use.unit}" for number, use in enumerate(uses, 1))


def _index(column: str, table: Table) -> int:
    numbered = [index for index in range(len(table.header)) if column.removeprefix("#") == str(index + 1)]
    exact = [index for index, heading in enumerate(table.header) if heading == column]
    alike = [index for index, heading in enumerate(table.header) if words(heading) == words(column)]
    matches = numbered if column.startswith("#") and numbered else exact or alike or numbered
    if len(matches) != 1:
        raise RecordError(
            f"{table.path.name} has {'more than one' if matches else 'no'} column called {column!r}. Give a "
            f"number, as #2, or a heading: {listed([repr(each[:40]) for each in table.header], 30)}."
        )
    return matches[0]


def _remembered(key: str | None, kind: TableKind, table: Table, notices: list[str]) -> list[ColumnUse] | None:
    try:
        uses = remembered_layout(key) if key else None
    except StoreError as error:
        notices.append(f"An earlier choice of columns is not applied to {table.path.name}. {error}")
        return None
    if not uses or len(uses) != len(table.header) or any(use.meaning not in kind.meanings for use in uses):
        return None
    notices.append(f"The columns of {table.path.name} are read as you chose before for these headings.")
    return uses


def _overruled(uses: list[ColumnUse], chosen: Mapping[int, ColumnUse]) -> list[ColumnUse]:
    """A meaning that the user gives to one column is taken from any other that was thought to have it."""
    taken = {use.meaning for use in chosen.values()} - set(MAY_REPEAT)
    result = []
    for index, use in enumerate(uses):
        if index in chosen:
            use = chosen[index]
        elif use.meaning in taken:
            use = ColumnUse(SIGNAL if use.meaning in ("ecg", "ppg", "abp") else IGNORE)
        result.append(use)
    return result


def _first_rows(table: Table) -> tuple[tuple[str, ...], ...]:
    rows = []
    with suppress(RecordError):  # The reader meets the same fault, and reports it.
        for _, cells in islice(table.cells(), _PREVIEW_ROWS):
            rows.append(tuple(cell[:80] for cell in cells))
    return tuple(rows)
