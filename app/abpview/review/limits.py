"""The adjustable limits that define an episode. They are the user's, and hold for every record."""

from dataclasses import asdict, dataclass

from abpview.userdata.settings import read_setting, write_setting

_KEY = "event_limits"
RANGES = {
    "low_mean": (30, 120),
    "high_systolic": (100, 260),
    "disagreement": (3, 60),
    "least_s": (5, 3600),
    "low_rate": (20, 80),
    "high_rate": (90, 220),
    "pause_s": (3, 30),
}


@dataclass(frozen=True)
class EventLimits:
    low_mean: int = 65
    """Hypotension is a mean pressure under this, in mmHg."""
    high_systolic: int = 180
    disagreement: int = 15
    """Between the imputed and the true mean pressure, in mmHg."""
    least_s: int = 60
    """How long any of the three must last."""
    low_rate: int = 45
    """Bradycardia is a heart rate under this, in beats a minute."""
    high_rate: int = 140
    pause_s: int = 4
    """This long without a heartbeat, or in fibrillation, is an event."""


def load_limits() -> EventLimits:
    """The saved limits, with the default in place of any that is missing or out of range."""
    saved: dict[str, object] = read_setting(_KEY, {})
    return EventLimits(
        **{
            name: value
            for name, (least, most) in RANGES.items()
            if isinstance(value := saved.get(name), int) and least <= value <= most
        }
    )


def save_limits(limits: EventLimits) -> None:
    write_setting(_KEY, asdict(limits))
