"""Fits the three regressions that Ribas Ripoll and Vellido compare their network with."""

from dataclasses import replace

import keras
import numpy as np

from abpview.imputation.methods.ptt_regression import METHOD
from abpview.imputation.transit import CHANNELS, INPUTS
from abpview.models.card import Card
from abpview.models.model import Model
from abpview.training.export import to_onnx
from abpview.training.finishing import appraised
from abpview.training.progress import Progress, Report
from abpview.training.ptt import frames as transit_frames
from abpview.training.request import Request, Trained

_REGRESSORS = {"": "ptt_change", "inverse": "inverse_change", "log": "log_change"}
_DEPARTURE = "One slope for all patients, by least squares through the calibration."


def train(request: Request, report: Report) -> Trained:
    learned, held = request.examples(report)
    report(Progress("Measuring transit times"))
    frames = transit_frames.training_frames(learned, np.random.default_rng(request.seed))
    column = CHANNELS.index(_REGRESSORS[request.variant])
    slopes = np.zeros((len(CHANNELS), 2))
    slopes[column] = np.linalg.lstsq(frames.inputs[:, [column]], frames.moved)[0][0]
    frame = keras.Input((len(CHANNELS),), name="frame")
    layer = keras.layers.Dense(2, use_bias=False, name="regression")
    network = keras.Model(frame, layer(frame))
    layer.set_weights([slopes])
    graph = to_onnx(network)
    training = {
        "frames": len(frames.moved),
        "regressor": CHANNELS[column],
        "slopes": slopes[column].round(2).tolist(),
    }
    card = Card(
        METHOD.name,
        METHOD.name,
        INPUTS,
        transit_frames.SCALING,
        {"mean": [0.0] * len(CHANNELS), "sd": [1.0] * len(CHANNELS)},
        request.provenance(learned, held) | training,
        departures=[*transit_frames.DEPARTURES, _DEPARTURE],
    )
    figures = transit_frames.ieee_figures(Model(card, graph), transit_frames.scoring_frames(held))
    return appraised(METHOD, replace(card, figures=figures), graph, held, report)
