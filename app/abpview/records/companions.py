"""The cuff readings, drugs and saturation of a record, from its own file or from those beside it."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from abpview.base.errors import RecordError
from abpview.records.cuffs import mimic
from abpview.records.cuffs.numerics import channel_readings
from abpview.records.cuffs.readings import within_record
from abpview.records.cuffs.table import open_cuff_table, read_cuff_table
from abpview.records.drugs.doses import Medication
from abpview.records.drugs.table import read_drug_table
from abpview.records.events import CuffReading
from abpview.records.formats.recording import Recording
from abpview.records.formats.registry import record_name
from abpview.records.formats.wfdb.header import read_header
from abpview.records.formats.wfdb.reader import read_wfdb
from abpview.records.saturation import spo2_channel, spo2_track
from abpview.records.tables.clock import seconds_between
from abpview.records.tables.layout import ColumnChoices
from abpview.records.tables.patients import Owner
from abpview.records.tables.text import listed
from abpview.signals.signal import Signal

_INPUTEVENTS = ("inputevents", "INPUTEVENTS_MV", "INPUTEVENTS_CV", "inputevents_mv", "inputevents_cv")
_LARGEST_UNASKED_BYTES = 32 * 2**20
_TABLE_SUFFIXES = (".csv", ".tsv", ".csv.gz", ".txt", ".tsv.gz", ".txt.gz", ".xlsx", ".xlsm")
_LIKE = {
    "cuff": re.compile(r"[-_. ]+(?:cuffs?|(?:ni?)?bp|blood.?pressures?)(?![a-z]).*"),
    "drugs": re.compile(r"[-_. ]+(?:drugs?|meds|medications?|infusions?)(?![a-z]).*"),
}
"""What follows the record's name in a file that may be meant for it."""


class _Numerics(NamedTuple):
    cuffs: tuple[CuffReading, ...] = ()
    spo2: Signal | None = None
    notices: tuple[str, ...] = ()


class Companions:
    def __init__(self, path: Path, found: Recording, choices: ColumnChoices, notices: list[str]) -> None:
        self._path, self._found, self._choices, self._notices = path, found, choices, notices
        self._clock, self._owner = found.clock, Owner(record_name(path), found.subject)

    def cuffs(self, given: Path | None) -> tuple[CuffReading, ...]:
        """From the file given, else `NAME.cuff.csv`, else the record itself, else its numerics."""
        if table := given or self._own_table("cuff"):
            numerics = self._read_numerics(table)
            if table.suffix.lower() == ".hea" and not numerics.cuffs:
                raise RecordError(f"{table.name} holds no cuff reading that falls within the record.")
        else:
            own = within_record(self._found.cuffs, self._clock)
            if own := own or channel_readings(self._found, self._path.name, self._clock, self._notices):
                return own
            numerics = self._numerics_beside
        self._notices += numerics.notices
        return numerics.cuffs

    def spo2(self) -> Signal | None:
        return spo2_channel(self._found.channels) or self._numerics_beside.spo2

    def medication(self, given: Path | None) -> Medication:
        """From the file given, else `NAME.drugs.csv`, else the record's pumps, else MIMIC's tables."""
        if table := given or self._own_table("drugs"):
            return self._read_drugs(table)
        if self._found.infusions:
            return Medication(self._found.infusions)
        tables = (self._first_file((f"{name}.csv", f"{name}.csv.gz")) for name in _INPUTEVENTS)
        found = []
        for table in {each.name.lower(): each for each in tables if each}.values():
            try:
                if table.stat().st_size > _LARGEST_UNASKED_BYTES:
                    raise RecordError(
                        f"{table.name} is too large to search on every opening; name it with --drugs."
                    )
                found.append(self._read_drugs(table))
            except RecordError as error:
                self._notices.append(f"No infusions are shown. {error}")
        infusions = [infusion for each in found for infusion in each.infusions]
        boluses = [bolus for each in found for bolus in each.boluses]
        return Medication(infusions, boluses).during(self._clock.duration_s)

    def _read_drugs(self, table: Path) -> Medication:
        return read_drug_table(table, self._clock, self._owner, self._choices, self._notices)

    @cached_property
    def _numerics_beside(self) -> _Numerics:
        names = filter(None, (self._owner.record_name, self._found.part_of))
        path = self._first_file(f"{name}n{end}" for name in names for end in (".hea", ".csv.gz", ".csv"))
        try:
            return self._read_numerics(path) if path else _Numerics()
        except RecordError as error:
            return _Numerics(notices=(f"The cuff readings beside the record cannot be used. {error}",))

    def _read_numerics(self, path: Path) -> _Numerics:
        """A WFDB record of numbers, MIMIC-IV's table of them, or a table of cuff readings."""
        clock, notices = self._clock, list[str]()
        if path.suffix.lower() == ".hea":
            numerics = read_wfdb(read_header(path))
            notices += [f"In the numerics {path.name}: {notice}" for notice in numerics.notices]
            cuffs = channel_readings(numerics, path.name, clock, notices)
            offset_s = seconds_between(clock.start, numerics.start) if clock.start and numerics.start else 0
            return _Numerics(cuffs, spo2_channel(numerics.channels, offset_s), tuple(notices))
        table = open_cuff_table(path, self._owner)
        if mimic.is_numerics(table, clock):
            cuffs, saturation = mimic.read_numerics(table, clock, notices)
            return _Numerics(cuffs, spo2_track(saturation.times_s, saturation.values), tuple(notices))
        cuffs = read_cuff_table(table, clock, self._owner, self._choices, notices)
        return _Numerics(cuffs, None, tuple(notices))

    def _own_table(self, kind: str) -> Path | None:
        """`NAME.KIND.csv` or the like, in any case. Other files that seem meant for the record are named."""
        stem = self._owner.record_name
        alike = {end: name for end, name in self._namesakes.items() if _LIKE[kind].fullmatch(end)}
        ends = [end for suffix in _TABLE_SUFFIXES if (end := f".{kind}{suffix}") in alike]
        readable = [end for end in ends if self._first_file([stem + alike[end][len(stem) :]])]
        used = alike.pop(readable[0]) if readable else None
        if alike:
            why = f"{used} is" if used else f"save it as {stem}.{kind}.csv or .xlsx"
            self._notices.append(f"{listed(sorted(alike.values()))} is not read; {why}.")
        return self._path.with_name(used) if used else None

    @cached_property
    def _namesakes(self) -> dict[str, str]:
        """The files beside the record that begin with its name, by the rest of theirs in lower case.

        Where the file system tells `BED` from `bed`, one is only pointed out to the other.
        """
        stem, names = self._owner.record_name, list[str]()
        with suppress(OSError):
            beside = (entry.name for entry in os.scandir(self._path.parent))
            names = [name for name in beside if name.lower().startswith(stem.lower())]
        names.sort(key=lambda name: (name.startswith(stem), name))
        return {name[len(stem) :].lower(): name for name in names}

    def _first_file(self, names: Iterable[str]) -> Path | None:
        return next(filter(Path.is_file, map(self._path.with_name, names)), None)
