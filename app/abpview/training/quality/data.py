"""Examples for the quality CNN: rule-made ones from records, and a user's labels multiplied."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from abpview.base.errors import RecordError, TrainingError
from abpview.labelling.examples import Examples
from abpview.quality.features import is_flat
from abpview.records.opening import find_records, open_record
from abpview.signals.conditioning import FS, conditioned
from abpview.training.progress import Progress, Report
from abpview.training.quality.artifacts import ARTIFACTS, as_another_monitor
from abpview.training.quality.rule_labels import rule_labelled

_STRETCH = 600 * FS
_MOST_PASSES = 8
_SMALL_SOURCE_SHARE = 0.3
_MOST_S = 70 * 3600
"""Of a source that is longer, a random share of the stretches is used."""
_LEAST_MULTIPLIED = 2000


def rule_made_examples(sources: Sequence[Path], rng: Generator, report: Report) -> Examples:
    """Examples from every record with a PPG and an arterial line; others are passed over.

    A short source is gone through several times, with other changes each time, so that its
    monitors count beside those of a long one.
    """
    groups = [find_records(source) if source.is_dir() else [source] for source in sources]
    report(Progress("Measuring the records"))
    durations = [max(sum(map(_duration_s, group)), 1) for group in groups]
    least_s = _SMALL_SOURCE_SHARE * min(max(durations), _MOST_S)
    plan = [
        (path, min(np.clip(duration_s, least_s, _MOST_S) / duration_s, _MOST_PASSES))
        for group, duration_s in zip(groups, durations, strict=True)
        for path in group
    ]
    parts: list[Examples] = []
    cause = "none has both"
    for done, (path, passes) in enumerate(plan):
        report(Progress("Making labels", done, len(plan)))
        try:
            parts += _from_record(path, passes, rng)
        except RecordError as error:
            cause = str(error)
            report(Progress(f"Passing over {path.name}: {error}"))
    if not parts:
        raise TrainingError(
            f"Rule-made labels need 30 s of PPG beside an arterial line: {cause.rstrip('.')}."
        )
    return Examples.join(parts)


def _duration_s(path: Path) -> float:
    try:
        return open_record(path).duration_s
    except RecordError:
        return 0  # It is named when its turn comes.


def _from_record(path: Path, passes: float, rng: Generator) -> Iterator[Examples]:
    """Each stretch is gone through `passes` times on average."""
    record = open_record(path)
    if record.ppg is None or record.abp is None or record.simulated:
        return
    length = int(record.ppg.duration_s * FS)
    for start in range(0, length, _STRETCH):
        turns = int(passes + rng.random())
        if not turns:
            continue
        ppg, abp = (conditioned(x, start, min(start + _STRETCH, length)) for x in (record.ppg, record.abp))
        for _ in range(turns):
            for cells, valid, targets in rule_labelled(ppg, abp, rng):
                yield Examples(cells, valid, targets, np.full(len(valid), record.subject))


def in_papers_balance(examples: Examples, rng: Generator) -> Examples:
    """With at most two valid windows for each invalid one, as among the labels of Hill et al.

    Precision depends on the balance: among cleaner windows, 0.95 is reached by a far laxer threshold.
    """
    valid, invalid = np.flatnonzero(examples.valid), np.flatnonzero(~examples.valid)
    return examples.take(np.r_[rng.permutation(valid)[: 2 * len(invalid)], invalid])


def multiplied(examples: Examples, rng: Generator) -> Examples:
    """A user's labels, again as other monitors would show them, and some spoiled beyond doubt.

    The spoiled ones keep the network from forgetting faults that the user happened not to meet.
    """
    usable = examples.take(~is_flat(examples.cells))
    count = max(_LEAST_MULTIPLIED, 2 * len(usable))
    copies = usable.take(np.resize(np.arange(len(usable)), count if len(usable) else 0))
    kinds = list(ARTIFACTS)
    for row, cell in enumerate(copies.cells):
        spoiled, ceiling = kinds[rng.integers(len(kinds))](cell, rng)
        if ceiling == 0 and rng.random() < 0.25:
            copies.cells[row], copies.valid[row], copies.targets[row] = spoiled, False, 0
        elif rng.random() < 0.5:
            copies.cells[row] = as_another_monitor(cell, rng)
    return Examples.join([examples, copies])
