"""Running the imputer over whole inputs, and changing their signals."""

import numpy as np

from abpview.imputation.imputer import Imputer
from abpview.imputation.registry import METHODS
from abpview.models.library import installed_models
from abpview.signals.signal import Signal

_SHIPPED = {model.name for model in installed_models() if model.shipped}
RUNNABLE = [name for name, method in METHODS.items() if method.estimator or method.model_kind in _SHIPPED]
"""Every method that needs no model, or has one that ships."""


def imputed(inputs, method="vnet", field="abp", backwards=False):
    """One field of the estimate, from the first sample to the last."""
    runner = Imputer(inputs, [method])
    blocks = [runner.block(index) for index in range(runner.block_count)[:: -1 if backwards else 1]]
    parts = []
    for block in sorted(blocks, key=lambda block: block.start):
        estimate = block.estimates[runner.methods[0]]
        parts.append(
            getattr(estimate, field)[..., block.start - estimate.start : block.stop - estimate.start]
        )
    return np.concatenate(parts, axis=-1)


def changed(signal, change):
    return Signal.of(signal.name, signal.unit, signal.fs, change(signal.read(0, signal.length)))


def blanked(signal, start_s, stop_s, value):
    time = np.arange(signal.length) / signal.fs
    return changed(signal, lambda x: np.where((time >= start_s) & (time < stop_s), value, x))


def seconds(start_s, stop_s):
    """Cuts those seconds from an estimate."""
    return slice(round(start_s * 100), round(stop_s * 100))
