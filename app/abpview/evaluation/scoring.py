"""One record's agreement with its arterial line, reduced to tallies that can be pooled."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from abpview.agreement.exclusions import Exclusion
from abpview.agreement.line import HYPOTENSION, Line
from abpview.agreement.tally import Pairs, Tally
from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import CELL_S, WINDOW_S, Beats, Summary
from abpview.analysis.settings import CUFF_LINE, HELD_CUFF, baselines_of
from abpview.base.errors import ImputationError
from abpview.evaluation.protocol import EvaluationProtocol, protocol_of
from abpview.quality.reasons import Reason
from abpview.signals.signal import Bools, Floats, Ints

_log = logging.getLogger(__name__)

SUBSETS = ("all", "paper", "moved")
"""Every scored window; those that pass the paper's rules; those whose mean pressure left the reading."""
MOVED_MMHG = 8
CHANGE_WINDOWS = 4
"""A change is the difference between the means of two windows this many apart: 128 s."""
_SAMPLED = 200
"""Beats, and changes, that are kept from each record for scatter plots."""


@dataclass(frozen=True, eq=False)
class PairedTallies:
    """A method and its baselines, on the beats that the method answered out of those `offered`."""

    offered: int
    method: Tally
    held: Tally
    line: Tally | None = None
    """The cuff line, beside a method in hindsight."""

    def __add__(self, other: "PairedTallies") -> "PairedTallies":
        line = self.line + other.line if self.line and other.line else None
        return PairedTallies(
            self.offered + other.offered, self.method + other.method, self.held + other.held, line
        )


@dataclass(frozen=True, eq=False)
class MethodScore:
    subsets: dict[str, PairedTallies]
    worst_s: float
    """Where the window with the largest mean error starts; NaN if none was answered."""
    withheld_s: Counter[Reason]
    samples: tuple[Pairs, ...]
    """A few beats and changes, evenly spread: the method's, then each baseline's at the same moments."""


@dataclass(frozen=True, eq=False)
class RecordScore:
    name: str
    path: Path | None
    subject: str
    duration_s: float
    simulated: bool
    has_ecg: bool
    cuff_sources: tuple[str, ...]
    beats: int
    """Those that can be scored and follow a reading."""
    windows: Counter[str]
    """How many there are in each of `SUBSETS`, and as `total`."""
    exclusions: Counter[Exclusion]
    line_s: Counter[Line]
    methods: dict[str, MethodScore]
    notices: tuple[str, ...]
    """About the methods: one gave way to another, is uncalibrated, or learned from this record."""
    protocol: EvaluationProtocol


def score_record(
    analysis: Analysis, name: str, progress: Callable[[float], None] | None = None, threads: int = 1
) -> RecordScore:
    """Analyse a whole record and score it. One that gives nothing to score is an `ImputationError`."""
    require_reference(analysis)
    return require_beats(score_summary(analysis, analysis.whole(progress, threads), name))


def require_reference(analysis: Analysis) -> None:
    """Refuse, before any long work, a record that could give no pair of estimate and truth."""
    if analysis.record.abp is None:
        raise ImputationError("There is no arterial line to compare an estimate with.")
    if not analysis.cuffs.exist():
        fault = analysis.cuffs.line_fault() or "there are no readings"
        raise ImputationError(f"{fault[0].upper()}{fault[1:]}: no cuff reading can be derived.")
    analysis.require_estimates()


def require_beats(score: RecordScore) -> RecordScore:
    if not score.beats:
        commonest_state, _ = score.line_s.most_common(1)[0]
        fault = commonest_state.text or "the arterial line never works after a cuff reading"
        raise ImputationError(f"No beat can be scored: {fault}.")
    return score


def score_summary(analysis: Analysis, summary: Summary, name: str = "") -> RecordScore:
    """`name` is the record's in a batch, where it may differ from its own."""
    record, windows = analysis.record, summary.windows
    name = name or record.name
    beats = summary.beats.take(summary.beats.paired([HELD_CUFF]))
    since_cuff = _window_means(summary, beats.time_s, beats.true - beats.estimates[HELD_CUFF])[:, 2]
    subsets = {
        "all": np.ones(len(windows), bool),
        "paper": windows.exclusions == 0,
        "moved": np.abs(since_cuff) >= MOVED_MMHG,
    }
    rules = {rule: int(np.count_nonzero(windows.exclusions & rule.value)) for rule in Exclusion}
    counts = {subset: int((chosen & windows.scored).sum()) for subset, chosen in subsets.items()}
    _log.debug("Scoring %s on %d of %d windows", ", ".join(analysis.methods), counts["all"], len(windows))
    return RecordScore(
        name=name,
        path=record.path,
        subject=name if record.subject == record.name else record.subject,
        duration_s=record.duration_s,
        simulated=record.simulated,
        has_ecg=record.ecg is not None,
        cuff_sources=analysis.cuffs.sources,
        beats=len(beats),
        windows=Counter(counts | {"total": len(windows)}),
        exclusions=Counter(rules),
        line_s=Counter({Line(code): seconds for code, seconds in _seconds(summary.cells.line).items()}),
        methods={each: _score_method(each, summary, beats, subsets) for each in analysis.methods},
        notices=analysis.method_notices,
        protocol=protocol_of(analysis),
    )


def in_hindsight(method: str) -> bool:
    return CUFF_LINE in baselines_of([method])


def _score_method(name: str, summary: Summary, beats: Beats, subsets: dict[str, Bools]) -> MethodScore:
    sides = [name, *(baseline for baseline in baselines_of([name]) if baseline in beats.estimates)]
    hindsight, windows = in_hindsight(name), summary.windows
    # After the last reading there is nothing to look back from, so hindsight is not judged there.
    until_s = max((cuff.time_s for cuff in summary.cuffs), default=0) if hindsight else np.inf
    judged = windows.time_s + WINDOW_S / 2 < until_s
    beats = beats.take(beats.time_s < until_s)
    tallies, pairs = {}, {}
    for subset, chosen in subsets.items():
        offered = beats.take(chosen[_window_of(summary, beats.time_s)])
        answered = offered.take(offered.paired(sides))
        pairs[subset] = [_pairs(side, summary, answered, chosen & judged, hindsight) for side in sides]
        tallies[subset] = PairedTallies(len(offered), *map(Tally.of, pairs[subset]))
    withheld = {Reason(code): s for code, s in _seconds(summary.cells.withheld[name]).items() if code}
    samples = tuple(each.thinned(_SAMPLED) for each in pairs["all"])
    return MethodScore(tallies, _worst_s(name, summary, beats), Counter(withheld), samples)


def _worst_s(name: str, summary: Summary, beats: Beats) -> float:
    errors = _window_means(summary, beats.time_s, np.abs(beats.estimates[name] - beats.true)).mean(axis=1)
    return float(summary.windows.time_s[np.nanargmax(errors)]) if np.isfinite(errors).any() else np.nan


def _pairs(name: str, summary: Summary, beats: Beats, chosen: Bools, hindsight: bool) -> Pairs:
    windows, estimate = summary.windows, beats.estimates[name]
    true_means = _window_means(summary, beats.time_s, beats.true)
    means = _window_means(summary, beats.time_s, estimate)
    true_change = true_means[CHANGE_WINDOWS:] - true_means[:-CHANGE_WINDOWS]
    change = means[CHANGE_WINDOWS:] - means[:-CHANGE_WINDOWS]
    known = np.isfinite(true_change[:, 0])
    waves: Floats = np.empty((0, 4))
    if name != HELD_CUFF:
        columns = [windows.cuff_age_s, windows.rmse[name], windows.correlation[name], windows.in_band[name]]
        waves = np.column_stack(columns)[chosen & np.isfinite(windows.cuff_age_s)]
    falls = np.empty((0, 3)) if hindsight else _fall_rows(name, summary, beats)
    return Pairs(beats.true, estimate, beats.cuff_age_s, true_change[known], change[known], waves, falls)


def _fall_rows(name: str, summary: Summary, beats: Beats) -> Floats:
    """`Pairs.falls`: the scored windows in which no reading in force was itself under the limit."""
    cells, chance = summary.cells, np.full(len(beats), np.nan)
    if name in cells.p_hypotension:
        chance = cells.p_hypotension[name][np.searchsorted(cells.time_s, beats.time_s, "right") - 1]
    reading_was_low = beats.estimates[HELD_CUFF][:, 2] < HYPOTENSION
    columns = np.column_stack([beats.true[:, 2], beats.estimates[name][:, 2], chance, reading_was_low])
    true_mean, mean, mean_chance, after_low = _window_means(summary, beats.time_s, columns).T
    counted = summary.windows.scored & (after_low == 0)
    if np.isfinite(chance).any():
        # A few answered beats may lie only in cells that are mostly withheld, and state no chance.
        counted &= np.isfinite(mean_chance)
    return np.column_stack([true_mean < HYPOTENSION, mean, mean_chance])[counted]


def _window_of(summary: Summary, time_s: Floats) -> Ints:
    return np.searchsorted(summary.windows.time_s, time_s, "right") - 1


def _window_means(summary: Summary, time_s: Floats, values: Floats) -> Floats:
    """For each 32 s window, the mean of each column's known values; NaN where it has none."""
    window, count = _window_of(summary, time_s), len(summary.windows)
    means = []
    for column in values.T:
        known = np.isfinite(column)
        beats = np.bincount(window[known], minlength=count)
        sums = np.bincount(window[known], column[known], count)
        means.append(sums / np.where(beats, beats, np.nan))
    return np.column_stack(means)


def _seconds(codes: Ints) -> dict[int, int]:
    return {code: count * CELL_S for code, count in enumerate(np.bincount(codes).tolist()) if count}
