"""The default method: a V-Net draws each beat's contour, and a second network sets its pressures.

The second network is shown how a beat differs from the beats at the cuff reading, and answers with a
change from that reading. Where the signals say nothing, the estimate stays near the held cuff.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from abpview.base.errors import ModelError
from abpview.imputation import change, contour
from abpview.imputation.beat_table import BeatTable, beat_table
from abpview.imputation.drawing import drawn, eased, unit_beats, unit_ppg
from abpview.imputation.method import Answer, Estimator, MethodInfo, ReadingInterval
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading, Infusion
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats, Ints
from abpview.signals.timing import advanced

_LEAST_PULSE_PRESSURE = 0.1
"""Of the reading's. A PPG pulse that no heartbeat explains may be drawn this small."""
_DEEPEST_NOTCH = 0.02
"""Below the foot, of a unit beat. A reading's diastolic is the lowest pressure, wherever that falls."""
_FULL_TRUST = 0.9
"""Below this PPG quality, at the beat or at the reading, the estimate is drawn back toward the reading."""
_WIDENING = 0.3
"""Beyond the oldest age that the network knows, the band grows as this power of age. It is not validated."""


@dataclass(frozen=True)
class Extra:
    """Further inputs to the level network, for a method that builds on this one."""

    channels: tuple[str, ...]
    values: Callable[[Floats, CuffReading, Sequence[Infusion]], Floats]
    """From the beats' times in seconds, the reading and the infusions, to a row for each beat."""


def inputs_of(extra: Extra | None = None) -> dict[str, list[str]]:
    """The graph's inputs and their channels. Its outputs are `contour`, `moved` and `log_error`."""
    inputs = {"wave": contour.CHANNELS, "change": change.CHANNELS}
    return inputs | ({"extra": list(extra.channels)} if extra else {})


def estimator(model: Model, kind: str = "vnet", extra: Extra | None = None) -> Estimator:
    model.require(kind, inputs_of(extra), "band_factor")
    factor = model.card.parameters["band_factor"]
    if not (isinstance(factor, int | float) and 0 < factor < 100):
        raise ModelError(f"The card of model '{model.card.name}' is damaged: 'band_factor' is out of range.")
    return lambda span: _estimate(span, model, factor, extra)


def _estimate(
    span: ReadingInterval, model: Model, band_factor: float, extra: Extra | None
) -> Answer | Reason:
    stretch, cuff = span.stretch, span.cuff
    first = max(span.start - contour.REACH, 0) // contour.STRIDE * contour.STRIDE
    part = slice(first, -(-(span.stop + contour.REACH) // contour.STRIDE) * contour.STRIDE)
    beats = np.arange(*np.searchsorted(stretch.pulses.foot, (part.start, part.stop)))
    if len(beats) < 2:
        return Reason.NO_PULSE
    if (calibration := _calibration(span)) is None:
        return Reason.NOT_CALIBRATED
    table, base = calibration
    feed = {
        "wave": contour.contour_inputs(stretch, part, cuff)[None],
        "change": change.changes(table, base, beats, span.cuffs[-2] if len(span.cuffs) > 1 else None),
    }
    if extra:
        feed["extra"] = extra.values(table.at[beats] / FS, cuff, span.infusions)
    (shape,), moved, log_error = model.run(feed)

    late = table.lateness[beats]
    unit = advanced(
        stretch.shared(unit_ppg)[part] + shape[:, 0], stretch.pulses.upstroke[beats] - first, late
    )
    feet = np.clip(stretch.pulses.foot[beats] - first - np.rint(late).astype(int), 0, len(unit) - 1)
    unit = np.maximum(unit_beats(unit, feet), -_DEEPEST_NOTCH)
    belief = np.minimum(np.minimum(table.trust[beats], base.trust) / _FULL_TRUST, 1)
    levels = belief[:, None] * moved + np.array([cuff.sys, cuff.dia, cuff.map], np.float32)
    levels[:, 0] = np.maximum(levels[:, 0], levels[:, 1] + _LEAST_PULSE_PRESSURE * (cuff.sys - cuff.dia))
    wave = drawn(unit, feet, levels)

    overdue = np.maximum(span.age_s(first + feet) / change.OLDEST_S, 1)
    errors = np.exp(log_error) * overdue[:, None] ** _WIDENING
    half = band_factor * _likely_error(unit, feet, levels, errors, contour.USUAL_ERROR * np.exp(shape[:, 1]))
    cut = slice(span.start - first, span.stop - first)
    return Answer(wave[cut], wave[cut] - half[cut], wave[cut] + half[cut])


def _calibration(span: ReadingInterval) -> tuple[BeatTable, change.Baseline] | None:
    """The span's beats and those at its reading. None if the signals there are too poor to compare with."""
    then = span.around(span.cuff.time_s)
    if len(then.pulses) < 2:
        return None
    arrival = change.arrival_at(then, span.cuff.time_s)
    table = beat_table(then, arrival)
    if (base := change.baseline(table, span.cuff, arrival)) is None:
        return None
    return table if then is span.stretch else beat_table(span.stretch, arrival), base


def _likely_error(unit: Floats, feet: Ints, levels: Floats, errors: Floats, shape_error: Floats) -> Floats:
    """In mmHg at each sample: the contour's error with the levels', diastolic at foot to systolic at peak."""
    systolic, diastolic, height = (
        eased(values, feet, len(unit)) for values in (errors[:, 0], errors[:, 1], levels[:, 0] - levels[:, 1])
    )
    return np.hypot(diastolic + np.clip(unit, 0, 1) * (systolic - diastolic), height * shape_error)


METHOD = MethodInfo(
    "vnet",
    "V-Net",
    "A V-Net draws each beat; its pressures follow what has changed in ECG and PPG since the cuff reading.",
    frozenset({"ecg", "cuff"}),
    with_model=estimator,
    band=True,
)
