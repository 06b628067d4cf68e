"""Training the quality CNN. The window imports this, so slow imports wait until training starts."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from abpview.base.errors import ModelError
from abpview.labelling.examples import Examples, split_by_patient
from abpview.models.card import Card, source_name
from abpview.models.model import Model
from abpview.quality.features import CHANNELS, INPUT
from abpview.quality.scoring import KIND, Scorer, load_scorer
from abpview.training.progress import Progress, Report
from abpview.training.quality.performance import WANTED_PRECISION, Performance, performance_of

_EPOCHS, _TUNING_EPOCHS = 12, 10
_FEW_WINDOWS = 20
_CARD = Card(
    name="my-quality",
    kind=KIND,
    inputs={INPUT: list(CHANNELS)},
    scaling="4 s of PPG at 50 Hz, less its mean, over its standard deviation. The output is 0 to 1.",
    parameters={"threshold": 0.5},
    departures=[
        "Beside the wave, the network gets its slope, its difference from the beats before and after, "
        "and where it lies at its limits.",
        "Layer sizes are our own.",
    ],
)


@dataclass(frozen=True, eq=False)
class TrainedQuality:
    """A model that is not installed yet, and how it did on the patients held out."""

    card: Card
    graph: bytes
    performance: Performance
    in_use: Performance | None
    """The model in use, on the same windows; None if it cannot be loaded."""
    held_out: Examples

    def beside_model_in_use(self) -> "TrainedQuality":
        """The same result, compared with whichever model is in use now."""
        return replace(self, in_use=_performance_in_use(self.held_out))

    @property
    def held_out_text(self) -> str:
        figures = self.card.figures
        return f"{figures['windows']} windows of {figures['patients']} held-out patient(s)"

    @property
    def warning(self) -> str:
        """Why not to trust this model or its figures, if there is a reason."""
        new = self.performance
        if new.curves.precision.max() < WANTED_PRECISION:
            return f"No threshold reaches precision {WANTED_PRECISION} on these labels."
        if new.invalid_rejected == 0:
            return "So few held-out windows are invalid that the threshold accepts them all."
        if self.in_use and self.in_use.curves.auc > new.curves.auc:
            return "The model in use separates the held-out windows better."
        rarer = min(new.valid_accepted + new.valid_rejected, new.invalid_accepted + new.invalid_rejected)
        if rarer < _FEW_WINDOWS:
            return f"One class has only {rarer} of them, so the figures and the threshold are uncertain."
        return ""


def fine_tune(
    labels: Examples,
    seed: int = 0,
    epochs: int | None = None,
    threshold: float | None = None,
    *,
    report: Report,
) -> TrainedQuality:
    """The shipped model, trained further on a user's labels.

    It always starts from the shipped one, which cannot have seen the labels that are now held out.
    """
    training, held_out = split_by_patient(labels, seed)
    start = load_scorer(KIND).model.graph
    report(Progress("Loading TensorFlow"))
    from abpview.training.quality.data import multiplied
    from abpview.training.quality.network import fit_network

    graph = fit_network(
        multiplied(training, np.random.default_rng(seed)),
        held_out,
        report,
        start=start,
        epochs=epochs or _TUNING_EPOCHS,
        batch=64,
        learning_rate=3e-4,
        seed=seed,
    )
    origin = {
        "data": f"{len(training)} of the user's labels, from {len(set(training.patients))} patient(s)",
        "from": KIND,
        "command": _command((), seed, epochs, threshold),
        "seed": seed,
    }
    return _tested(replace(_CARD, training=origin), graph, held_out, threshold)


def train_from_rules(
    sources: Sequence[Path],
    seed: int = 0,
    epochs: int | None = None,
    threshold: float | None = None,
    *,
    report: Report,
) -> TrainedQuality:
    """A model from nothing, as the shipped one was made: on rule-made labels of these records."""
    from abpview.training.quality.data import in_papers_balance, rule_made_examples

    rng = np.random.default_rng(seed)
    training, held_out = split_by_patient(rule_made_examples(sources, rng, report), seed)
    held_out = in_papers_balance(held_out, rng)
    report(Progress("Loading TensorFlow"))
    from abpview.training.quality.network import fit_network

    graph = fit_network(
        training,
        held_out,
        report,
        start=None,
        epochs=epochs or _EPOCHS,
        batch=128,
        learning_rate=3e-3,
        seed=seed,
    )
    origin = {
        "data": f"{len(training)} rule-made labels from {len(set(training.patients))} patient(s): agreement "
        "of the PPG with the simultaneous arterial line, and injected artifacts",
        "command": _command(sources, seed, epochs, threshold),
        "seed": seed,
    }
    card = replace(_CARD, training=origin, parameters=_CARD.parameters | {"keeps_brief": True})
    return _tested(card, graph, held_out, threshold)


def _command(sources: Sequence[Path], seed: int, epochs: int | None, threshold: float | None) -> str:
    names = map(source_name, sources)
    flags = ["--epochs", str(epochs)] if epochs else []
    flags += [] if threshold is None else ["--threshold", str(threshold)]
    return shlex.join(["abpview", "train", "quality", *names, *flags, "--seed", str(seed)])


def _performance_in_use(held_out: Examples) -> Performance | None:
    try:
        scorer = load_scorer()
        return performance_of(scorer.score(held_out.cells.ravel()), held_out.valid, scorer.threshold)
    except ModelError:
        return None


def _tested(card: Card, graph: bytes, held_out: Examples, threshold: float | None) -> TrainedQuality:
    scores = Scorer(Model(card, graph)).score(held_out.cells.ravel())
    new = performance_of(scores, held_out.valid, threshold)
    figures = {
        "windows": len(held_out),
        "patients": len(set(held_out.patients)),
        "auc": round(new.curves.auc, 4),
        "precision": round(new.precision, 4),
        "recall": round(new.recall, 4),
    }
    card = replace(card, parameters=card.parameters | {"threshold": new.threshold}, figures=figures)
    return TrainedQuality(card, graph, new, _performance_in_use(held_out), held_out)
