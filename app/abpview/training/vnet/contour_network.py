"""The V-Net proper, which draws the contour of each beat, and its training."""

from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.imputation import contour
from abpview.training.finishing import effort
from abpview.training.fitting import Batch, cosine_adam, fit
from abpview.training.progress import Report
from abpview.training.request import Request
from abpview.training.vnet.contour_rows import cropped
from abpview.training.vnet.parts import WEIGHT_DECAY, laplace_surprise, plan_for
from abpview.training.vnet.pools import Pools
from abpview.training.vnet_layers import vnet

_FILTERS, _FIRST_FILTERS = (16, 16, 32, 48), (16, 32, 32, 48)
_CONVOLUTIONS = (1, 1, 2, 2)
_HUBER_MMHG = 4.0
_BATCH, _MOST_STEPS = 32, 250


def contour_network(first: bool = False) -> Any:
    """From `contour.CHANNELS` to a residual on the unit beat, and the log of its spread.

    With `first`, as abpview 1.0 had it: wider and slower, and no better.
    """
    filters = _FIRST_FILTERS if first else _FILTERS
    wave = keras.Input((None, len(contour.CHANNELS)), name="wave")
    # The wave holds nothing above 16 Hz, so the V-Net can work at 50 Hz for half the cost.
    features = vnet(layers.Conv1D(filters[0], 6, 2, "same", name="stem")(wave), filters, _CONVOLUTIONS)
    shape = layers.Conv1DTranspose(2, 6, 2, "same", kernel_initializer="zeros", name="contour")(features)
    return keras.Model(wave, layers.Rescaling(0.25)(shape))


def fit_contour(
    network: Any, rows: Pools, held: Pools, rate: float, request: Request, report: Report
) -> dict[str, Any]:
    """Returns the effort, for the card."""
    plan = plan_for("V-Net", min(len(rows) // _BATCH + 1, _MOST_STEPS), request)

    def draw(rng: np.random.Generator, pools: Pools = rows) -> Batch:
        return cropped(pools.draw(_BATCH, rng), rng)

    rng = np.random.default_rng(0)
    validation = [draw(rng, held) for _ in range(min(len(held) // _BATCH + 1, 40))]
    history = fit(network, cosine_adam(rate, plan, WEIGHT_DECAY), _loss, draw, validation, plan, report)
    return effort(history, plan, _BATCH)


def _loss(batch: dict[str, Any], output: Any) -> Any:
    """Huber's loss of the contour in mmHg, and the likelihood of its errors under the spread it claims."""
    error = ops.abs(output[..., 0] - batch["residual"])
    mmhg = error * batch["height"]
    huber = ops.where(mmhg < _HUBER_MMHG, mmhg**2 / (2 * _HUBER_MMHG), mmhg - _HUBER_MMHG / 2)
    scored = ops.cast(batch["height"] > 0, "float32")
    surprise = laplace_surprise(error / contour.USUAL_ERROR, output[..., 1])
    return ops.sum(scored * (huber + 0.3 * surprise)) / ops.maximum(ops.sum(scored), 1.0)
