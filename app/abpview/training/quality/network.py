"""The quality CNN in Keras: three convolutions, as in Hill et al. (2021)."""

import math
from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.labelling.examples import Examples
from abpview.quality.features import CHANNELS, INPUT, LENGTH, cell_features
from abpview.signals.signal import Floats
from abpview.training.export import load_weights, to_onnx
from abpview.training.progress import Progress, Report

_FEATURE_BATCH = 2048


def fit_network(
    training: Examples,
    held_out: Examples,
    report: Report,
    *,
    start: bytes | None,
    epochs: int,
    batch: int,
    learning_rate: float,
    seed: int,
) -> bytes:
    """The trained network as ONNX, begun from the graph `start` or from nothing.

    `held_out` is only watched: it never stops training, so figures measured on it stay honest.
    """
    keras.backend.clear_session()
    keras.utils.set_random_seed(seed)
    network = _network()
    if start is not None:
        load_weights(network, start)
    steps = epochs * math.ceil(len(training) / batch)
    schedule = keras.optimizers.schedules.CosineDecay(learning_rate, steps)
    network.compile(keras.optimizers.AdamW(schedule, weight_decay=0.02), _loss, jit_compile=False)

    def after_epoch(epoch: int, logs: dict[str, float]) -> None:
        report(Progress("Training", epoch + 1, epochs, float(logs["loss"]), float(logs["val_loss"])))

    report(Progress("Training", 0, epochs))
    network.fit(
        _features(training),
        training.targets,
        batch_size=batch,
        epochs=epochs,
        validation_data=(_features(held_out), held_out.targets),
        validation_batch_size=512,
        callbacks=[keras.callbacks.LambdaCallback(on_epoch_end=after_epoch)],
        verbose=0,
    )
    return to_onnx(network)


def _network() -> keras.Model:
    """Each unit of the last convolution sees 2.4 s; the pooling keeps the average and the worst of them."""
    cell = keras.Input((LENGTH, len(CHANNELS)), name=INPUT)
    x = layers.Conv1D(16, 8, strides=2, padding="same", activation="relu", name="first")(cell)
    x = layers.MaxPooling1D(2)(x)
    x = layers.Conv1D(32, 7, padding="same", activation="relu", name="second")(x)
    x = layers.MaxPooling1D(2)(x)
    x = layers.Conv1D(32, 11, padding="same", activation="relu", name="third")(x)
    x = layers.Concatenate()([layers.GlobalAveragePooling1D()(x), layers.GlobalMaxPooling1D()(x)])
    x = layers.Dense(32, activation="relu", name="hidden")(x)
    return keras.Model([cell], layers.Dense(1, activation="sigmoid", name="score")(x))


def _loss(target: Any, score: Any) -> Any:
    """Cross-entropy, which barely tells 0.90 from 0.97, plus the error in log-odds for valid cells."""
    target = ops.reshape(target, (-1, 1))
    wanted, given = (ops.log(p / (1 - p)) for p in (ops.clip(x, 0.01, 0.99) for x in (target, score)))
    ranking = target[:, 0] * keras.losses.huber(wanted, given, delta=0.5)
    return keras.losses.binary_crossentropy(target, score) + 0.3 * ranking


def _features(examples: Examples) -> Floats:
    starts = range(0, len(examples), _FEATURE_BATCH)
    return np.concatenate([cell_features(examples.cells[at : at + _FEATURE_BATCH]) for at in starts])
