"""What the networks of the `vnet` method have in common."""

from collections.abc import Sequence
from typing import Any

import keras
from keras import layers, ops

from abpview.imputation.levels.inputs import Extra
from abpview.training.fitting import FitPlan
from abpview.training.request import Request

WEIGHT_DECAY = 0.05
EXTRA_LAYERS = "extra"
"""How the names of the layers that read `Extra` channels begin."""
EPOCHS, _PATIENCE = 20, 8


def plan_for(stage: str, steps: int, request: Request, epochs: int = EPOCHS) -> FitPlan:
    """The weights are averaged over about two epochs."""
    averaging = 1 - 1 / (2 * steps)
    return FitPlan(
        stage, request.epochs or epochs, steps, request.seed, _PATIENCE, averaging, request.checkpoints
    )


def level_inputs(name: str, channels: Sequence[str], extra: Extra | None) -> list[Any]:
    inputs = [keras.Input((len(channels),), name=name)]
    return [*inputs, keras.Input((len(extra.channels),), name="extra")] if extra else inputs


def with_extra(x: Any, extras: Sequence[Any], place: str) -> Any:
    """Further inputs, such as drug rates, enter with zero weight. So they change no trained answer."""
    for more in extras:
        dense = layers.Dense(
            x.shape[-1], use_bias=False, kernel_initializer="zeros", name=f"{EXTRA_LAYERS}_{place}"
        )
        x = layers.Add()([x, dense(more)])
    return x


def laplace_surprise(error: Any, log_scale: Any) -> Any:
    """The negative log-likelihood. It teaches the scale alone, and leaves the estimate as it is."""
    return ops.stop_gradient(error) * ops.exp(-log_scale) + log_scale
