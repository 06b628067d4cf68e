"""Trains the `vnet` method: its level network, its V-Net, and then the width of its band."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import keras
import numpy as np

from abpview.base.errors import TrainingError
from abpview.imputation import change
from abpview.imputation.beat_table import KINDS
from abpview.imputation.method import MethodInfo
from abpview.imputation.methods import vnet
from abpview.models.card import Card
from abpview.models.library import load_model
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.quality.scoring import load_scorer
from abpview.signals.conditioning import FS
from abpview.training.appraisal import errors_of, figures_of, spans_of
from abpview.training.corpus import Example
from abpview.training.export import load_weights, to_onnx
from abpview.training.finishing import appraised, base_model, effort
from abpview.training.fitting import Batch, FitPlan, cosine_adam, fit
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained
from abpview.training.vnet.contour_rows import contour_rows, cropped
from abpview.training.vnet.level_rows import level_rows
from abpview.training.vnet.monitors import on_another_monitor
from abpview.training.vnet.networks import EXTRA_LAYERS, build_networks, contour_loss, level_loss
from abpview.training.vnet.pools import Pools

_EPOCHS = 20
_LEVEL_BATCH, _CONTOUR_BATCH = 512, 32
_LEVEL_STEPS, _CONTOUR_STEPS = 200, 250
_CONTEXT_NOISE = 0.5
"""Blurs what describes the patient, so that the network cannot know its training patients by heart."""
_EVIDENCE_NOISE = 0.4
"""Varies the strength of each kind of evidence, so that the network leans on no single one."""
_SMALL_SITE_HOURS = 10
_BAND = 0.9
_FEW_PATIENTS = 5

_SCALING = (
    "`wave`: the PPG with every beat rescaled from 0 at its foot to 1 at its peak. `change`: each beat's "
    "features less their values at the cuff reading, over their usual change, through arcsinh. The outputs "
    "are a residual on the unit beat with its log spread, the change of systolic, diastolic and mean "
    "pressure in mmHg, and the log of its expected error."
)
_DEPARTURES = [
    "The V-Net draws only each beat's contour, as a residual on a PPG normalised per beat. It works at "
    "50 Hz, is much narrower than the paper's, and does not see the ECG.",
    "Pressures come from a second network, on how each beat's ECG and PPG features differ from those at "
    "the cuff reading. It is the mean of four perceptrons, and counts for less as PPG quality falls.",
    "Each beat is drawn up to 40 ms off its PPG pulse, toward where its R peak puts it.",
    "The losses are Huber's on the contour and absolute error on the pressures, with AdamW, a cosine "
    "schedule and averaged weights.",
    "Readings are derived at random times, and signals are augmented with other monitors' filters, gain "
    "steps, delays and cuff error.",
    "Windows are not excluded for a wide pulse pressure or for being far from the cuff reading.",
    "It predicts its own error, and a factor set on the validation patients makes that a 90% band.",
]


@dataclass(frozen=True)
class Data:
    levels: Pools
    contours: Pools


def train(
    request: Request, report: Report, method: MethodInfo = vnet.METHOD, extra: vnet.Extra | None = None
) -> Trained:
    """With `extra`, the model of another `method`, which may start from a `vnet` model or one of its own."""
    base, base_method = _base(request, method)
    learned, held = ([example.steadied() for example in part] for part in request.examples(report))
    rng = np.random.default_rng(request.seed)
    data = prepared(learned, "training", rng, report, extra)
    held_data = prepared(held, "validation", rng, report, extra)
    keras.utils.set_random_seed(request.seed)
    networks = build_networks(extra)
    if base:
        load_weights(networks.whole, base.graph, fresh=None if base_method is method else EXTRA_LAYERS)
    gently = 0.2 if base else 1.0
    # Extra channels start from nothing, and would not catch up at a fine-tuning rate.
    level_rate = 3e-3 * (gently if base_method is method else 1.0)
    efforts = {
        "levels": fit_levels(networks.levels, data.levels, held_data.levels, level_rate, request, report)
    }
    # Extra channels never reach the contour. With the base's kept, the two models differ by them alone.
    if not (extra and base):
        efforts["contour"] = _fit_contour(
            networks.contour, data.contours, held_data.contours, gently, request, report
        )
    graph = to_onnx(networks.whole)
    card = Card(
        method.name,
        method.name,
        vnet.inputs_of(extra),
        _SCALING,
        {"band_factor": 1.0},
        request.provenance(learned, held) | efforts,
        departures=_DEPARTURES,
    )
    report(Progress("Calibrating the band"))
    card = replace(card, parameters=_calibration(method, Model(card, graph), held, base))
    if base:
        card = replace(card, figures={"before": figures_of(errors_of(base_method, base, held))})
    return appraised(method, card, graph, held, report)


def prepared(
    examples: Sequence[Example],
    role: str,
    rng: np.random.Generator,
    report: Report,
    extra: vnet.Extra | None = None,
    augmented: bool = True,
) -> Data:
    """Rows for both networks. A small site gives more rows an hour, and more versions of each record."""
    data, scorer = Data(Pools(), Pools()), load_scorer()
    hours: Counter[int] = Counter()
    for example in examples:
        hours[example.site] += len(example.abp)
    for done, example in enumerate(examples):
        report(Progress(f"Preparing {role} beats", done, len(examples)))
        small = hours[example.site] < _SMALL_SITE_HOURS * 3600 * FS
        readings = max(len(example.abp) // (12 * FS), 1)
        for version in range(1 + augmented * (3 if small else 1)):
            seen = on_another_monitor(example, scorer, rng) if version else example
            key = (example.site, bool(version))
            weight = (0.6 if not small else 0.4) if version else 1.0
            data.levels.add(key, weight, level_rows(seen, readings, rng, bool(version), extra))
            data.contours.add(key, weight, contour_rows(seen, 1.0 if small else 0.5, rng, bool(version)))
    if not (len(data.levels) and len(data.contours)):
        raise TrainingError(f"The {role} records have no stretch of good ECG and PPG after a cuff reading.")
    return data


def fit_levels(
    network: Any, rows: Pools, held: Pools, rate: float, request: Request, report: Report
) -> dict[str, Any]:
    plan = _plan("level network", min(len(rows) // _LEVEL_BATCH + 1, _LEVEL_STEPS), request)

    kinds = np.array([[name.split(":")[0] in kind for name in change.CHANNELS] for kind in KINDS.values()])
    kinds[:, change.CONTEXT] = False

    def draw(rng: np.random.Generator) -> Batch:
        batch = _as_floats(rows.draw(_LEVEL_BATCH, rng))
        batch["change"] *= 1 + _EVIDENCE_NOISE * rng.standard_normal((_LEVEL_BATCH, len(kinds))) @ kinds
        context = batch["change"][:, change.CONTEXT]
        context += _CONTEXT_NOISE * rng.standard_normal(context.shape, np.float32)
        return batch

    validation = [_as_floats(held.draw(min(len(held), 20_000), np.random.default_rng(0)))]
    history = fit(network, cosine_adam(rate, plan, 0.05), level_loss, draw, validation, plan, report)
    return effort(history, plan, _LEVEL_BATCH)


def _fit_contour(
    network: Any, rows: Pools, held: Pools, gently: float, request: Request, report: Report
) -> dict[str, Any]:
    plan = _plan("V-Net", min(len(rows) // _CONTOUR_BATCH + 1, _CONTOUR_STEPS), request)

    def draw(rng: np.random.Generator, pools: Pools = rows) -> Batch:
        return cropped(pools.draw(_CONTOUR_BATCH, rng), rng)

    rng = np.random.default_rng(0)
    validation = [draw(rng, held) for _ in range(min(len(held) // _CONTOUR_BATCH + 1, 40))]
    history = fit(
        network, cosine_adam(4e-3 * gently, plan, 0.05), contour_loss, draw, validation, plan, report
    )
    return effort(history, plan, _CONTOUR_BATCH)


def _plan(stage: str, steps: int, request: Request) -> FitPlan:
    averaging = 1 - 1 / (2 * steps)
    return FitPlan(stage, request.epochs or _EPOCHS, steps, request.seed, 8, averaging, request.checkpoints)


def _as_floats(rows: Batch) -> Batch:
    return {name: values.astype(np.float32) for name, values in rows.items()}


def _base(request: Request, method: MethodInfo) -> tuple[Model | None, MethodInfo]:
    """The model to start from, and the method that runs it. One that neither could run is refused."""
    from_vnet = request.base is not None and load_model(request.base).card.kind == vnet.METHOD.name
    runner = vnet.METHOD if from_vnet else method
    return base_model(request, runner), runner


def _calibration(
    method: MethodInfo, model: Model, held: Sequence[Example], base: Model | None
) -> dict[str, float]:
    """The factor with which the band holds 90% of the true samples, and the oldest reading that was tried."""
    assert method.with_model
    estimator = method.with_model(model)
    ratios: list[np.ndarray] = []
    ages_s: list[np.ndarray] = []
    for example in held:
        answered = (example.stretch.faults(with_ecg=True) == 0) & np.isfinite(example.abp)
        for span in spans_of(example, change.OLDEST_S):
            if not isinstance(answer := estimator(span), Reason):
                assert answer.high is not None
                scored = answered[span.part]
                ratios.append(
                    (np.abs(answer.abp - example.abp[span.part]) / (answer.high - answer.abp))[scored]
                )
                ages_s.append(span.age_s(span.start + np.flatnonzero(scored)))
    if not sum(map(len, ratios)):
        raise TrainingError(
            "No beat of the validation records could be scored, so no band can be calibrated."
        )
    factor = float(np.quantile(np.concatenate(ratios), _BAND))
    if base and len({example.subject for example in held}) < _FEW_PATIENTS:
        # So few patients may widen the band, but cannot show that a narrower one is safe.
        factor = max(factor, base.card.parameters["band_factor"])
    oldest_s = min(float(np.quantile(np.concatenate(ages_s), 0.99)), change.OLDEST_S)
    return {"band_factor": round(factor, 3), "valid_for_s": 30 * max(round(oldest_s / 30), 1)}
