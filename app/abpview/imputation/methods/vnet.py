"""The default method: a V-Net draws each beat's contour, and a second network sets its pressures.

The second network is shown how a beat differs from the beats at the cuff reading, and answers with a
change from that reading. Where the signals say nothing, the estimate stays near the held cuff.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from abpview.base.errors import ModelError
from abpview.imputation import change, contour
from abpview.imputation.beat_table import beat_table
from abpview.imputation.drawing import drawn, eased, unit_beats, unit_ppg
from abpview.imputation.method import Answer, Estimator, MethodInfo, Span
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading, Infusion
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats, Ints

_LEAST_PULSE_PRESSURE = 0.3
"""Of the reading's."""
_WIDENING = 0.3
"""Beyond the oldest age that the network knows, the band grows as this power of age, as it does before."""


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


def _estimate(span: Span, model: Model, band_factor: float, extra: Extra | None) -> Answer | Reason:
    stretch, cuff = span.stretch, span.cuff
    first = max(span.start - contour.REACH, 0) // contour.STRIDE * contour.STRIDE
    part = slice(first, -(-(span.stop + contour.REACH) // contour.STRIDE) * contour.STRIDE)
    beats = np.arange(*np.searchsorted(stretch.pulses.foot, (part.start, part.stop)))
    if len(beats) < 2:
        return Reason.NO_PULSE
    feed = _level_inputs(span, beats, extra)
    if feed is None:
        return Reason.NOT_CALIBRATED
    shape, moved, log_error = model.run(feed | {"wave": contour.contour_inputs(stretch, part, cuff)[None]})

    feet = stretch.pulses.foot[beats] - first
    unit = unit_beats(stretch.shared(unit_ppg)[part] + shape[0, :, 0], feet)
    levels = moved + np.array([cuff.sys, cuff.dia, cuff.map], np.float32)
    levels[:, 0] = np.maximum(levels[:, 0], levels[:, 1] + _LEAST_PULSE_PRESSURE * (cuff.sys - cuff.dia))
    wave = drawn(unit, feet, levels)

    overdue = np.maximum(span.age_s(first + feet) / change.OLDEST_S, 1)
    errors = np.exp(log_error) * overdue[:, None] ** _WIDENING
    half = band_factor * _likely_error(
        unit, feet, levels, errors, contour.USUAL_ERROR * np.exp(shape[0, :, 1])
    )
    cut = slice(span.start - first, span.stop - first)
    return Answer(wave[cut], wave[cut] - half[cut], wave[cut] + half[cut])


def _level_inputs(span: Span, beats: Ints, extra: Extra | None) -> dict[str, Floats] | None:
    """None if the signals at the reading are too poor to compare later beats with."""
    then = span.around(span.cuff.time_s)
    if len(then.pulses) < 2:
        return None
    arrival = change.arrival_at(then, span.cuff.time_s)
    table = beat_table(then, arrival)
    base = change.baseline(table, span.cuff, arrival)
    if base is None:
        return None
    if then is not span.stretch:
        table = beat_table(span.stretch, arrival)
    feed = {"change": change.changes(table, base, beats)}
    return feed | ({"extra": extra.values(table.at[beats] / FS, span.cuff, span.infusions)} if extra else {})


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
