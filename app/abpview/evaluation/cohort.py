"""Agreement with the arterial line over a cohort: for the command, the view and the API alike."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import TypeVar

import numpy as np

from abpview.agreement.clustered import Interval, mean_interval
from abpview.agreement.figures import Figures, figures_of, share
from abpview.agreement.standards import DISCLAIMER
from abpview.agreement.tally import Tally
from abpview.base.notice import RESEARCH_USE
from abpview.evaluation.protocol import EvaluationProtocol, merged
from abpview.evaluation.scoring import SUBSETS, PairedTallies, RecordScore, in_hindsight

T = TypeVar("T")


@dataclass(frozen=True)
class Comparison:
    """A method's figures beside those of its baselines, all on the same beats.

    Attributes:
        answered: Of the beats that could be scored, the share, 0 to 1, that got an estimate.
        estimate: The method's figures on those beats.
        held_cuff: The figures of holding the last cuff reading.
        gain_intervals: For systolic, diastolic and mean pressure, the 95% interval over patients of the
            held cuff's MAE less the estimate's, in mmHg. Above zero, the method is the better.
        cuff_line: The figures of a straight line between readings, for a method in hindsight; else None.
        line_gain_intervals: As `gain_intervals`, over the cuff line; empty without one.
    """

    answered: float
    estimate: Figures
    held_cuff: Figures
    gain_intervals: tuple[Interval, ...]
    cuff_line: Figures | None = None
    line_gain_intervals: tuple[Interval, ...] = ()

    @property
    def sides(self) -> dict[str, Figures]:
        """The estimate's figures and then each baseline's, by the words that head their columns."""
        sides = {"estimate": self.estimate, "held cuff": self.held_cuff}
        return sides | {"cuff line": self.cuff_line} if self.cuff_line else sides


@dataclass(frozen=True)
class MethodEvaluation:
    """One method over all the records that it ran on.

    Attributes:
        all: Over every 32 s window that can be scored.
        paper: Only the windows that pass every exclusion rule of Hill et al. (2021).
        moved: Only the windows whose true mean is 8 mmHg or more from the last reading.
        patients: As `all`, for each patient by name.
        duration_s: The length of those records, in seconds.
        time_answered: The share of that time, 0 to 1, with an estimate, scored or not.
        withheld_s: Seconds without an estimate, by the reason in words.
        hindsight: Whether the method uses later readings too. It is then scored only between two
            readings, stands beside the cuff line as well, and has no figures for falls.
    """

    all: Comparison
    paper: Comparison
    moved: Comparison
    patients: dict[str, Comparison]
    duration_s: float
    time_answered: float
    withheld_s: dict[str, int]
    hindsight: bool = False


@dataclass(frozen=True)
class RecordEvaluation:
    """One record of an evaluation.

    Attributes:
        name: Its name, numbered if an earlier record has the same.
        path: Its file; None for a record that was made in memory.
        subject: The patient that it names, or else its own name.
        duration_s: Its length in seconds.
        cuff_sources: Where its readings came from: `measured`, `typed`, `derived` or `simulated`.
        methods: By method, the figures over all its windows that can be scored.
        worst_s: By method, where the 32 s with the largest error start, in seconds from the record's
            start; NaN if nothing was answered.
    """

    name: str
    path: Path | None
    subject: str
    duration_s: float
    cuff_sources: tuple[str, ...]
    methods: dict[str, Comparison]
    worst_s: dict[str, float]


@dataclass(frozen=True)
class Evaluation:
    """Agreement with the arterial line, as `abpview.evaluate` gives it.

    Errors are the estimate minus the arterial line, in mmHg. What the data cannot give is NaN.

    Attributes:
        subjects: How many patients were scored.
        hours: The length of their records.
        methods: By name, each method that really ran, which may be one that another gave way to.
        records: Each record that was scored, in the order given.
        failed: By path, why each of the other records could not be.
        windows: How many 32 s windows there are in `total`, and scored in `all`, `paper` and `moved`.
        excluded: The windows that break each of the paper's rules. One may break several.
        line_faults_s: Seconds in which the arterial line could judge nothing, by the cause in words.
        caveats: Sentences that belong beside any figure quoted from here.
        protocol: The readings, models and threshold that were used; None if no record was scored.

    Example:
        >>> evaluation = abpview.evaluate("records", "vnet")
        >>> agreement = evaluation.methods["vnet"].all
        >>> own, held = agreement.estimate.map, agreement.held_cuff.map
        >>> print(f"MAE {own.mae:.1f} mmHg; held cuff {held.mae:.1f}. {evaluation.protocol.text}")
    """

    subjects: int
    hours: float
    methods: dict[str, MethodEvaluation]
    records: tuple[RecordEvaluation, ...]
    failed: dict[str, str]
    windows: dict[str, int]
    excluded: dict[str, int]
    line_faults_s: dict[str, int]
    caveats: tuple[str, ...]
    protocol: EvaluationProtocol | None = None


def pool(scores: Sequence[RecordScore], failed: Mapping[str, str] | None = None) -> Evaluation:
    """Records with the same subject count as one patient."""
    names = dict.fromkeys(name for score in scores for name in score.methods)
    return Evaluation(
        subjects=len({score.subject for score in scores}),
        hours=sum(score.duration_s for score in scores) / 3600,
        methods={name: _method([s for s in scores if name in s.methods], name) for name in names},
        records=tuple(map(_record, scores)),
        failed=dict(failed or {}),
        windows={key: sum(score.windows[key] for score in scores) for key in ("total", *SUBSETS)},
        excluded={rule.text: count for rule, count in _totals(s.exclusions for s in scores)},
        line_faults_s={state.text: seconds for state, seconds in _totals(s.line_s for s in scores) if state},
        caveats=_caveats(scores),
        protocol=merged([score.protocol for score in scores]) if scores else None,
    )


def compare(patients: Sequence[PairedTallies]) -> Comparison:
    """The figures of one or more patients."""
    own = [patient.method for patient in patients]
    held = [patient.held for patient in patients]
    line = [patient.line for patient in patients if patient.line]
    estimate = figures_of(own)
    return Comparison(
        answered=share(estimate.beats, sum(patient.offered for patient in patients)),
        estimate=estimate,
        held_cuff=figures_of(held),
        gain_intervals=_gain_intervals(own, held),
        cuff_line=figures_of(line) if line else None,
        line_gain_intervals=_gain_intervals(own, line) if line else (),
    )


def _gain_intervals(own: Sequence[Tally], baseline: Sequence[Tally]) -> tuple[Interval, ...]:
    beats = np.array([tally.beats for tally in own])
    gains = np.array([theirs.absolute - ours.absolute for ours, theirs in zip(own, baseline, strict=True)])
    return tuple(mean_interval(beats, gain) for gain in gains.T)


def _method(scores: Sequence[RecordScore], name: str) -> MethodEvaluation:
    by_subject = defaultdict(list)
    for score in scores:
        by_subject[score.subject].append(score.methods[name].subsets)
    tallies = {
        subset: [reduce(operator.add, (record[subset] for record in own)) for own in by_subject.values()]
        for subset in SUBSETS
    }
    withheld_s = {why.text: seconds for why, seconds in _totals(s.methods[name].withheld_s for s in scores)}
    return MethodEvaluation(
        **{subset: compare(patients) for subset, patients in tallies.items()},
        patients={subject: compare([own]) for subject, own in zip(by_subject, tallies["all"], strict=True)},
        duration_s=sum(score.duration_s for score in scores),
        time_answered=1 - share(sum(withheld_s.values()), sum(score.line_s.total() for score in scores)),
        withheld_s=withheld_s,
        hindsight=in_hindsight(name),
    )


def _record(score: RecordScore) -> RecordEvaluation:
    methods = {name: compare([method.subsets["all"]]) for name, method in score.methods.items()}
    worst_s = {name: method.worst_s for name, method in score.methods.items()}
    return RecordEvaluation(
        score.name, score.path, score.subject, score.duration_s, score.cuff_sources, methods, worst_s
    )


def _totals(counters: Iterable[Counter[T]]) -> list[tuple[T, int]]:
    return sum(counters, Counter[T]()).most_common()


def _caveats(scores: Sequence[RecordScore]) -> tuple[str, ...]:
    caveats = []
    if simulated := sum(score.simulated for score in scores):
        caveats.append(f"{simulated} of {len(scores)} records are simulated, and say nothing about accuracy.")
    if derived := sum("derived" in score.cuff_sources for score in scores):
        error_sd = scores[0].protocol.cuff_error_sd
        error = (
            f"with a simulated error of SD {error_sd:g} mmHg"
            if error_sd
            else "so they lack a real cuff's error"
        )
        caveats.append(
            f"In {derived} of {len(scores)} records the cuff readings were derived from the arterial line, "
            f"{error}. The seconds they came from are not scored."
        )
    if without_ecg := sum(not score.has_ecg for score in scores):
        caveats.append(f"{without_ecg} of {len(scores)} records were run without an ECG.")
    if len(scores) > 1 and (unnamed := sum(score.subject == score.name for score in scores)):
        caveats.append(f"{unnamed} of {len(scores)} records name no patient, and each counts as one.")
    for notice, count in Counter(notice for score in scores for notice in score.notices).items():
        caveats.append(notice if count == len(scores) else f"In {count} of {len(scores)} records: {notice}")
    return (*caveats, DISCLAIMER, RESEARCH_USE)
