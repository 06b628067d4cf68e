"""The training loop that every imputation network shares: checkpoints, resuming and early stopping."""

import hashlib
import itertools
import math
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from abpview.base.errors import TrainingError
from abpview.base.files import replacing
from abpview.training.progress import Progress, Report

Batch = dict[str, np.ndarray]
"""The network's inputs by name, and whatever else the loss needs."""
Loss = Callable[[dict[str, Any], Any], Any]
"""From a batch and the network's output to a scalar tensor."""

_CHECKPOINT_VERSION = 1


@dataclass(frozen=True)
class FitPlan:
    stage: str
    """Names the network in progress reports, and its checkpoint."""
    epochs: int
    steps: int
    """Batches in an epoch."""
    seed: int = 0
    patience: int = 8
    """Epochs without a better validation loss before stopping."""
    averaging: float = 0.0
    """Above zero, the weights that count are a moving average that keeps this much at each step."""
    checkpoints: Path | None = None
    """A folder. The state after each epoch is kept there, and a run that finds it goes on from it."""


def fit(
    network: Any,
    optimizer: Any,
    loss: Loss,
    draw: Callable[[np.random.Generator], Batch],
    validation: Sequence[Batch],
    plan: FitPlan,
    report: Report,
) -> list[float]:
    """Train `network` and leave it with its best weights. Returns the validation loss after each epoch.

    The first figure is from before training, and competes with the rest: fine-tuning that only
    does harm changes nothing.
    """
    names = [tensor.name for tensor in network.inputs]
    optimizer.build(network.trainable_variables)
    average = [tf.Variable(weight.numpy()) for weight in network.weights]

    def measure(batch: dict[str, Any], training: bool) -> Any:
        inputs = [batch[name] for name in names]
        return loss(batch, network(inputs if len(inputs) > 1 else inputs[0], training=training))

    @tf.function(reduce_retracing=True)
    def learn(batch: dict[str, Any]) -> Any:
        with tf.GradientTape() as tape:
            value = measure(batch, True)
        optimizer.apply(tape.gradient(value, network.trainable_variables), network.trainable_variables)
        steps = tf.cast(optimizer.iterations, tf.float32)
        for kept, weight in zip(average, network.weights, strict=True):
            kept.assign(weight + tf.minimum(plan.averaging, steps / (steps + 9)) * (kept - weight))
        return value

    judge = tf.function(lambda batch: measure(batch, False), reduce_retracing=True)

    def validate() -> float:
        current = network.get_weights()
        network.set_weights([kept.numpy() for kept in average])
        value = float(np.mean([judge(batch) for batch in validation]))
        network.set_weights(current)
        return value

    best = [tf.Variable(weight.numpy()) for weight in network.weights]
    checkpoint = _Checkpoint(plan, [*network.weights, *optimizer.variables, *average, *best], validation)
    history = checkpoint.restore() or [validate()]
    while len(history) <= plan.epochs and len(history) - 1 - int(np.argmin(history)) < plan.patience:
        done = (len(history) - 1) * plan.steps
        rng = np.random.default_rng([plan.seed, len(history)])
        total = 0.0
        for step in range(1, plan.steps + 1):
            total += float(learn(draw(rng)))
            if step % 10 == 0:
                report(Progress(plan.stage, done + step, plan.epochs * plan.steps))
        if not math.isfinite(total):
            raise TrainingError(f"Training of the {plan.stage} diverged: its loss is no longer a number.")
        history.append(validate())
        if history[-1] < min(history[:-1]):
            for kept, weight in zip(best, average, strict=True):
                kept.assign(weight)
        checkpoint.save(history)
        report(
            Progress(plan.stage, done + plan.steps, plan.epochs * plan.steps, total / plan.steps, history[-1])
        )
    network.set_weights([kept.numpy() for kept in best])
    return history


def cosine_adam(rate: float, plan: FitPlan, weight_decay: float = 0.0) -> Any:
    """AdamW whose rate warms up, then falls to a fiftieth by the plan's last step."""
    total = plan.epochs * plan.steps
    schedule = keras.optimizers.schedules.CosineDecay(
        rate / 20, total, alpha=0.02, warmup_target=rate, warmup_steps=total // 40 + 1
    )
    return keras.optimizers.AdamW(schedule, weight_decay=weight_decay, global_clipnorm=5.0)


class _Checkpoint:
    """Arrays in an .npz file, tied to the plan and the validation data so that no other run takes them up."""

    def __init__(self, plan: FitPlan, variables: list[Any], validation: Sequence[Batch]) -> None:
        digest = hashlib.sha256(repr((plan.epochs, plan.steps, plan.seed, _CHECKPOINT_VERSION)).encode())
        for array in itertools.chain(validation[0].values(), (variable.numpy() for variable in variables)):
            digest.update(np.ascontiguousarray(array).tobytes())
        name = f"{'-'.join(plan.stage.split())}-{digest.hexdigest()[:12]}.npz"
        self._path = plan.checkpoints and plan.checkpoints / name
        self._variables = variables

    def save(self, history: list[float]) -> None:
        if self._path:
            with replacing(self._path) as temporary, temporary.open("wb") as file:
                np.savez(file, *(variable.numpy() for variable in self._variables), history=history)

    def restore(self) -> list[float]:
        if not self._path or not self._path.exists():
            return []
        try:
            with self._path.open("rb") as file, np.load(file) as stored:
                for number, variable in enumerate(self._variables):
                    variable.assign(stored[f"arr_{number}"])
                return stored["history"].tolist()
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise TrainingError(
                f"The checkpoint {self._path} is damaged. Delete it to start afresh."
            ) from error
