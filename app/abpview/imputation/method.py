"""What a method is. One lives in each module of `methods/`, and is listed in `registry`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.models.card import Card
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading, Infusion
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats

Need = Literal["ecg", "cuff", "drugs"]
Measure = Callable[[ExaminedSignals, float], Any]
"""From signals that hold the 72 s on either side of a time in seconds, to something about that moment."""


@dataclass(frozen=True, eq=False)
class ReadingInterval:
    """Samples `start` to `stop` of a stretch, over which one cuff reading is the latest."""

    stretch: ExaminedSignals
    start: int
    stop: int
    cuffs: tuple[CuffReading, ...]
    """The readings taken by `start`, and no others. Empty for a method that needs none."""
    infusions: tuple[Infusion, ...]
    around: Callable[[float], ExaminedSignals]
    """A stretch that holds the 72 s on either side of a time in seconds, for calibration."""
    measured: Callable[[Measure, float], Any]
    """`measure(around(time_s), time_s)`, worked out once for all the blocks of a record."""
    later: tuple[CuffReading, ...] = ()
    """The readings that follow. Only a method in hindsight is given any."""

    @property
    def cuff(self) -> CuffReading:
        return self.cuffs[-1]

    @property
    def part(self) -> slice:
        """Cuts the span from an array as long as the stretch."""
        return slice(self.start, self.stop)

    def age_s(self, at: np.ndarray) -> Floats:
        """Seconds from the reading to positions in the stretch."""
        return (self.stretch.start + at) / FS - self.cuff.time_s


@dataclass(frozen=True, eq=False)
class Answer:
    """Pressure in mmHg for each sample of a span; the fields are those of `Estimate`."""

    abp: Floats
    low: Floats | None = None
    high: Floats | None = None
    steps: Floats | None = None
    p_hypotension: Floats | None = None
    doubted: bool = False
    """Whether the method doubted the latest reading."""


class Estimator(Protocol):
    def __call__(self, span: ReadingInterval) -> Answer | Reason:
        """The pressure over `span`, or why there is none. Faulty signal is withheld by the caller."""


@dataclass(frozen=True)
class MethodInfo:
    name: str
    title: str
    summary: str
    needs: frozenset[Need]
    """Besides the PPG. A method that needs no cuff is uncalibrated."""
    estimator: Estimator | None = None
    """For a method that learns nothing."""
    with_model: Callable[[Model], Estimator] | None = None
    """For a method that learns: checks a model and gives the estimator that runs it."""
    model_needs: Callable[[Card], frozenset[Need]] | None = None
    """What a particular model needs, beyond `needs`."""
    model_has_hindsight: Callable[[Card], bool] | None = None
    """For a method in hindsight, whether a particular model can use later readings."""
    per_beat: bool = False
    band: bool = False
    """Whether it gives a band, and the chance of hypotension."""
    hindsight: bool = False
    """Whether it uses later cuff readings too. It can then warn of nothing."""
    shares_model_of: str = ""
    """The method whose models it runs, if it has none of its own."""
    valid_for_s: float = 300
    """A reading older than this is stale, unless the model's card has its own `valid_for_s`."""

    @property
    def model_kind(self) -> str:
        """The `kind` in the card of the models that it runs."""
        return self.shares_model_of or self.name

    def needs_with(self, model: Model | None) -> frozenset[Need]:
        return self.needs | self.model_needs(model.card) if self.model_needs and model else self.needs

    def estimator_with(self, model: Model | None) -> Estimator:
        """`model` is None for a method that learns nothing."""
        estimator = self.with_model(model) if self.with_model and model else self.estimator
        assert estimator
        return estimator
