"""Trains the Conv1D-LSTM, and scores it both on its paper's split and on patients it has never seen."""

from dataclasses import replace
from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.imputation.methods.conv_lstm import INPUTS, METHOD, POINTS
from abpview.models.card import Card
from abpview.models.model import Model
from abpview.training.conv_lstm.samples import paper_figures, samples_of
from abpview.training.export import load_weights, to_onnx
from abpview.training.finishing import appraised, base_model, effort
from abpview.training.fitting import FitPlan, cosine_adam, fit
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained

_CONVOLUTIONS = ((64, 2), (32, 4), (16, 6), (16, 4))
"""Kernels and their size."""
_UNITS = 32
_OUTPUT_MMHG = {"systolic": (15.0, 120.0), "diastolic": (10.0, 65.0)}
"""The scale and offset of each network's output."""
_TESTED_SHARE = 0.23
_BATCH = 64
_MOST_STEPS = 500
_MOST_CHECKED = 4096
_DEPARTURES = [
    "Signals are at 100 Hz and low-passed at 16 Hz, not 20; the high-pass filters are moving averages.",
    "Each pair of cycles is scaled to zero mean and unit variance, because monitors differ in gain.",
    "R peaks come from abpview's detector, and signal that fails its quality rules is left out.",
    "The paper gives no LSTM size, pooling size, optimiser or batch size. Here: 32 units, pooling by 2, Adam "
    "with a cosine schedule from 0.003, squared error, batches of 64.",
    "The systolic and the diastolic network share no weights, but train together and lie in one file.",
    "One run, not the best of ten folds. 5% of the training samples choose the epoch, not the test set.",
    "In use, every pulse gets an estimate from the two R-R intervals that end with its own.",
]


def train(request: Request, report: Report) -> Trained:
    base = base_model(request, METHOD)
    learned, held = request.examples(report)
    report(Progress("Cutting cardiac cycles"))
    samples, strangers = samples_of(learned), samples_of(held)
    order = np.random.default_rng(request.seed).permutation(len(samples))
    tested, rows = np.split(order, [round(_TESTED_SHARE * len(order))])
    checked, rows = np.split(rows, [len(rows) // 20 + 1])
    keras.utils.set_random_seed(request.seed)
    network = build_network(with_rr=request.variant != "without-rr")
    if base:
        load_weights(network, base.graph)
    steps = min(-(-len(rows) // _BATCH), _MOST_STEPS)
    plan = FitPlan("Conv1D-LSTM", request.epochs or 40, steps, request.seed, checkpoints=request.checkpoints)
    history = fit(
        network,
        cosine_adam(0.003, plan),
        lambda batch, output: ops.mean(ops.square(output - batch["levels"])),
        lambda rng: samples.batch(rng.choice(rows, _BATCH)),
        [samples.batch(checked[at : at + 256]) for at in range(0, min(len(checked), _MOST_CHECKED), 256)],
        plan,
        report,
    )
    graph = to_onnx(network)
    card = Card(
        METHOD.name,
        METHOD.name,
        INPUTS,
        "ECG and PPG high-passed, two R-R intervals resampled to 200 points, less their mean, over their "
        "standard deviation. The outputs are systolic and diastolic pressure in mmHg.",
        training=request.provenance(learned, held) | {"samples": len(rows)} | effort(history, plan, _BATCH),
        departures=_DEPARTURES,
    )
    model, usual = Model(card, graph), np.median(samples.levels[rows], axis=0)
    figures = {
        "same_patients_as_in_training": paper_figures(model, samples, tested, usual),
        "other_patients": paper_figures(model, strangers, np.arange(len(strangers)), usual),
    }
    card = replace(card, training=card.training | {"usual_mmhg": usual.round(1).tolist()}, figures=figures)
    return appraised(METHOD, card, graph, held, report)


def build_network(with_rr: bool) -> Any:
    waves = [keras.Input((POINTS, 1), name=name) for name in ("ecg", "ppg")]
    rr = keras.Input((2,), name="rr")
    # Without the intervals the input stays, at zero, so that both forms run alike.
    intervals = layers.Rescaling(5.0 * with_rr, -3.5 * with_rr)(rr)
    outputs = []
    for name, (scale, offset) in _OUTPUT_MMHG.items():
        x = layers.Concatenate()([_branch(wave, f"{name}_{wave.name}") for wave in waves])
        x = layers.BatchNormalization(momentum=0.95, name=f"{name}_norm")(x)
        x = layers.LSTM(_UNITS, unroll=True, name=f"{name}_lstm")(x)
        x = layers.Dropout(0.2)(layers.Concatenate()([x, intervals]))
        x = layers.Dense(16, "elu", name=f"{name}_hidden")(x)
        outputs.append(layers.Rescaling(scale, offset)(layers.Dense(1, name=name)(x)))
    return keras.Model([*waves, rr], layers.Concatenate()(outputs))


def _branch(x: Any, name: str) -> Any:
    for depth, (kernels, size) in enumerate(_CONVOLUTIONS):
        x = layers.Conv1D(kernels, size, 2, use_bias=False, name=f"{name}{depth}")(x)
        x = layers.Activation("elu")(layers.BatchNormalization(momentum=0.95, name=f"{name}{depth}_norm")(x))
    return layers.MaxPooling1D(2)(x)
