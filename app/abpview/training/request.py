"""What to train and what came of it. Importable without TensorFlow, so it can cross to another process."""

import importlib
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from abpview.models.card import Card, source_name
from abpview.models.library import load_model
from abpview.training.corpus import Example
from abpview.training.progress import Progress, Report
from abpview.training.sources import Corpus, describe, subjects_of

_HELD_OUT_SHARE = 0.3
_TRAINERS = {
    "vnet": "vnet.trainer",
    "vnet-drugs": "vnet_drugs.trainer",
    "vnet-paper": "vnet_paper.trainer",
    "lstm": "lstm.trainer",
    "conv-lstm": "conv_lstm.trainer",
    "ptt-rbm": "ptt.rbm_trainer",
    "ptt-regression": "ptt.regression_trainer",
}
"""For each method that learns, the module with its `train`."""


@dataclass(frozen=True)
class Request:
    method: str
    paths: tuple[Path, ...]
    validation: tuple[Path, ...] = ()
    """Records of other patients. Without them, 30% of the patients in `paths` are held out."""
    base: str | None = None
    """A model to fine-tune, by name or path."""
    epochs: int | None = None
    """None leaves it to the method."""
    seed: int = 0
    checkpoints: Path | None = None
    variant: str = ""
    """For a method whose paper compares several forms of it; empty for the usual one."""
    credits: tuple[str, ...] = ()
    """Whose the records are, and under what licence, for the card."""

    def corpora(self, report: Report, needs_ecg: bool = True) -> tuple[Corpus, Corpus]:
        """Records to learn from, and records of other patients to be judged on."""
        learned = Corpus.under(self.paths, report, needs_ecg)
        if not self.validation:
            return learned.split_by_patient(_HELD_OUT_SHARE, self.seed)
        return learned, Corpus.under(self.validation, report, needs_ecg, "Reading validation records")

    def examples(self, report: Report) -> tuple[list[Example], list[Example]]:
        """`corpora`, read into memory."""
        learned, held = map(list, self.corpora(report))
        warn_of_shared_patients(learned, held, report)
        return learned, held

    def provenance(self, learned: Iterable[Example], held: Iterable[Example]) -> dict[str, Any]:
        """The `training` part of a card."""
        words = ["abpview", "train", self.method, *map(source_name, self.paths)]
        for path in self.validation:
            words += ["--validation", source_name(path)]
        words += ["--from", Path(self.base).stem] if self.base else []
        words += ["--epochs", str(self.epochs)] if self.epochs else []
        words += ["--seed", str(self.seed), *(["--variant", self.variant] if self.variant else [])]
        return {
            "command": shlex.join(words),
            **({"earlier_commands": _commands_behind(self.base)} if self.base else {}),
            "seed": self.seed,
            "data": describe(learned),
            "validation": describe(held) | {"subjects_also_trained_on": _in_both(learned, held)},
            **({"credits": list(self.credits)} if self.credits else {}),
        }


@dataclass(frozen=True)
class Trained:
    card: Card
    graph: bytes


def train(request: Request, report: Report) -> Trained:
    """Run the trainer of the request's method, which is only imported now because it loads TensorFlow."""
    module = importlib.import_module(f"abpview.training.{_TRAINERS[request.method]}")
    return module.train(request, report)


def warn_of_shared_patients(learned: Iterable[Example], held: Iterable[Example], report: Report) -> None:
    if both := _in_both(learned, held):
        report(Progress(f"Warning: {both} patient(s) of the validation records are also trained on"))


def _commands_behind(model: str) -> list[str]:
    """The commands that made a model, oldest first. A card from elsewhere may name none."""
    training = load_model(model).card.training
    earlier = training.get("earlier_commands")
    commands = [*(earlier if isinstance(earlier, list) else []), training.get("command")]
    return [command for command in commands if isinstance(command, str)]


def _in_both(learned: Iterable[Example], held: Iterable[Example]) -> int:
    return len(subjects_of(learned) & subjects_of(held))
