"""The 1D V-Net (Milletari et al. 2016, as adapted by Hill et al. 2021)."""

from collections.abc import Sequence
from typing import Any

from keras import layers


def vnet(x: Any, filters: Sequence[int], convolutions: Sequence[int], dropout: float = 0.0) -> Any:
    """Residual stages down to the last of `filters` and up again, each half as long as the one before.

    The length of `x` must be a multiple of 2 for each stage but the last.
    """
    skips = []
    for depth, (width, count) in enumerate(zip(filters, convolutions, strict=True)):
        stride = 2 if depth else 1
        x = _normalised(layers.Conv1D(width, stride, stride, use_bias=False, name=f"down{depth}"), x)
        x = _stage(x, x, count, f"left{depth}")
        skips.append(x)
        if dropout and depth:
            x = layers.SpatialDropout1D(dropout)(x)
    for depth in reversed(range(len(filters) - 1)):
        x = _normalised(layers.Conv1DTranspose(filters[depth], 2, 2, use_bias=False, name=f"up{depth}"), x)
        x = _stage(layers.Concatenate()([x, skips[depth]]), x, convolutions[depth], f"right{depth}")
    return x


def _stage(x: Any, shortcut: Any, count: int, name: str) -> Any:
    for number in range(count):
        layer = layers.Conv1D(shortcut.shape[-1], 5, padding="same", use_bias=False, name=f"{name}_{number}")
        x = _normalised(layer, x)
    return layers.Add()([x, shortcut])


def _normalised(layer: Any, x: Any) -> Any:
    return layers.ReLU()(layers.BatchNormalization(momentum=0.95, name=f"{layer.name}_norm")(layer(x)))
