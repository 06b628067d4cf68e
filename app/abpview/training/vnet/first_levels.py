"""Fine-tunes the level network of a model that abpview 1.0 trained, which keeps the form it had."""

from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.imputation.beat_table import KINDS
from abpview.imputation.levels import first_change, first_release
from abpview.imputation.levels.inputs import Extra
from abpview.signals.conditioning import FS
from abpview.training.corpus import Example
from abpview.training.finishing import effort
from abpview.training.fitting import Batch, cosine_adam, fit
from abpview.training.progress import Report
from abpview.training.request import Request
from abpview.training.vnet.first_rows import level_rows
from abpview.training.vnet.parts import WEIGHT_DECAY, laplace_surprise, level_inputs, plan_for, with_extra
from abpview.training.vnet.pools import Pools, is_augmented

_MEMBERS, _WIDTH = 4, 96
_MOVED_MMHG = 5.0
_PRESSURE_WEIGHTS = (0.25, 0.4, 0.35)
"""Systolic pressure moves most, and would otherwise have the loss to itself."""
_BATCH, _MOST_STEPS, _MOST_ROWS = 512, 200, 1_500_000
_READING_EVERY = 12 * FS
_CONTEXT_NOISE, _EVIDENCE_NOISE = 0.5, 0.4
"""As in `level_network.blurred`."""


class FirstLevelTrainer:
    """Has the methods of `LevelTrainer`."""

    oldest_s = first_change.OLDEST_S

    def __init__(self, extra: Extra | None) -> None:
        self._extra = extra
        self._rows = {False: Pools(_MOST_ROWS), True: Pools(_MOST_ROWS // 4)}
        self.inputs = level_inputs(first_release.INPUT, first_change.CHANNELS, extra)
        members = [
            layers.Rescaling(_MOVED_MMHG)(_perceptron(self.inputs, _WIDTH, f"member{number}"))
            for number in range(_MEMBERS)
        ]
        log_error = layers.Rescaling(1.0, offset=1.0)(_perceptron(self.inputs, _WIDTH // 3, "error"))
        self.outputs = [layers.Average()(members), log_error]
        self._network = keras.Model(self.inputs if extra else self.inputs[0], [log_error, *members])

    def add(self, example: Example, pool: int, held: bool, rng: np.random.Generator) -> None:
        readings = max(len(example.abp) // _READING_EVERY, 1)
        self._rows[held].add(pool, level_rows(example, readings, rng, is_augmented(pool), self._extra), rng)

    def has_rows(self, held: bool) -> bool:
        return len(self._rows[held]) > 0

    def fit(self, rate: float, request: Request, report: Report) -> dict[str, Any]:
        rows, held = self._rows[False], self._rows[True]
        plan = plan_for("level network", min(len(rows) // _BATCH + 1, _MOST_STEPS), request)
        columns = [name.split(":")[0] for name in first_change.CHANNELS]
        kinds = np.array([[column in kind for column in columns] for kind in KINDS.values()])
        kinds[:, first_change.CONTEXT] = False

        def draw(rng: np.random.Generator) -> Batch:
            batch = _as_floats(rows.draw(_BATCH, rng))
            batch["change"] *= 1 + _EVIDENCE_NOISE * rng.standard_normal((_BATCH, len(kinds))) @ kinds
            context = batch["change"][:, first_change.CONTEXT]
            context += _CONTEXT_NOISE * rng.standard_normal(context.shape, np.float32)
            return batch

        validation = [_as_floats(held.draw(min(len(held), 20_000), np.random.default_rng(0)))]
        optimizer = cosine_adam(rate, plan, WEIGHT_DECAY)
        return effort(fit(self._network, optimizer, _loss, draw, validation, plan, report), plan, _BATCH)

    def parameters(self) -> dict[str, Any]:
        return {}


def _loss(batch: dict[str, Any], output: Any) -> Any:
    """Each member's absolute error, and the likelihood of their mean's errors under the size it claims."""
    log_error, members = output[0], ops.stack(output[1:])
    absolute = ops.mean(ops.abs(members - batch["moved"]), axis=(0, 1))
    surprise = laplace_surprise(ops.abs(ops.mean(members, axis=0) - batch["moved"]), log_error)
    return ops.sum(absolute * ops.array(_PRESSURE_WEIGHTS)) + 0.3 * ops.mean(surprise)


def _perceptron(inputs: list[Any], width: int, name: str) -> Any:
    x = layers.Dense(width, name=f"{name}_first")(inputs[0])
    x = layers.ReLU()(with_extra(x, inputs[1:], f"{name}_first"))
    x = layers.Dense(width, activation="relu", name=f"{name}_second")(layers.Dropout(0.1)(x))
    x = layers.Dense(3, kernel_initializer="zeros", name=f"{name}_last")(layers.Dropout(0.1)(x))
    return with_extra(x, inputs[1:], f"{name}_last")


def _as_floats(rows: Batch) -> Batch:
    return {name: values.astype(np.float32) for name, values in rows.items()}
