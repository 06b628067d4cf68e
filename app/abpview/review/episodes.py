"""Stretches in which a beat-by-beat pressure stays beyond a limit."""

from dataclasses import dataclass

import numpy as np
import scipy  # Its submodules load on first use, which lets the window open sooner.

from abpview.signals.signal import Bools, Floats

SMOOTHING_BEATS = 9
"""A running median of this many beats keeps a breath or an ectopic beat from ending an episode,
and leaves the moment of a real rise or fall where it is."""
LONGEST_BEAT_S = 3.0
LONGEST_HOLE_S = 30.0
"""A flush of the line or a withheld stretch up to this long does not split an episode."""


@dataclass(frozen=True)
class Episode:
    start_s: float
    stop_s: float
    extreme: float
    """The smoothed pressure furthest beyond the limit, in mmHg."""
    extreme_s: float
    area: float
    """Between the smoothed pressure and the limit, in mmHg·min. Holes add nothing. NaN for cuff readings."""

    def overlaps(self, other: "Episode") -> bool:
        return self.start_s < other.stop_s and other.start_s < self.stop_s


def find_episodes(
    time_s: Floats, pressure: Floats, limit: float, least_s: float, below: bool, beyond: Bools | None = None
) -> list[Episode]:
    """Where the pressure of beats that start at `time_s` is seen beyond `limit` for `least_s` or more.

    `beyond` says which beats count, where something better than the pressure alone decides that.
    """
    known = np.isfinite(pressure)
    if known.sum() < 2:
        return []
    lasts_s = beat_lengths(time_s)[known]
    time_s = time_s[known]
    smooth = _running_median(pressure[known].astype(float))
    excess = limit - smooth if below else smooth - limit
    counts = excess > 0 if beyond is None else _running_median(beyond[known].astype(float)) > 0
    counted = np.flatnonzero(counts)
    holes_s = time_s[counted[1:]] - (time_s[counted[:-1]] + lasts_s[counted[:-1]])
    breaks = np.flatnonzero((np.diff(counted) > 1) | (holes_s > LONGEST_HOLE_S)) + 1
    episodes = []
    for beats in np.split(counted, breaks):
        if len(beats) and lasts_s[beats].sum() >= least_s - 1e-6:
            worst = beats[excess[beats].argmax()]
            episodes.append(
                Episode(
                    start_s=float(time_s[beats[0]]),
                    stop_s=float(time_s[beats[-1]] + lasts_s[beats[-1]]),
                    extreme=float(smooth[worst]),
                    extreme_s=float(time_s[worst]),
                    area=float(np.maximum(excess[beats], 0) @ lasts_s[beats] / 60),
                )
            )
    return episodes


def beat_lengths(time_s: Floats) -> Floats:
    """Seconds to the next beat; a usual beat's length where none follows in time."""
    lengths = np.diff(time_s, append=np.inf)
    followed = lengths <= LONGEST_BEAT_S
    return np.where(followed, lengths, np.median(lengths[followed]) if followed.any() else 1.0)


def _running_median(values: Floats) -> Floats:
    return scipy.ndimage.median_filter(values, SMOOTHING_BEATS, mode="mirror")
