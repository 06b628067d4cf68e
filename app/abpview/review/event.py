"""One entry of the event list."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from abpview.base.timetext import duration_text
from abpview.review.episodes import Episode

EventSource = Literal["line", "cuff", "imputed", "unconfirmed", "ecg", "ppg", ""]

_TOGETHER_S = 3.0
"""An estimate that falls within a few beats of a reading has merely followed it."""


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
class Detection:
    """Whether a hypotensive episode of the arterial line would have been seen without the line."""

    imputed: Literal["caught", "missed", "withheld"]
    cuff: Literal["caught", "missed", "already_low"]
    """`already_low` when the reading in force at the onset was under the limit."""
    derived: bool = False
    """The readings were taken from the arterial line, not by a cuff."""
    imputed_after_s: float | None = None
    cuff_after_s: float | None = None
    """From the onset until each showed it, if it did."""

    @property
    def lead_s(self) -> float | None:
        """Where both caught it, how much sooner the imputed pressure did; negative when it was later."""
        if self.imputed_after_s is None or self.cuff_after_s is None:
            return None
        return self.cuff_after_s - self.imputed_after_s

    @property
    def text(self) -> str:
        cuff = "the derived cuff" if self.derived else "the cuff"
        if self.lead_s is not None:
            if abs(self.lead_s) < _TOGETHER_S:
                return f"Imputed trace caught it only when {cuff} did"
            order = "before" if self.lead_s > 0 else "after"
            return f"Imputed trace caught it {duration_text(round(abs(self.lead_s)))} {order} {cuff}"
        imputed = _seen_text(
            self.imputed_after_s, "was withheld" if self.imputed == "withheld" else "missed it"
        )
        read = _seen_text(self.cuff_after_s, "was already low" if self.cuff == "already_low" else "missed it")
        return f"Imputed trace {imputed}; {cuff} {read}"


def _seen_text(after_s: float | None, otherwise: str) -> str:
    if after_s is None:
        return otherwise
    return f"caught it after {duration_text(round(after_s))}" if after_s >= 1 else "caught it at the onset"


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
