"""The V-Net as published (Hill et al. 2021): it predicts what PPG scaling gets wrong in each 32 s window."""

from collections.abc import Sequence

import numpy as np

from abpview.imputation.examined import ExaminedSignals
from abpview.imputation.method import Answer, Estimator, MethodInfo, ReadingInterval
from abpview.imputation.methods.ppg_scaling import scaled, usable_ppg
from abpview.imputation.standardising import card_numbers, mean_and_sd
from abpview.imputation.windows import cut_windows, joined, window_starts
from abpview.models.model import Model
from abpview.records.events import CuffReading
from abpview.signals.conditioning import FS, WINDOW, robust_scale
from abpview.signals.signal import Floats, Ints

CHANNELS = (
    "ecg", "ppg", "cuff_age_s", "cuff_sys", "cuff_dia", "cuff_map", "log_arrival", "arrival_sd", "heart_rate",
)  # fmt: skip
INPUTS = {"window": list(CHANNELS)}
OLDEST_S = 300
"""No older reading occurs in training, so the network is told no greater age."""

_ARRIVAL_S = (0.1, 1.0)
_WAVE_LIMIT = 100


def waves_of(stretch: ExaminedSignals, starts: Ints) -> Floats:
    """ECG and PPG of each window, scaled by median and IQR and 0 where missing: (windows, samples, 2)."""
    assert stretch.ecg is not None
    waves = np.stack([cut_windows(x, starts) for x in (stretch.ecg, stretch.shared(usable_ppg))], axis=1)
    waves[np.isnan(waves).all(axis=2)] = 0
    return np.nan_to_num(robust_scale(waves)).clip(-_WAVE_LIMIT, _WAVE_LIMIT).transpose(0, 2, 1)


def constants_of(stretch: ExaminedSignals, start: int, cuff: CuffReading) -> list[float]:
    """The seven other channels at a window's first sample. Arrival times are NaN if there are none."""
    peaks, r_peaks = stretch.pulses.peak, stretch.r_peaks
    peaks = peaks[(peaks >= start) & (peaks < start + WINDOW)]
    r_peaks = r_peaks[(r_peaks >= start) & (r_peaks < peaks.max(initial=0))]
    arrivals = (peaks[np.searchsorted(peaks, r_peaks)] - r_peaks) / FS
    arrivals = arrivals[(arrivals >= _ARRIVAL_S[0]) & (arrivals <= _ARRIVAL_S[1])]
    arrival = [np.log(np.median(arrivals)), arrivals.std()] if len(arrivals) else [np.nan, np.nan]
    present = np.isfinite(stretch.ppg[max(start, 0) : max(start + WINDOW, 0)]).sum()
    heart_rate = 60 * FS * len(peaks) / present if len(peaks) else np.nan
    age_s = (stretch.start + start) / FS - cuff.time_s
    return [age_s, cuff.sys, cuff.dia, cuff.map, *arrival, heart_rate]


def unscaled_input(waves: Floats, constants: Floats, medians: Sequence[float]) -> Floats:
    """All `CHANNELS` for each sample. A missing constant is replaced by its median in training."""
    window = np.empty((*waves.shape[:2], len(CHANNELS)), np.float32)
    window[..., :2] = waves
    window[..., 2:] = np.where(np.isnan(constants), medians, constants)[:, None]
    window[..., 2] = np.clip(window[..., 2] + np.arange(waves.shape[1]) / FS, 0, OLDEST_S)
    return window


def network_input(waves: Floats, constants: Floats, parameters: dict[str, list[float]]) -> Floats:
    """`unscaled_input`, standardised as in training."""
    mean, sd = (np.array(parameters[name], np.float32) for name in ("mean", "sd"))
    return (unscaled_input(waves, constants, parameters["medians"]) - mean) / sd


def _with_model(model: Model) -> Estimator:
    model.require("vnet-paper", INPUTS)
    mean_and_sd(model.card, len(CHANNELS))
    card_numbers(model.card, "medians", len(CHANNELS) - 2)

    def estimate(span: ReadingInterval) -> Answer:
        stretch, starts = span.stretch, window_starts(span)
        windows = scaled(cut_windows(stretch.shared(usable_ppg), starts), span.cuff.sys, span.cuff.dia)
        for row in np.flatnonzero(np.isfinite(windows).any(axis=1)):
            constants = np.array([constants_of(stretch, starts[row], span.cuff)])
            window = network_input(waves_of(stretch, starts[[row]]), constants, model.card.parameters)
            windows[row] += model.run({"window": window})[0].ravel()
        return Answer(joined(windows, starts, span))

    return estimate


METHOD = MethodInfo(
    "vnet-paper",
    "V-Net (paper)",
    "The V-Net of Hill et al. (2021) as published: PPG scaling, corrected from ECG, PPG and the cuff.",
    frozenset({"ecg", "cuff"}),
    with_model=_with_model,
)
