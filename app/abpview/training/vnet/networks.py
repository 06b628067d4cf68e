"""The two networks of the `vnet` method, and their losses."""

from dataclasses import dataclass
from typing import Any

import keras
from keras import layers, ops

from abpview.imputation import change, contour
from abpview.imputation.methods.vnet import Extra
from abpview.training.vnet_layers import vnet

_FILTERS = (16, 32, 32, 48)
_CONVOLUTIONS = (1, 1, 2, 2)
_MEMBERS = 4
_WIDTH = 96
_MOVED_MMHG = 5.0
_HUBER_MMHG = 4.0
_PRESSURE_WEIGHTS = (0.25, 0.4, 0.35)
"""Systolic pressure moves most, and would otherwise have the loss to itself."""

EXTRA_LAYERS = "extra"
"""How the names of the layers that read `Extra` channels begin."""


@dataclass(frozen=True)
class Networks:
    """Three views of the same layers."""

    contour: Any
    levels: Any
    """Gives `log_error`, then each member's `moved`, so that every member learns by itself."""
    whole: Any
    """What is exported: `contour`, the members' mean `moved`, and `log_error`."""


def build_networks(extra: Extra | None = None) -> Networks:
    wave = keras.Input((None, len(contour.CHANNELS)), name="wave")
    # The wave holds nothing above 16 Hz, so the V-Net can work at 50 Hz for half the cost.
    features = vnet(layers.Conv1D(_FILTERS[0], 6, 2, "same", name="stem")(wave), _FILTERS, _CONVOLUTIONS)
    shape = layers.Conv1DTranspose(2, 6, 2, "same", kernel_initializer="zeros", name="contour")(features)
    shape = layers.Rescaling(0.25)(shape)

    inputs = [keras.Input((len(change.CHANNELS),), name="change")]
    if extra:
        inputs.append(keras.Input((len(extra.channels),), name="extra"))
    members = [
        layers.Rescaling(_MOVED_MMHG)(_perceptron(inputs, _WIDTH, f"member{number}"))
        for number in range(_MEMBERS)
    ]
    log_error = layers.Rescaling(1.0, offset=1.0)(_perceptron(inputs, _WIDTH // 3, "error"))
    return Networks(
        keras.Model(wave, shape),
        keras.Model(inputs if extra else inputs[0], [log_error, *members]),
        keras.Model([wave, *inputs], [shape, layers.Average()(members), log_error]),
    )


def contour_loss(batch: dict[str, Any], output: Any) -> Any:
    """Huber's loss of the contour in mmHg, and the likelihood of its errors under the spread it claims."""
    error = ops.abs(output[..., 0] - batch["residual"])
    mmhg = error * batch["height"]
    huber = ops.where(mmhg < _HUBER_MMHG, mmhg**2 / (2 * _HUBER_MMHG), mmhg - _HUBER_MMHG / 2)
    scored = ops.cast(batch["height"] > 0, "float32")
    surprise = _surprise(error / contour.USUAL_ERROR, output[..., 1])
    return ops.sum(scored * (huber + 0.3 * surprise)) / ops.maximum(ops.sum(scored), 1.0)


def level_loss(batch: dict[str, Any], output: Any) -> Any:
    """Each member's absolute error, and the likelihood of their mean's errors under the size it claims."""
    log_error, members = output[0], ops.stack(output[1:])
    absolute = ops.mean(ops.abs(members - batch["moved"]), axis=(0, 1))
    surprise = _surprise(ops.abs(ops.mean(members, axis=0) - batch["moved"]), log_error)
    return ops.sum(absolute * ops.array(_PRESSURE_WEIGHTS)) + 0.3 * ops.mean(surprise)


def _surprise(error: Any, log_scale: Any) -> Any:
    """Laplace's negative log-likelihood. It teaches the scale alone, and leaves the estimate as it is."""
    return ops.stop_gradient(error) * ops.exp(-log_scale) + log_scale


def _perceptron(inputs: list[Any], width: int, name: str) -> Any:
    """Two hidden layers. Extra channels enter with zero weight, so adding them changes no trained answer."""

    def with_extra(x: Any, place: str) -> Any:
        for more in inputs[1:]:
            label = f"{EXTRA_LAYERS}_{name}_{place}"
            dense = layers.Dense(x.shape[-1], use_bias=False, kernel_initializer="zeros", name=label)
            x = layers.Add()([x, dense(more)])
        return x

    x = layers.ReLU()(with_extra(layers.Dense(width, name=f"{name}_first")(inputs[0]), "first"))
    x = layers.Dense(width, activation="relu", name=f"{name}_second")(layers.Dropout(0.1)(x))
    x = layers.Dense(3, kernel_initializer="zeros", name=f"{name}_last")(layers.Dropout(0.1)(x))
    return with_extra(x, "last")
