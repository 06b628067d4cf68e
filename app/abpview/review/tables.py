"""A record's beats and events as CSV tables. Columns may be added, and are never renamed or removed."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np

from abpview.agreement.tally import PRESSURES
from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import Summary
from abpview.base.files import replacing
from abpview.base.spreadsheet import guard_text
from abpview.base.timetext import time_text
from abpview.records.record import Record
from abpview.review.event import Event
from abpview.review.events import find_events
from abpview.review.limits import EventLimits
from abpview.review.method import reviewed_method
from abpview.signals.rhythm import RateSource
from abpview.signals.signal import Bools

FORMAT_VERSION = 1
EVENT_COLUMNS = (
    *("kind", "title", "start_s", "stop_s", "duration_s", "clock_time", "source"),
    *("extreme_mmhg", "extreme_s", "area_mmhg_min", "imputed", "imputed_after_s", "cuff", "cuff_after_s"),
    *("lead_s", "details", "method", "extreme_rate"),
)
_ROWS_AT_ONCE = 10_000


def write_beat_table(path: Path, analysis: Analysis, summary: Summary) -> None:
    """A row a beat, with the line's pressures and each method's side by side."""
    beats = summary.beats
    columns = {
        "time_s": beats.time_s,
        "heart_rate": beats.heart_rate,
        "arrival_ms": 1000 * beats.arrival_s,
        "cuff_age_s": beats.cuff_age_s,
    }
    sources = {"line": beats.true} | {f"imputed_{name}": x for name, x in beats.estimates.items()}
    for source, pressures in sources.items():
        columns |= {f"{source.replace('-', '_')}_{p}": pressures[:, k] for k, p in enumerate(PRESSURES)}
    cells = summary.cells
    cell = np.searchsorted(cells.time_s, beats.time_s, "right") - 1
    chances = {
        f"p_hypotension_{name.replace('-', '_')}": np.where(
            np.isnan(beats.estimates[name][:, 0]), np.nan, x[cell]
        )
        for name, x in cells.p_hypotension.items()
        if np.isfinite(x).any()
    }
    sources_of_rate = np.where(np.isnan(beats.heart_rate), RateSource.NONE, cells.rate_source[cell])
    flags = np.column_stack([beats.scored, _doubted(summary), sources_of_rate]).astype(int)
    table = np.column_stack([*columns.values(), *chances.values()])

    def rows() -> Iterator[list[object]]:
        for first in range(0, len(table), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            for row, (scored, doubted, source) in zip(
                table[part].tolist(), flags[part].tolist(), strict=True
            ):
                values = map(_number, row[: len(columns)])
                chance = (_number(value, 3) for value in row[len(columns) :])
                yield [*values, scored, *chance, doubted, RateSource(source).name.lower() if source else ""]

    _write(path, analysis, [*columns, "scored", *chances, "cuff_doubted", "rate_source"], rows())


def _doubted(summary: Summary) -> Bools:
    """For each beat, whether any method doubted the reading in force."""
    times_s = np.array([cuff.time_s for cuff in summary.cuffs])
    doubted = np.isin(times_s, np.concatenate(list(summary.doubted.values())))
    in_force = np.searchsorted(times_s, summary.beats.time_s, "right")
    return np.r_[False, doubted][in_force] & np.isfinite(summary.beats.cuff_age_s)


def write_event_table(path: Path, analysis: Analysis, summary: Summary, limits: EventLimits) -> None:
    method = reviewed_method(analysis.methods)
    events = find_events(analysis.record, summary, method, limits)
    _write(path, analysis, EVENT_COLUMNS, (_event_row(e, analysis.record, method) for e in events))


def _event_row(event: Event, record: Record, method: str) -> list[str]:
    episode, seen = event.episode, event.detection
    extent = (episode.extreme, episode.extreme_s, episode.area) if episode else (None,) * 3
    detection = [""] * 5
    if seen:
        imputed_s, cuff_s, lead_s = map(_number, (seen.imputed_after_s, seen.cuff_after_s, seen.lead_s))
        detection = [seen.imputed, imputed_s, seen.cuff, cuff_s, lead_s]
    return [
        event.kind.value,
        guard_text(event.title),
        *map(_number, (event.start_s, event.stop_s, event.duration_s)),
        _clock(record, event.start_s),
        event.source,
        *map(_number, extent),
        *detection,
        guard_text(". ".join(event.sentences)),
        method,
        _number(event.extreme_rate),
    ]


def _clock(record: Record, time_s: float) -> str:
    if record.start and record.dated:
        return (record.start + timedelta(seconds=time_s)).isoformat(" ", "seconds")
    return time_text(time_s, record.start) if record.start else ""


def _number(value: float | None, decimals: int = 2) -> str:
    return "" if value is None or value != value else f"{value:.{decimals}f}"


def _write(path: Path, analysis: Analysis, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Every row says where it came from, so that a row copied elsewhere still does."""
    record = analysis.record
    origin = {
        "record": guard_text(record.name),
        "simulated": int(record.simulated),
        "cuff_source": " ".join(analysis.cuffs.sources),
        "hindsight": int(analysis.hindsight),
        "format_version": FORMAT_VERSION,
    }
    # The byte order mark is what makes a spreadsheet read UTF-8.
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow([*header, *origin])
        writer.writerows([*row, *origin.values()] for row in rows)
