"""The reviewer's own verdicts on stretches of the arterial line, kept in the user's database."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from abpview.agreement.line import Line
from abpview.base.errors import AbpviewError, StoreError
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Ints
from abpview.userdata.record_values import read_record_value, write_record_value

FORMAT_VERSION = 1
_KEY = "line_overrules"
_CELL_S = CELL / FS


@dataclass(frozen=True, order=True)
class Overrule:
    """Whole 4 s cells of the line, in seconds from the record's start."""

    start_s: float
    stop_s: float
    believed: bool
    """True if the line is to be believed here, and False if it is not, whatever the rules say."""

    @property
    def text(self) -> str:
        return f"arterial line {'accepted' if self.believed else 'rejected'} by the reviewer"


def load_overrules(record: Record) -> tuple[Overrule, ...]:
    """The overrules of the record's arterial channel, in time order. They never overlap."""
    return _stored(record).get(record.abp.name, ()) if record.abp else ()


def readable_overrules(record: Record) -> tuple[tuple[Overrule, ...], str]:
    """The overrules, or none and a notice of why: a damaged store must not keep a record from review."""
    try:
        return load_overrules(record), ""
    except StoreError as error:
        return (), f"Any verdicts of the reviewer on the arterial line are left out. {error}"


def overrule_line(record: Record, start_s: float, stop_s: float, believed: bool | None) -> None:
    """Store a verdict on a stretch, in place of any earlier one there. None leaves it to the rules again."""
    if record.abp is None:
        raise AbpviewError("This record has no arterial line to overrule.")
    start_s, stop_s = max(start_s, 0), min(stop_s, record.duration_s)
    if not start_s < stop_s:
        raise AbpviewError("The stretch to overrule is empty, or lies outside the record.")
    start_s = math.floor(start_s / _CELL_S) * _CELL_S
    stop_s = math.ceil(stop_s / _CELL_S) * _CELL_S
    by_channel = _stored(record)
    overrules = _outside(by_channel.get(record.abp.name, ()), start_s, stop_s)
    if believed is not None:
        overrules.append(Overrule(start_s, stop_s, believed))
    by_channel[record.abp.name] = _joined(overrules)
    channels = {name: [astuple(each) for each in kept] for name, kept in by_channel.items() if kept}
    value = {"format_version": FORMAT_VERSION, "channels": channels}
    write_record_value(record.identity, _KEY, value if channels else None)


def overruled(states: Ints, first_cell: int, overrules: Iterable[Overrule]) -> Ints:
    """The `Line` states of the cells from `first_cell` on, with the reviewer's verdicts in place.

    No verdict changes a cell without samples, and accepting the line does not undo an arrest.
    """
    time_s = (first_cell + np.arange(len(states))) * _CELL_S
    recorded = ~np.isin(states, (Line.MISSING, Line.NOT_RECORDED))
    result = states.copy()
    for overrule in overrules:
        inside = recorded & (time_s >= overrule.start_s) & (time_s < overrule.stop_s)
        if overrule.believed:
            result[inside & (states != Line.NO_PULSE)] = Line.OK
        else:
            result[inside] = Line.REJECTED
    return result


def _outside(overrules: Iterable[Overrule], start_s: float, stop_s: float) -> list[Overrule]:
    """What is left of `overrules` before `start_s` and after `stop_s`."""
    left = []
    for overrule in overrules:
        if overrule.start_s < start_s:
            left.append(replace(overrule, stop_s=min(overrule.stop_s, start_s)))
        if overrule.stop_s > stop_s:
            left.append(replace(overrule, start_s=max(overrule.start_s, stop_s)))
    return left


def _joined(overrules: Sequence[Overrule]) -> tuple[Overrule, ...]:
    """In time order, with neighbours of one verdict made one."""
    joined: list[Overrule] = []
    for overrule in sorted(overrules):
        if joined and joined[-1].stop_s == overrule.start_s and joined[-1].believed == overrule.believed:
            joined[-1] = replace(joined[-1], stop_s=overrule.stop_s)
        else:
            joined.append(overrule)
    return tuple(joined)


def _stored(record: Record) -> dict[str, tuple[Overrule, ...]]:
    """By the name of the channel, since a verdict on one arterial line says nothing of another."""
    kept = read_record_value(record.identity, _KEY)
    if kept is None:
        return {}
    try:
        if kept["format_version"] > FORMAT_VERSION:
            raise StoreError(
                "Your verdicts on this record's arterial line were saved by a newer abpview; "
                "update to use them."
            )
        return {
            name: tuple(Overrule(float(start), float(stop), bool(believed)) for start, stop, believed in rows)
            for name, rows in kept["channels"].items()
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise StoreError("Your saved verdicts on this record's arterial line are damaged.") from error
