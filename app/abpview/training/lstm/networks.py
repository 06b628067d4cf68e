"""The two models of Sideris et al. (2016): the LSTM, and the linear regression that they compare it with."""

from typing import Any

import keras
import numpy as np
from keras import layers, ops
from numpy.lib.stride_tricks import sliding_window_view

from abpview.models.model import Model
from abpview.signals.beats import find_pulses
from abpview.signals.conditioning import FS, WINDOW
from abpview.training.export import load_weights, to_onnx
from abpview.training.finishing import effort
from abpview.training.fitting import Batch, FitPlan, fit
from abpview.training.lstm.detrended import HISTORY, Detrended
from abpview.training.progress import Report

_UNITS = 128
_BATCH = 32
_CROP = 3 * FS
_OUTPUT_MMHG = 20.0
_MOST_CHECKED = 256
_MOST_REGRESSED = 4000


def fit_lstm(
    learned: Detrended, held: Detrended, plan: FitPlan, base: Model | None, report: Report
) -> tuple[bytes, dict[str, Any]]:
    """RMSprop on the wave's squared error, keeping the epoch with the least systolic error on `held`."""
    keras.utils.set_random_seed(plan.seed)
    window = keras.Input((None, 1), name="window")
    states = layers.Dropout(0.1)(layers.LSTM(_UNITS, return_sequences=True, name="lstm")(window))
    wave = layers.Rescaling(_OUTPUT_MMHG)(layers.Conv1D(1, 1, name="pressure")(states))
    network = keras.Model(window, wave)
    if base:
        load_weights(network, base.graph)
    optimizer = keras.optimizers.RMSprop(0.003, global_clipnorm=100.0)
    history = fit(network, optimizer, _loss, lambda rng: _crops(learned, rng), [_peaks(held)], plan, report)
    return to_onnx(network), effort(history, plan, _BATCH)


def fit_linear(learned: Detrended) -> bytes:
    """Least squares from the last second of PPG to the pressure at its end."""
    products = np.zeros((HISTORY + 1, HISTORY + 1))
    for row in range(0, len(learned), -(-len(learned) // _MOST_REGRESSED)):
        past = sliding_window_view(learned.ppg[row, :, 0].astype(float), HISTORY)
        table = np.column_stack([past, learned.abp[row, HISTORY - 1 :]])[::7]
        products += table.T @ table
    # Neighbouring samples of a low-passed signal are nearly collinear, so a trace of ridge is needed.
    ridge = 1e-5 * products[0, 0] * np.eye(HISTORY)
    taps = np.linalg.solve(products[:-1, :-1] + ridge, products[:-1, -1])
    window = keras.Input((None, 1), name="window")
    layer = layers.Conv1D(1, HISTORY, padding="causal", use_bias=False, name="regression")
    network = keras.Model(window, layer(window))
    layer.set_weights([taps[:, None, None]])
    return to_onnx(network)


def _loss(batch: dict[str, Any], output: Any) -> Any:
    return ops.sum(batch["counts"] * ops.square(output[..., 0] - batch["abp"])) / ops.sum(batch["counts"])


def _crops(windows: Detrended, rng: np.random.Generator) -> Batch:
    offsets = rng.integers(WINDOW - _CROP + 1, size=(_BATCH, 1))
    crop = rng.integers(len(windows), size=(_BATCH, 1)), offsets + np.arange(_CROP)
    return _batch(windows.ppg[crop], windows.abp[crop], np.ones((_BATCH, _CROP)))


def _peaks(windows: Detrended) -> Batch:
    """Some of the windows, cut to 8 s, in which only the systolic peaks count."""
    rows = slice(None, None, -(-len(windows) // _MOST_CHECKED))
    pieces = WINDOW // (8 * FS) if len(windows) < _MOST_CHECKED // 4 else 1
    ppg, abp = (x[rows, : pieces * 8 * FS].reshape(-1, 8 * FS) for x in (windows.ppg, windows.abp))
    counts = np.zeros(abp.shape)
    for row, wave in enumerate(abp):
        counts[row, find_pulses(wave.astype(np.float32)).peak] = 1
    return _batch(ppg[..., None], abp, counts)


def _batch(ppg: np.ndarray, abp: np.ndarray, counts: np.ndarray) -> Batch:
    counts[:, :HISTORY] = 0
    return {name: x.astype(np.float32) for name, x in {"window": ppg, "abp": abp, "counts": counts}.items()}
