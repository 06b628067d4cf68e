"""One entry of the event list."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from abpview.review.detection import Detection
from abpview.review.episodes import Episode

EventSource = Literal["line", "cuff", "imputed", "unconfirmed", "ecg", "ppg", ""]


class Kind(Enum):
    """The values are written to files, so they never change."""

    NO_PULSE = "no_pulse"
    BRADYCARDIA = "bradycardia"
    TACHYCARDIA = "tachycardia"
    HYPOTENSION = "hypotension"
    HYPERTENSION = "hypertension"
    DISAGREEMENT = "disagreement"
    POOR_SIGNAL = "poor_signal"
    LINE_FAILURE = "line_failure"
    LINE_OVERRULED = "line_overruled"
    NOT_RECORDED = "not_recorded"
    DRUG = "drug"
    BOLUS = "bolus"
    ANNOTATION = "annotation"

    @property
    def text(self) -> str:
        return self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Event:
    kind: Kind
    start_s: float
    stop_s: float
    """Equal to `start_s` for a moment."""
    title: str
    details: tuple[str, ...] = ()
    """Short phrases, the most telling first."""
    source: EventSource = ""
    """What shows the event. `unconfirmed` is an imputed episode that a working line denies."""
    episode: Episode | None = None
    detection: Detection | None = None
    extreme_rate: float | None = None
    """The lowest rate of a bradycardia or the highest of a tachycardia, in beats a minute."""

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def sentences(self) -> list[str]:
        """The details, each fit to begin a line."""
        return [detail[:1].upper() + detail[1:] for detail in self.details]
