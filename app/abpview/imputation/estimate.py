"""What imputation gives: a pressure, or the reason why there is none."""

from dataclasses import dataclass

from abpview.signals.signal import Bools, Floats, Ints

HYPOTENSION_MMHG = 65


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's pressure in mmHg at 100 Hz, on the PPG's clock, from sample `start` on."""

    method: str
    start: int
    abp: Floats
    """NaN where withheld. A per-beat method gives PPG beats scaled to its values."""
    withheld: Ints
    """A `quality.reasons.Reason` for every sample; 0 where there is an estimate."""
    stale: Bools
    """Where the cuff reading is older than the method was validated for."""
    low: Floats | None = None
    high: Floats | None = None
    """Edges of the 90% band, for a method that has one."""
    steps: Floats | None = None
    """For a per-beat method, rows of systolic, diastolic and mean pressure: shape (3, samples)."""
    p_hypotension: Floats | None = None
    """The chance, 0 to 1, that the mean pressure is under `HYPOTENSION_MMHG`, for a method that has one."""
    doubted: tuple[float, ...] = ()
    """The times in seconds of cuff readings that the method doubted, and did not follow all the way."""
