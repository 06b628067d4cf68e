"""Trains the network of Ribas Ripoll and Vellido: two layers pretrained as Boltzmann machines, then tuned."""

from dataclasses import replace
from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.imputation.methods.ptt_rbm import METHOD
from abpview.imputation.transit import CHANNELS, INPUTS
from abpview.models.card import Card
from abpview.models.model import Model
from abpview.signals.signal import Floats
from abpview.training.export import load_weights, to_onnx
from abpview.training.finishing import appraised, base_model, effort
from abpview.training.fitting import Batch, FitPlan, fit
from abpview.training.progress import Progress, Report
from abpview.training.ptt import frames as transit_frames
from abpview.training.ptt.boltzmann import pretrain
from abpview.training.request import Request, Trained

_UNITS = 10
_PRETRAINING_RATES = (0.001, 0.002)
_PRETRAINING_EPOCHS = 10
_MOST_PRETRAINED = 25_000
_BATCH = 256
_OUTPUT_MMHG = 10.0
_DEPARTURES = [
    "The paper does not list its inputs. Here they are the frame's transit time, that at calibration, the "
    "change in it, in its inverse and in its logarithm, and the reading's systolic and diastolic pressure.",
    "Its two learning rates are taken as those of the first and the second machine. Momentum is 0.9 and "
    "weight decay 0.0002; it gives neither.",
    "It does not describe the supervised stage. Here that is Adam at 0.001 on the absolute error, "
    "with one network for both pressures.",
]


def train(request: Request, report: Report) -> Trained:
    base = base_model(request, METHOD)
    learned, held = request.examples(report)
    report(Progress("Measuring transit times"))
    rng = np.random.default_rng(request.seed)
    frames, held_frames = (transit_frames.training_frames(examples, rng) for examples in (learned, held))
    spread = np.maximum(frames.inputs.std(axis=0), 1e-4)
    parameters = (
        base.card.parameters if base else {"mean": frames.inputs.mean(axis=0).tolist(), "sd": spread.tolist()}
    )

    def batch(source: transit_frames.Frames, rows: Any) -> Batch:
        scaled = (source.inputs[rows] - parameters["mean"]) / parameters["sd"]
        return {"frame": scaled.astype(np.float32), "moved": source.moved[rows]}

    network = _network()
    if base:
        load_weights(network, base.graph)
    else:
        report(Progress("Pretraining Boltzmann machines"))
        _pretrain(network, batch(frames, rng.permutation(len(frames.moved))[:_MOST_PRETRAINED])["frame"], rng)
    steps = max(len(frames.moved) // _BATCH, 50)
    plan = FitPlan(
        "transit-time network", request.epochs or 40, steps, request.seed, 8, 0.99, request.checkpoints
    )
    history = fit(
        network,
        keras.optimizers.Adam(0.001),
        lambda batch, output: ops.mean(ops.abs(output - batch["moved"])),
        lambda rng: batch(frames, rng.integers(len(frames.moved), size=_BATCH)),
        [batch(held_frames, slice(None))],
        plan,
        report,
    )
    graph = to_onnx(network)
    card = Card(
        METHOD.name,
        METHOD.name,
        INPUTS,
        transit_frames.SCALING,
        parameters,
        request.provenance(learned, held) | {"frames": len(frames.moved)} | effort(history, plan, _BATCH),
        departures=[*transit_frames.DEPARTURES, *_DEPARTURES],
    )
    figures = transit_frames.ieee_figures(Model(card, graph), transit_frames.scoring_frames(held))
    return appraised(METHOD, replace(card, figures=figures), graph, held, report)


def _network() -> Any:
    x = frame = keras.Input((len(CHANNELS),), name="frame")
    for depth in range(len(_PRETRAINING_RATES)):
        x = layers.Dense(_UNITS, "sigmoid", kernel_initializer="zeros", name=f"machine{depth}")(x)
    change = layers.Dense(2, kernel_initializer="zeros", name="change")(x)
    return keras.Model(frame, layers.Rescaling(_OUTPUT_MMHG)(change))


def _pretrain(network: Any, data: Floats, rng: np.random.Generator) -> None:
    """Each machine learns what the one below it makes of the data, and becomes that layer."""
    for depth, rate in enumerate(_PRETRAINING_RATES):
        machine = pretrain(data, _UNITS, rate, _PRETRAINING_EPOCHS, depth == 0, rng)
        network.get_layer(f"machine{depth}").set_weights([machine.weights, machine.hidden_bias])
        data = machine.hidden(data)
