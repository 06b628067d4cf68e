"""Trains the `vnet` method: its level network, its V-Net, and then what it claims about its errors."""

import zlib
from collections.abc import Iterable
from dataclasses import replace

import keras
import numpy as np

from abpview.base.errors import TrainingError
from abpview.imputation.levels.first_release import is_first_release
from abpview.imputation.levels.inputs import Extra
from abpview.imputation.method import MethodInfo
from abpview.imputation.methods import vnet
from abpview.models.card import Card
from abpview.models.library import load_model
from abpview.models.model import Model
from abpview.quality.scoring import load_scorer
from abpview.training.appraisal import errors_of, figures_of
from abpview.training.corpus import Example
from abpview.training.export import load_weights, to_onnx
from abpview.training.finishing import appraised, base_model
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained, warn_of_shared_patients
from abpview.training.vnet import wording
from abpview.training.vnet.calibration import calibrated
from abpview.training.vnet.contour_network import contour_network, fit_contour
from abpview.training.vnet.contour_rows import contour_rows
from abpview.training.vnet.first_levels import FirstLevelTrainer
from abpview.training.vnet.levels import LevelTrainer
from abpview.training.vnet.monitors import on_another_monitor
from abpview.training.vnet.parts import EXTRA_LAYERS
from abpview.training.vnet.pools import Pools, pool_of

_LEVEL_RATE, _CONTOUR_RATE = 3e-3, 4e-3
_FINE_TUNING = 0.2
"""Of those rates."""
_MOST_PIECES = 30_000
"""For the V-Net: about 90 hours, and 400 MB."""

Split = tuple[Iterable[Example], Iterable[Example]]
"""Examples to learn from, and examples to be judged on. Each is gone through several times."""


def train(
    request: Request,
    report: Report,
    method: MethodInfo = vnet.METHOD,
    extra: Extra | None = None,
    split: Split | None = None,
) -> Trained:
    """With `extra`, the model of another `method`, which may start from a `vnet` model or one of its own.

    `split` stands in for the records of the request.
    """
    base, base_method = starting_model(request, method)
    first = bool(base and is_first_release(base.card))
    learned, held = split or request.corpora(report, needs_ecg=first)
    keras.utils.set_random_seed(request.seed)
    contour = contour_network(first)
    levels = FirstLevelTrainer(extra) if first else LevelTrainer(extra, base.card if base else None)
    whole = keras.Model([*contour.inputs, *levels.inputs], [*contour.outputs, *levels.outputs])
    if base:
        load_weights(whole, base.graph, fresh=None if base_method is method else EXTRA_LAYERS)
    pieces, held_pieces = (
        gather(learned, levels, False, request.seed),
        gather(held, levels, True, request.seed),
    )
    warn_of_shared_patients(learned, held, report)

    # Extra channels start from nothing, and would not catch up at a fine-tuning rate.
    level_rate = _LEVEL_RATE * (_FINE_TUNING if base and base_method is method else 1)
    efforts = {"levels": levels.fit(level_rate, request, report)}
    # Extra channels never reach the contour. With the base's kept, the two models differ by them alone.
    if not (extra and base):
        rate = _CONTOUR_RATE * (_FINE_TUNING if base else 1)
        efforts["contour"] = fit_contour(contour, pieces, held_pieces, rate, request, report)
    graph = to_onnx(whole)
    card = Card(
        method.name,
        method.name,
        vnet.inputs_of(extra, first),
        base.card.scaling if base else wording.SCALING,
        {"band_factor": 1.0} | levels.parameters(),
        request.provenance(learned, held) | efforts,
        departures=base.card.departures if base and first else wording.DEPARTURES,
    )
    report(Progress("Calibrating the band"))
    factors = calibrated(method, Model(card, graph), held, levels.oldest_s, base)
    card = replace(card, parameters=card.parameters | factors)
    if base:
        card = replace(card, figures={"before": figures_of(errors_of(base_method, base, held))})
    return appraised(method, card, graph, held, report)


def gather(
    examples: Iterable[Example], levels: LevelTrainer | FirstLevelTrainer, held: bool, seed: int
) -> Pools:
    """Give `levels` its rows, and return the V-Net's. Each record also comes as on another monitor."""
    pieces, scorer = Pools(_MOST_PIECES // (4 if held else 1)), load_scorer()
    rng = np.random.default_rng([seed, held])
    for example in examples:
        # All the pieces of a record get the same monitor, so that a reading still bears on the next piece.
        monitor = np.random.default_rng([seed, zlib.crc32(example.name.encode(errors="replace"))])
        steady = example.steadied()
        for augmented, seen in ((False, steady), (True, on_another_monitor(steady, scorer, monitor))):
            pool = pool_of(example.site, augmented)
            levels.add(seen, pool, held, rng)
            pieces.add(pool, contour_rows(seen, rng, augmented), rng)
    if not (len(pieces) and levels.has_rows(held)):
        role = "validation" if held else "training"
        raise TrainingError(f"The {role} records have no stretch of good signal after a cuff reading.")
    return pieces


def starting_model(request: Request, method: MethodInfo) -> tuple[Model | None, MethodInfo]:
    """The model to start from, and the method that runs it. One that neither could run is refused."""
    from_vnet = request.base is not None and load_model(request.base).card.kind == vnet.METHOD.name
    runner = vnet.METHOD if from_vnet else method
    return base_model(request, runner), runner
