"""What analysis gives for a stretch of record.

Times are seconds from the record's start. Pressures are mmHg; where they come in threes, the
columns are systolic, diastolic and mean. What is unknown or withheld is NaN.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any, Self

import numpy as np

from abpview.imputation.estimate import Estimate
from abpview.records.events import CuffReading
from abpview.signals.signal import Bools, Floats, Ints

CELL_S = 4
WINDOW_S = 32
SUMMARY_VERSION = 3
"""Part of the cache's key. It rises when a summary's columns, or the rules that fill them, change."""


@dataclass(frozen=True, eq=False)
class TimedRows:
    """Rows in time order. Every field is a column, or a dict of columns by method."""

    time_s: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    def take(self, rows: slice | Bools | Ints) -> Self:
        """The chosen rows; a slice copies nothing."""
        return type(self)(**{name: _take(column, rows) for name, column in self.columns().items()})

    def between(self, start_s: float, stop_s: float) -> Self:
        """The rows that start from `start_s` and before `stop_s`, without a copy."""
        first, last = np.searchsorted(self.time_s, [start_s, stop_s])
        return self.take(slice(first, last))

    def columns(self) -> dict[str, Any]:
        return {column.name: getattr(self, column.name) for column in fields(self)}

    @classmethod
    def join(cls, tables: Sequence[Self]) -> Self:
        """One or more tables of the same methods, end to end."""
        return cls(**{name: _join([getattr(t, name) for t in tables]) for name in tables[0].columns()})


def _take(column: Any, rows: slice | Bools | Ints) -> Any:
    return {key: part[rows] for key, part in column.items()} if isinstance(column, dict) else column[rows]


def _join(parts: list[Any]) -> Any:
    if isinstance(parts[0], dict):
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return np.concatenate(parts)


@dataclass(frozen=True, eq=False)
class Beats(TimedRows):
    """A row a beat, timed at its foot: the arterial line's beats where it works, elsewhere the PPG's."""

    heart_rate: Floats
    """Beats a minute, from the channel that can be believed; NaN where none can."""
    arrival_s: Floats
    """Pulse arrival time: from the R peak to the steepest rise of the PPG."""
    cuff_age_s: Floats
    true: Floats
    """Shape (beats, 3). NaN without a working arterial line."""
    estimates: dict[str, Floats]
    """Shape (beats, 3) by method. `cuff-hold`, the reading in force, is always among them."""
    scored: Bools
    """The true values can judge an estimate: the line works, and no derived reading came from this beat."""

    def paired(self, methods: Iterable[str]) -> Bools:
        """The scored beats that all of `methods` answered, so that they are compared like for like."""
        rows = self.scored.copy()
        for method in methods:
            rows &= np.isfinite(self.estimates[method][:, 0])
        return rows


@dataclass(frozen=True, eq=False)
class Cells(TimedRows):
    """A row per 4 s."""

    quality: Floats
    """The PPG's quality score, 0 to 1."""
    line: Ints
    """An `agreement.line.Line`."""
    withheld: dict[str, Ints]
    """By method, the `quality.reasons.Reason` that holds for most of the cell."""
    stale: dict[str, Bools]
    heart_rate: Floats
    """Beats a minute, from the channel that can be believed; NaN where none can, or there is no pulse."""
    rate_source: Ints
    """The `signals.rhythm.RateSource` of `heart_rate`."""
    rhythm: Ints
    """A `signals.rhythm.Rhythm`, which says why there is no rate."""
    line_mean: Floats
    """The mean of the arterial trace where the line works, which it also does in an arrest."""
    p_hypotension: dict[str, Floats]
    """By method, the chance that the mean pressure is under 65 mmHg; NaN where it gives none."""
    mean_low: dict[str, Floats]
    mean_high: dict[str, Floats]
    """By method, the edges of the band around the mean pressure; NaN where it has none."""


@dataclass(frozen=True, eq=False)
class Windows(TimedRows):
    """A row per 32 s. Waveform figures leave out the seconds that cannot be scored."""

    scored: Bools
    exclusions: Ints
    """The `agreement.exclusions.Exclusion` flags of the paper's rules that the window breaks."""
    cuff_age_s: Floats
    """At the middle of the window."""
    shift_s: dict[str, Floats]
    """By method, how much earlier the estimate is drawn and scored, to meet the arterial trace."""
    rmse: dict[str, Floats]
    correlation: dict[str, Floats]
    in_band: dict[str, Floats]
    """The share of true samples inside the method's 90% band."""


@dataclass(frozen=True, eq=False)
class Heartbeats(TimedRows):
    """A row per interval between heartbeats, from whichever channel can be believed at the time."""

    interval_s: Floats
    source: Ints
    """A `signals.rhythm.RateSource`."""


@dataclass(frozen=True, eq=False)
class Arrests(TimedRows):
    """A row per stretch of a pause or of fibrillation. One that lasted may be several rows, end to end."""

    stop_s: Floats
    rhythm: Ints
    source: Ints
    after_beat: Bools
    """A lone complex divides it from the row before."""


@dataclass(frozen=True, eq=False)
class Summary:
    """All but the waveforms: about 100 bytes a beat."""

    beats: Beats
    cells: Cells
    windows: Windows
    heartbeats: Heartbeats
    arrests: Arrests
    cuffs: tuple[CuffReading, ...]
    """The readings taken during this stretch, derived ones too."""
    doubted: dict[str, Floats]
    """By method, the times of those readings that it doubted and did not follow all the way."""

    @classmethod
    def join(cls, summaries: Sequence["Summary"]) -> "Summary":
        """One or more summaries, given in time order, as one."""
        tables: dict[str, Any] = {
            name: table.join([getattr(part, name) for part in summaries]) for name, table in _TABLES.items()
        }
        cuffs = tuple(reading for part in summaries for reading in part.cuffs)
        return cls(**tables, cuffs=cuffs, doubted=_join([part.doubted for part in summaries]))

    def to_arrays(self) -> dict[str, np.ndarray]:
        """A flat form for the cache, with names such as `beats/true` and `windows/rmse/vnet`."""
        arrays = {"cuffs": np.array(json.dumps([astuple(cuff) for cuff in self.cuffs], default=float))}
        for table in _TABLES:
            for name, column in getattr(self, table).columns().items():
                if isinstance(column, dict):
                    arrays |= {f"{table}/{name}/{method}": part for method, part in column.items()}
                else:
                    arrays[f"{table}/{name}"] = column
        return arrays | {f"doubted/{method}": times for method, times in self.doubted.items()}

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray]) -> "Summary":
        tree: dict[str, Any] = {}
        for path, array in arrays.items():
            *branches, leaf = path.split("/")
            node = tree
            for branch in branches:
                node = node.setdefault(branch, {})
            node[leaf] = array
        tables: dict[str, Any] = {name: table(**tree[name]) for name, table in _TABLES.items()}
        cuffs = tuple(CuffReading(*row) for row in json.loads(tree["cuffs"].item()))
        return cls(**tables, cuffs=cuffs, doubted=tree["doubted"])


_TABLES: dict[str, type[TimedRows]] = {
    "beats": Beats,
    "cells": Cells,
    "windows": Windows,
    "heartbeats": Heartbeats,
    "arrests": Arrests,
}


@dataclass(frozen=True, eq=False)
class Block:
    """Samples `start` to `stop` at 100 Hz; every wave has that length."""

    start: int
    stop: int
    ecg: Floats
    ppg: Floats
    abp: Floats
    """Low-passed; all NaN for a channel that the record lacks."""
    r_peaks: Ints
    pulse_peaks: Ints
    """The ECG's R peaks and the PPG's systolic peaks, as samples from the record's start."""
    estimates: dict[str, Estimate]
    """Slid by `summary.windows.shift_s` to meet the arterial trace: for drawing, not for export."""
    summary: Summary
