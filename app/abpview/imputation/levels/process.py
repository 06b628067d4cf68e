"""A Gaussian process that fits one patient to the cuff readings.

For each beat and each reading, the level network gives an estimate that holds for people in general, and
features in which this patient may differ from them. What that estimate got wrong at the readings is
carried to the beats whose features are alike, and that are near in time.

Training runs through these same functions: `xp` is NumPy, or Keras's operations of the same names.
Arrays have any leading axes, then one for the three pressures, then one for the points.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

USUAL_CHANGE = np.array([10, 5, 7], np.float32)
"""In mmHg, of systolic, diastolic and mean. The process works in these units."""
CUFF_SD_MMHG = 5.0
"""The error of one reading by a real cuff."""
CUFF_BIAS_MMHG = 2.0
"""A real cuff also has an error that stays, and that no number of readings averages out."""
CUFF_VARIANCE = (CUFF_SD_MMHG / USUAL_CHANGE) ** 2
TAIL = 4
"""Degrees of freedom of the Student's t that the errors follow."""

_DRIFTS = ((90, 0.3), (600, 0.4), (4000, 0.4))
"""Pressure also wanders for no visible reason: over these seconds, by about this much."""
_MEMORIES_S = (1500, 15000)
"""How long what was learned of the patient holds, for each group of features."""
_GROUP = 6
_MEAN, _NOISE, _STRETCH, _FIRST_DRIFT = range(4)
_FIRST_FEATURE = _FIRST_DRIFT + len(_DRIFTS)
OUTPUTS = _FIRST_FEATURE + _GROUP * len(_MEMORIES_S)
"""Numbers that the network gives for each pressure of each point."""
_OFFSET_VARIANCE = 9.0
_PRIOR_READINGS = 8
"""The spread follows how surprising this patient's readings were, against this many usual ones."""


@dataclass(frozen=True, eq=False)
class Points:
    """Beats or readings, as the network describes them."""

    mean: Any
    noise: Any
    """The variance that the point shares with no other."""
    stretch: Any
    features: list[tuple[float, Any]]
    """Groups of features, each with the seconds over which it is remembered."""
    time_s: Any


@dataclass(frozen=True, eq=False)
class Fit:
    readings: Points
    known: Any
    """1 for a reading that exists, and 0 for one that only fills a batch."""
    precision: Any
    """The inverse of the readings' covariance."""
    weights: Any
    surprise: Any
    """How much more than expected the readings varied, as a ratio of variances."""


def points(outputs: Any, time_s: Any, xp: Any = np) -> Points:
    """`outputs` has a last axis of `OUTPUTS` numbers. `time_s` has no axis for the pressures."""
    features = []
    for at, (memory_s, size) in enumerate(_DRIFTS, _FIRST_DRIFT):
        features.append((float(memory_s), size * xp.exp(xp.tanh(outputs[..., at : at + 1] / 6) * 3)))
    for group, memory_s in enumerate(_MEMORIES_S):
        first = _FIRST_FEATURE + group * _GROUP
        features.append((float(memory_s), outputs[..., first : first + _GROUP]))
    noise = xp.exp(6 * xp.tanh(outputs[..., _NOISE] / 3) - 3) + 1e-3
    stretch = xp.exp(2 * xp.tanh(outputs[..., _STRETCH] / 2))
    return Points(outputs[..., _MEAN], noise, stretch, features, time_s)


def fit(readings: Points, values: Any, error: Any, known: Any, xp: Any = np, shared: Any = 0.0) -> Fit:
    """`values` are the readings' pressures, and `error` the variance of the cuff in each.

    `shared` is a further covariance among the readings, in which no beat has a part.
    """
    identity = np.eye(known.shape[-1], dtype=np.float32)
    among = (_covariance(readings, readings, xp) + shared) * known[..., None] * known[..., None, :]
    precision = xp.linalg.inv(among + identity * ((readings.noise + error) * known + 1 - known)[..., None])
    missed = (values - readings.mean) * known
    weights = xp.sum(precision * missed[..., None, :], axis=-1)
    # The first reading only sets the patient's level, and cannot be a surprise.
    expected = _PRIOR_READINGS + xp.sum(known, axis=-1, keepdims=True) - 1
    surprise = (_PRIOR_READINGS + xp.sum(weights * missed, axis=-1, keepdims=True)) / expected
    return Fit(readings, known, precision, weights, surprise)


def predict(fitted: Fit, beats: Points, xp: Any = np) -> tuple[Any, Any]:
    """The estimate at each beat, and the scale of its error."""
    across = _covariance(beats, fitted.readings, xp) * fitted.known[..., None, :]
    estimate = beats.mean + xp.matmul(across, fitted.weights[..., None])[..., 0]
    before = _OFFSET_VARIANCE + sum(_dot(group, group, xp) for _, group in beats.features)
    explained = _dot(xp.matmul(across, fitted.precision), across, xp)
    variance = (xp.maximum(before - explained, 0.0) + beats.noise) * beats.stretch * fitted.surprise
    return estimate, xp.sqrt(variance)


def surprise_without(fitted: Fit, squares: Any) -> Any:
    """`Fit.surprise` with each reading left out in turn. `squares` is what each adds to the total."""
    expected = _PRIOR_READINGS + fitted.known.sum(axis=-1, keepdims=True) - 1
    return (fitted.surprise * expected - squares) / (expected - 1)


def _dot(one: Any, other: Any, xp: Any) -> Any:
    return xp.einsum("...i,...i->...", one, other)


def _covariance(these: Points, those: Points, xp: Any) -> Any:
    apart_s = xp.abs(these.time_s[..., None, :, None] - those.time_s[..., None, None, :])
    total = _OFFSET_VARIANCE
    for (memory_s, one), (_, other) in zip(these.features, those.features, strict=True):
        if one.shape[-1] == 1:
            alike = one * xp.swapaxes(other, -1, -2)
        else:
            alike = xp.matmul(one, xp.swapaxes(other, -1, -2))
        total = total + alike * xp.exp(-apart_s / memory_s)
    return total
