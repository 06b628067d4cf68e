"""The conditions under which figures were measured, so that two evaluations can be compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import CUFF_LINE, Settings, baselines_of
from abpview.base.timetext import duration_text
from abpview.models.library import installed_models


@dataclass(frozen=True)
class EvaluationProtocol:
    """What was chosen for an evaluation. With nothing chosen, it is the standard protocol.

    Attributes:
        always_derived: Whether readings were derived even in records that have their own.
        derived_interval_s: Seconds between derived readings.
        cuff_error_sd: The SD, in mmHg, of the simulated error of each derived reading; 0 for none.
        cuff_error_seed: The seed of those errors.
        quality_threshold: The least PPG quality, 0 to 1, that got an estimate.
        models: The name of the model that each method, and `quality`, ran.
        departures: In words, each way in which this differs from the standard protocol.
    """

    always_derived: bool
    derived_interval_s: float
    cuff_error_sd: float
    cuff_error_seed: int
    quality_threshold: float
    models: dict[str, str]
    departures: tuple[str, ...]

    @property
    def text(self) -> str:
        """One sentence, which says whether the figures can be set beside the published ones."""
        if self.departures:
            return f"Not the standard protocol: {'; '.join(self.departures)}."
        return (
            "Standard protocol, as in the published figures: the shipped models, with each record's own "
            f"cuff readings or else one derived every {duration_text(self.derived_interval_s)}."
        )


def with_baselines(settings: Settings) -> Settings:
    """`settings`, with the cuff line if a method uses hindsight. The held cuff needs no running."""
    if CUFF_LINE in settings.methods or CUFF_LINE not in baselines_of(settings.methods):
        return settings
    return replace(settings, methods=(*settings.methods, CUFF_LINE))


def protocol_of(analysis: Analysis) -> EvaluationProtocol:
    settings = analysis.settings
    return EvaluationProtocol(
        always_derived=settings.cuff_source == "derived",
        derived_interval_s=float(settings.derived_interval_s),
        cuff_error_sd=float(settings.cuff_error_sd),
        cuff_error_seed=settings.cuff_error_seed,
        quality_threshold=float(analysis.quality_threshold),
        models={kind: model.card.name for kind, model in analysis.models.items()},
        departures=tuple(_departures(analysis)),
    )


def merged(protocols: Sequence[EvaluationProtocol]) -> EvaluationProtocol:
    """The protocol of a cohort, from its records'. They share settings, but not what a user corrected."""
    models = {kind: name for protocol in protocols for kind, name in protocol.models.items()}
    departures = dict.fromkeys(each for protocol in protocols for each in protocol.departures)
    return replace(protocols[0], models=models, departures=tuple(departures))


def _departures(analysis: Analysis) -> Iterator[str]:
    settings, record = analysis.settings, analysis.record
    if settings.cuff_source == "derived" and record.cuffs:
        yield "derived readings in place of a record's own"
    if analysis.derived and settings.derived_interval_s != Settings.derived_interval_s:
        yield f"a reading derived every {duration_text(settings.derived_interval_s)}"
    if analysis.derived and settings.cuff_error_sd:
        yield f"a simulated cuff error of SD {settings.cuff_error_sd:g} mmHg, seed {settings.cuff_error_seed}"
    if "typed" in analysis.cuffs.sources:
        yield "cuff readings that were typed in"
    if analysis.overrules:
        yield "a reviewer's verdicts on the arterial line"
    if settings.quality_threshold is not None:
        yield f"a PPG quality threshold of {settings.quality_threshold:g}"
    for kind, model in analysis.models.items():
        if (model.card.name, model.card.sha256) not in _shipped_defaults():
            yield f"the model {model.card.name} for {kind}"


@cache
def _shipped_defaults() -> frozenset[tuple[str, str]]:
    """The name and digest of each shipped model that is its method's default."""
    cards = [model.card for model in installed_models() if model.shipped and model.card]
    return frozenset((card.name, card.sha256) for card in cards if card.name == card.kind)
