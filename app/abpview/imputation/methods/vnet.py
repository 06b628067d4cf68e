"""The default method: a V-Net draws each beat's contour, and a second network sets its pressures.

The second network is shown how a beat differs from the beats at the cuff readings, and the patient is
fitted to those readings: see `levels`. Where the signals say nothing, the estimate stays near the cuff.
"""

from collections.abc import Callable

import numpy as np

from abpview.imputation import contour
from abpview.imputation.drawing import drawn, eased, unit_beats, unit_ppg
from abpview.imputation.levels import first_release, following
from abpview.imputation.levels.inputs import Extra, Levels, Run, has_cuff_error
from abpview.imputation.method import Answer, Estimator, MethodInfo, Need, ReadingInterval
from abpview.imputation.standardising import card_number
from abpview.models.card import Card
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.signals.signal import Floats, Ints
from abpview.signals.timing import advanced

_LEAST_PULSE_PRESSURE = 0.1
"""Of the reading's. A PPG pulse that no heartbeat explains may be drawn this small."""
_DEEPEST_NOTCH = 0.02
"""Below the foot, of a unit beat. A reading's diastolic is the lowest pressure, wherever that falls."""

Follow = Callable[[ReadingInterval, Ints, Run], Levels | None]


def inputs_of(extra: Extra | None = None, first: bool = False) -> dict[str, list[str]]:
    """The graph's inputs and their channels; with `first`, as abpview 1.0 had them.

    Its outputs are the contour, and then the level network's.
    """
    levels = first_release if first else following
    inputs = {"wave": contour.CHANNELS, levels.INPUT: levels.CHANNELS}
    return inputs | ({"extra": list(extra.channels)} if extra else {})


def estimator(model: Model, kind: str = "vnet", extra: Extra | None = None) -> Estimator:
    first = first_release.is_first_release(model.card)
    model.require(kind, inputs_of(extra, first), "band_factor")
    derived, real = (card_number(model.card, name) for name in band_factors(first))
    follow = first_release.FirstFollower(extra) if first else following.Follower.of(model.card, extra)
    return lambda span: _estimate(span, model, real if has_cuff_error(span.cuff) else derived, follow)


def band_factors(first: bool) -> tuple[str, str]:
    """The parameters that turn a likely error into the band, after a derived reading and after a real one.

    They differ because a cuff's error has shorter tails than the estimate's own.
    """
    return "band_factor", "band_factor" if first else "cuff_band_factor"


def needs_of(card: Card) -> frozenset[Need]:
    return frozenset({"ecg"} if first_release.is_first_release(card) else ())


def _estimate(span: ReadingInterval, model: Model, band_factor: float, follow: Follow) -> Answer | Reason:
    stretch, cuff = span.stretch, span.cuff
    part = contour.part_for(span.start, span.stop)
    beats = np.arange(*np.searchsorted(stretch.pulses.foot, (part.start, part.stop)))
    if len(beats) < 2:
        return Reason.NO_PULSE
    shapes = []

    def run(feed: dict[str, Floats]) -> list[Floats]:
        """The two networks are one graph, so the contour comes with the levels."""
        shape, *levels = model.run(feed | {"wave": contour.contour_inputs(stretch, part, cuff)[None]})
        shapes.append(shape[0])
        return levels

    if (levels := follow(span, beats, run)) is None:
        return Reason.NOT_CALIBRATED
    residual, log_spread = shapes[0].T
    upstrokes = stretch.pulses.upstroke[beats] - part.start
    unit = advanced(stretch.shared(unit_ppg)[part] + residual, upstrokes, levels.lateness)
    feet = stretch.pulses.foot[beats] - part.start - np.rint(levels.lateness).astype(int)
    feet = np.clip(feet, 0, len(unit) - 1)
    unit = np.maximum(unit_beats(unit, feet), -_DEEPEST_NOTCH)
    pressures = levels.pressures.copy()
    least_systolic = pressures[:, 1] + _LEAST_PULSE_PRESSURE * (cuff.sys - cuff.dia)
    pressures[:, 0] = np.maximum(pressures[:, 0], least_systolic)

    cut = slice(span.start - part.start, span.stop - part.start)
    wave = drawn(unit, feet, pressures)[cut]
    shape_error = contour.USUAL_ERROR * np.exp(log_spread)
    half = band_factor * _likely_error(unit, feet, pressures, levels.errors, shape_error)[cut]
    chance = None if levels.p_hypotension is None else eased(levels.p_hypotension, feet, len(unit))[cut]
    return Answer(wave, wave - half, wave + half, p_hypotension=chance, doubted=levels.doubted)


def _likely_error(unit: Floats, feet: Ints, levels: Floats, errors: Floats, shape_error: Floats) -> Floats:
    """In mmHg at each sample: the contour's error with the levels', diastolic at foot to systolic at peak."""
    systolic, diastolic, height = (
        eased(values, feet, len(unit)) for values in (errors[:, 0], errors[:, 1], levels[:, 0] - levels[:, 1])
    )
    return np.hypot(diastolic + np.clip(unit, 0, 1) * (systolic - diastolic), height * shape_error)


METHOD = MethodInfo(
    "vnet",
    "V-Net",
    "A V-Net draws each beat. Its pressures follow the PPG, and any ECG, as the readings so far teach it to.",
    frozenset({"cuff"}),
    with_model=estimator,
    model_needs=needs_of,
    band=True,
)
