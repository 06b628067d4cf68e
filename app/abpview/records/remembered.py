"""What the user has said about a record: which channels to use, and corrections to its cuff readings.

Both are kept in the user's database under the record's identity. The record's own files are never changed.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from abpview.base.errors import StoreError
from abpview.records.channels.names import ROLES, Role
from abpview.records.cuffs.readings import make_reading
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.userdata.record_values import read_record_value, write_record_value

T = TypeVar("T")
FORMAT_VERSION = 1


def remembered_channels(identity: str) -> dict[Role, str]:
    return (
        _read(identity, "channels", lambda kept: {role: str(kept[role]) for role in ROLES if role in kept})
        or {}
    )


def remember_channels(identity: str, chosen: Mapping[Role, str]) -> None:
    """Roles left out are found by name again."""
    remembered_channels(identity)  # refuses to overwrite what a newer version wrote
    write_record_value(identity, "channels", {"format_version": FORMAT_VERSION, **chosen} if chosen else None)


def with_corrections(record: Record) -> Record:
    """The record with the readings that the user has typed in, and without those taken out."""
    edits = _read(record.identity, "cuffs", _parse_edits)
    if edits is None:
        return record
    removed, typed = edits
    typed_times = {reading.time_s for reading in typed}
    kept = [cuff for cuff in record.cuffs if _key(cuff) not in removed and cuff.time_s not in typed_times]
    return _with_cuffs(record, [*kept, *typed])


def correct_cuffs(record: Record, readings: Iterable[CuffReading]) -> Record:
    """Make `readings` the record's own from now on. Only their difference from its files is stored."""
    _read(record.identity, "cuffs", _parse_edits)
    corrected = _with_cuffs(record, readings)
    found, wanted = set(corrected.unedited_cuffs or ()), set(corrected.cuffs)
    edits = {
        "format_version": FORMAT_VERSION,
        "removed": sorted(map(_key, found - wanted)),
        "typed": [[*_key(c), None if c.map_estimated else c.map] for c in corrected.cuffs if c not in found],
    }
    write_record_value(record.identity, "cuffs", None if corrected.unedited_cuffs is None else edits)
    return corrected


def _with_cuffs(record: Record, readings: Iterable[CuffReading]) -> Record:
    found = record.cuffs if record.unedited_cuffs is None else record.unedited_cuffs
    cuffs = tuple(sorted(readings, key=_key))
    return replace(record, cuffs=cuffs, unedited_cuffs=None if cuffs == found else found)


def _key(cuff: CuffReading) -> tuple[float, ...]:
    return cuff.time_s, cuff.sys, cuff.dia


def _parse_edits(kept: Any) -> tuple[set[tuple[float, ...]], list[CuffReading]]:
    typed = [
        make_reading(*(float("nan" if value is None else value) for value in row)) for row in kept["typed"]
    ]
    return set(map(tuple, kept["removed"])), [replace(reading, source="typed") for reading in typed]


def _read(identity: str, key: str, parse: Callable[[Any], T]) -> T | None:
    kept = read_record_value(identity, key)
    try:
        if kept is not None and kept["format_version"] > FORMAT_VERSION:
            raise StoreError(
                f"Your choice of {key} for this record was saved by a newer abpview; update to use it."
            )
        return None if kept is None else parse(kept)
    except (KeyError, TypeError, ValueError) as error:
        raise StoreError(f"Your saved choice of {key} for this record is damaged.") from error
