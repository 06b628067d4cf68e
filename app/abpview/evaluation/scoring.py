"""One record's agreement with its arterial line, reduced to tallies that can be pooled."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from abpview.agreement.exclusions import Exclusion
from abpview.agreement.line import Line
from abpview.agreement.tally import Pairs, Tally
from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import CELL_S, WINDOW_S, Beats, Summary
from abpview.analysis.settings import HELD_CUFF
from abpview.base.errors import ImputationError
from abpview.quality.reasons import Reason
from abpview.signals.signal import Bools, Floats, Ints

SUBSETS = ("all", "paper", "moved")
"""Every scored window; those that pass the paper's rules; those whose mean pressure left the reading."""
MOVED_MMHG = 8
CHANGE_WINDOWS = 4
"""A change is the difference between the means of two windows this many apart: 128 s."""
_SAMPLED = 200
"""Beats, and changes, that are kept from each record for scatter plots."""


@dataclass(frozen=True, eq=False)
class PairedTallies:
    """A method and the held cuff, on the beats that the method answered out of those `offered`."""

    offered: int
    method: Tally
    held: Tally

    def __add__(self, other: "PairedTallies") -> "PairedTallies":
        return PairedTallies(self.offered + other.offered, self.method + other.method, self.held + other.held)


@dataclass(frozen=True, eq=False)
class MethodScore:
    subsets: dict[str, PairedTallies]
    worst_s: float
    """Where the window with the largest mean error starts; NaN if none was answered."""
    withheld_s: Counter[Reason]
    sample: Pairs
    held_sample: Pairs
    """A few beats and changes, evenly spread: the method's, and the held cuff's at the same moments."""


@dataclass(frozen=True, eq=False)
class RecordScore:
    name: str
    path: Path | None
    subject: str
    duration_s: float
    simulated: bool
    cuff_sources: tuple[str, ...]
    windows: Counter[str]
    """How many there are in each of `SUBSETS`, and as `total`."""
    exclusions: Counter[Exclusion]
    line_s: Counter[Line]
    methods: dict[str, MethodScore]
    notices: tuple[str, ...]
    """About the methods: one gave way to another, is uncalibrated, or learned from this record."""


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
    if not any(method.subsets["all"].offered for method in score.methods.values()):
        fault = score.line_s.most_common(1)[0][0].text or "the arterial line never works after a cuff reading"
        raise ImputationError(f"No beat can be scored: {fault}.")
    return score


def score_summary(analysis: Analysis, summary: Summary, name: str = "") -> RecordScore:
    """`name` is the record's in a batch, where it may differ from its own."""
    record, windows = analysis.record, summary.windows
    name = name or record.name
    beats = summary.beats.take(summary.beats.paired([HELD_CUFF]))
    window = np.searchsorted(windows.time_s, beats.time_s, "right") - 1
    since_cuff = _means(beats.true - beats.estimates[HELD_CUFF], window, len(windows))[:, 2]
    subsets = {
        "all": np.ones(len(windows), bool),
        "paper": windows.exclusions == 0,
        "moved": np.abs(since_cuff) >= MOVED_MMHG,
    }
    counts = {subset: int((chosen & windows.scored).sum()) for subset, chosen in subsets.items()}
    return RecordScore(
        name=name,
        path=record.path,
        subject=name if record.subject == record.name else record.subject,
        duration_s=record.duration_s,
        simulated=record.simulated,
        cuff_sources=analysis.cuffs.sources,
        windows=Counter(counts | {"total": len(windows)}),
        exclusions=Counter(
            {rule: int(np.count_nonzero(windows.exclusions & rule.value)) for rule in Exclusion}
        ),
        line_s=Counter({Line(code): seconds for code, seconds in _seconds(summary.cells.line).items()}),
        methods={each: _score_method(each, summary, beats, window, subsets) for each in analysis.methods},
        notices=analysis.method_notices,
    )


def _score_method(
    name: str, summary: Summary, offered: Beats, window: Ints, subsets: dict[str, Bools]
) -> MethodScore:
    answered, tallies, pairs = offered.paired([name]), {}, {}
    for subset, chosen in subsets.items():
        rows = answered & chosen[window]
        beats = offered.take(rows)
        pairs[subset] = [_pairs(each, summary, beats, window[rows], chosen) for each in (name, HELD_CUFF)]
        tallies[subset] = PairedTallies(int(chosen[window].sum()), *map(Tally.of, pairs[subset]))
    everything = pairs["all"][0]
    errors = _means(np.abs(everything.estimate - everything.true), window[answered], len(summary.windows))
    worst_s = np.nanargmax(errors.mean(axis=1)) * WINDOW_S if answered.any() else np.nan
    withheld = {Reason(code): s for code, s in _seconds(summary.cells.withheld[name]).items() if code}
    samples = [each.thinned(_SAMPLED) for each in pairs["all"]]
    return MethodScore(tallies, float(worst_s + summary.windows.time_s[0]), Counter(withheld), *samples)


def _pairs(name: str, summary: Summary, beats: Beats, window: Ints, chosen: Bools) -> Pairs:
    windows, estimate = summary.windows, beats.estimates[name]
    true_means, means = (_means(x, window, len(windows)) for x in (beats.true, estimate))
    true_change, change = (x[CHANGE_WINDOWS:] - x[:-CHANGE_WINDOWS] for x in (true_means, means))
    known = np.isfinite(true_change[:, 0])
    waves: Floats = np.empty((0, 4))
    if name != HELD_CUFF:
        columns = [windows.cuff_age_s, windows.rmse[name], windows.correlation[name], windows.in_band[name]]
        waves = np.column_stack(columns)[chosen & np.isfinite(windows.cuff_age_s)]
    return Pairs(beats.true, estimate, beats.cuff_age_s, true_change[known], change[known], waves)


def _means(values: Floats, window: Ints, windows: int) -> Floats:
    """The mean of each window's beats; NaN for a window with none."""
    counts = np.bincount(window, minlength=windows)
    sums = np.column_stack([np.bincount(window, column, windows) for column in values.T])
    return sums / np.where(counts, counts, np.nan)[:, None]


def _seconds(codes: Ints) -> dict[int, int]:
    return {code: count * CELL_S for code, count in enumerate(np.bincount(codes).tolist()) if count}
