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
from abpview.base.notice import RESEARCH_USE
from abpview.evaluation.scoring import SUBSETS, PairedTallies, RecordScore

T = TypeVar("T")


@dataclass(frozen=True)
class Comparison:
    """A method's figures beside those of holding the last cuff reading, on the same beats."""

    answered: float
    """The share of the beats that could be scored for which the method gave an estimate."""
    estimate: Figures
    held_cuff: Figures
    gain_intervals: tuple[Interval, ...]
    """For each pressure, the 95% interval of the held cuff's MAE less the estimate's, over patients."""


@dataclass(frozen=True)
class MethodEvaluation:
    all: Comparison
    paper: Comparison
    """Only the windows that pass every exclusion rule of Hill et al. (2021)."""
    moved: Comparison
    """Only the windows whose mean pressure is 8 mmHg or more from the last reading."""
    patients: dict[str, Comparison]
    duration_s: float
    """Of the records that this method ran on."""
    time_answered: float
    """The share of that time with an estimate, whether or not it could be scored."""
    withheld_s: dict[str, int]
    """Seconds without an estimate, by reason."""


@dataclass(frozen=True)
class RecordEvaluation:
    name: str
    path: Path | None
    subject: str
    duration_s: float
    cuff_sources: tuple[str, ...]
    methods: dict[str, Comparison]
    worst_s: dict[str, float]
    """By method, where the 32 s with the largest error start."""


@dataclass(frozen=True)
class Evaluation:
    """Errors are the estimate minus the arterial line, in mmHg. What the data cannot give is NaN."""

    subjects: int
    hours: float
    methods: dict[str, MethodEvaluation]
    records: tuple[RecordEvaluation, ...]
    failed: dict[str, str]
    """Why each record that is missing from `records` could not be scored."""
    windows: dict[str, int]
    """How many 32 s windows there are in `total`, and scored in `all`, `paper` and `moved`."""
    excluded: dict[str, int]
    """Windows that break each of the paper's rules on the arterial line. One may break several."""
    line_faults_s: dict[str, int]
    caveats: tuple[str, ...]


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
    )


def compare(patients: Sequence[PairedTallies]) -> Comparison:
    """The figures of one or more patients."""
    estimate = figures_of([patient.method for patient in patients])
    answered = share(estimate.beats, sum(patient.offered for patient in patients))
    beats = np.array([patient.method.beats for patient in patients])
    gains = np.array([patient.held.absolute - patient.method.absolute for patient in patients])
    intervals = tuple(mean_interval(beats, gain) for gain in gains.T)
    return Comparison(answered, estimate, figures_of([patient.held for patient in patients]), intervals)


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
        caveats.append(
            f"In {derived} of {len(scores)} records the cuff readings were derived from the arterial line, "
            "so they lack a real cuff's error. The seconds they came from are not scored."
        )
    if len(scores) > 1 and (unnamed := sum(score.subject == score.name for score in scores)):
        caveats.append(f"{unnamed} of {len(scores)} records name no patient, and each counts as one.")
    for notice, count in Counter(notice for score in scores for notice in score.notices).items():
        caveats.append(notice if count == len(scores) else f"In {count} of {len(scores)} records: {notice}")
    return (*caveats, DISCLAIMER, RESEARCH_USE)
