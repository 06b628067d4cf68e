"""The level network, and its training through the Gaussian process that it feeds."""

from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.imputation.levels import channels, evidence, process
from abpview.imputation.levels.inputs import Extra
from abpview.training.fitting import Batch
from abpview.training.vnet.episodes import BEATS, READINGS
from abpview.training.vnet.parts import level_inputs, with_extra

MEMBERS = 4
"""Each learns by itself. Their mean is the estimate, and their disagreement a sign of the unfamiliar."""
_WIDTHS = (96, 64)
_DROPOUT = 0.1
_LIKELIHOOD_WEIGHT = 0.3
_CONTEXT_NOISE = 0.25
"""Blurs what describes the patient, so that the network cannot know its training patients by heart."""
_EVIDENCE_NOISE = 0.3
"""Varies the strength of each kind of evidence, so that the network leans on no single one."""

_KIND_OF_COLUMN = np.array([evidence.kind_of(name) for name in evidence.COLUMNS])
_KIND_OF_CHANNEL = np.unique(_KIND_OF_COLUMN, return_inverse=True)[1][
    channels.COLUMN_OF[: evidence.BESIDE.stop]
]


def level_network(extra: Extra | None = None) -> Any:
    """From rows of `channels.CHANNELS` to `process.OUTPUTS` numbers for each member and pressure."""
    inputs = level_inputs("beat", channels.CHANNELS, extra)
    members = [_member(inputs, f"levels{number}") for number in range(MEMBERS)]
    output = layers.Concatenate()(members) if MEMBERS > 1 else members[0]
    return keras.Model(inputs if extra else inputs[0], output)


def level_loss(batch: dict[str, Any], output: Any) -> Any:
    """Each member's absolute error at the beats, and its likelihood under the scale that it claims."""
    estimate, scale = predicted(batch, output)
    error = ops.abs(estimate - batch["moved"][..., READINGS:])
    surprise = (process.TAIL + 1) / 2 * ops.log1p(ops.square(error / scale) / process.TAIL) + ops.log(scale)
    by_episode = ops.mean(error + _LIKELIHOOD_WEIGHT * surprise, axis=(0, 2, 3))
    return ops.sum(by_episode * batch["usable"]) / ops.maximum(ops.sum(batch["usable"]), 1.0)


def predicted(batch: dict[str, Any], output: Any) -> tuple[Any, Any]:
    """The estimate and its scale, by member, episode, pressure and beat."""
    output = ops.reshape(output, (-1, READINGS + BEATS, MEMBERS, 3, process.OUTPUTS))
    output = ops.transpose(output, (2, 0, 3, 1, 4))
    readings, beats = (
        process.points(output[..., part, :], batch["time_s"][:, part], ops)
        for part in (slice(READINGS), slice(READINGS, None))
    )
    fitted = process.fit(readings, batch["moved"][..., :READINGS], batch["error"], batch["known"], ops)
    return process.predict(fitted, beats, ops)


def blurred(batch: Batch, rng: np.random.Generator) -> Batch:
    """`batch` with the noise that training adds to its inputs. It is the same for all rows of an episode."""
    inputs = batch["beat"].reshape(-1, READINGS + BEATS, len(channels.CHANNELS))
    gains = 1 + _EVIDENCE_NOISE * rng.standard_normal(
        (len(inputs), 1, _KIND_OF_CHANNEL.max() + 1), np.float32
    )
    inputs[..., : len(_KIND_OF_CHANNEL)] *= gains[..., _KIND_OF_CHANNEL]
    context = inputs[..., channels.CONTEXT]
    context += _CONTEXT_NOISE * rng.standard_normal((len(inputs), 1, context.shape[-1]), np.float32)
    return batch


def _member(inputs: list[Any], name: str) -> Any:
    x = layers.Dense(_WIDTHS[0], name=f"{name}_first")(inputs[0])
    x = layers.Dropout(_DROPOUT)(layers.ReLU()(with_extra(x, inputs[1:], f"{name}_first")))
    x = layers.Dense(_WIDTHS[1], activation="relu", name=f"{name}_second")(x)
    small = keras.initializers.RandomNormal(stddev=0.02)
    x = layers.Dense(3 * process.OUTPUTS, kernel_initializer=small, name=f"{name}_last")(x)
    return with_extra(x, inputs[1:], f"{name}_last")
