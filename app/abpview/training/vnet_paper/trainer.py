"""Trains the V-Net as Hill et al. (2021) did: their windows, exclusions, width, loss and optimiser."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import keras
import numpy as np
from keras import layers, ops

from abpview.agreement.exclusions import exclusions
from abpview.base.errors import TrainingError
from abpview.imputation.methods import vnet_paper
from abpview.imputation.methods.ppg_scaling import scaled
from abpview.models.card import Card
from abpview.signals.beats import find_pulses
from abpview.signals.conditioning import FS, WINDOW
from abpview.signals.signal import Bools, Floats, Ints
from abpview.training.corpus import Example
from abpview.training.export import load_weights, to_onnx
from abpview.training.finishing import appraised, base_model, effort
from abpview.training.fitting import Batch, FitPlan, fit
from abpview.training.precision import fastest_precision
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained
from abpview.training.vnet_layers import vnet

_FILTERS = (16, 32, 64, 128, 256)
_CONVOLUTIONS = (1, 2, 3, 3, 3)
_BATCH = 32
_CROP = 8 * FS
_MOST_STEPS = 200
_ACTIVATION_PENALTY = 0.0005
_OUTPUT_MMHG = 10.0

_DEPARTURES = [
    "Trained on other records and, unless the command says otherwise, for up to 100 epochs "
    "of at most 200 batches each rather than whole passes over the data.",
    "Widths, depths and kernels are the authors', but the network has 1.9 million weights to their 2.2.",
    "A batch holds 8 s cut at random from each of 32 scaled windows, which is more than the network's reach "
    "and gives four times the steps for the same work. Imputation runs on whole 32 s windows.",
    "Each window gets a derived cuff reading from a random time in the 5 minutes before it, not from a "
    "fixed 5-minute grid, because the records are short.",
    "The weights kept are a moving average over the last few hundred steps.",
    "The last layer's output is in units of 10 mmHg. Its L2 penalty is on the mean square in mmHg: the paper "
    "does not say whether it sums or averages over samples.",
    "Nadam has Keras 3's momentum schedule, which has no setting for the paper's decay of 0.004.",
    "The running mean and standard deviation are accumulated over the training windows and then fixed.",
    "The cuff's age is capped at 5 minutes, and scaled ECG and PPG at 100 interquartile ranges.",
    "Beats come from abpview's detectors, and PPG quality from its own model, made from rule-made labels.",
    "Pulse pressure and distance from the cuff are judged on a window's median beat, and a trace is flat "
    "after 0.25 s without change rather than two samples.",
    "The delay between PPG and arterial pressure is followed beat by beat, not by one shift.",
    "Windows are taken every 16 s and faded into each other; the paper scores each on its own.",
    "Validation uses other patients, not 10% of the training data.",
]


@dataclass(frozen=True, eq=False)
class PaperWindows:
    """A row for each 32 s window. Waves are float16, so that hundreds of hours fit in memory."""

    waves: Floats
    constants: Floats
    residual: Floats
    """The true pressure less PPG scaling."""
    extremes: Bools
    """The true systolic and diastolic points."""
    mean_abp: Floats

    def __len__(self) -> int:
        return len(self.waves)

    def batch(self, rows: Ints, rng: np.random.Generator, parameters: dict[str, list[float]]) -> Batch:
        offsets = rng.integers(WINDOW - _CROP + 1, size=len(rows))
        crop = rows[:, None], offsets[:, None] + np.arange(_CROP)
        constants = self.constants[rows]
        constants[:, 0] += offsets / FS
        return {
            "window": vnet_paper.network_input(self.waves[crop], constants, parameters),
            "residual": self.residual[crop].astype(np.float32),
            "extremes": self.extremes[crop].astype(np.float32),
        }


def train(request: Request, report: Report) -> Trained:
    base = base_model(request, vnet_paper.METHOD)
    learned, held = request.examples(report)
    rng = np.random.default_rng(request.seed)
    windows, held_windows = valid_windows(learned, rng, report), valid_windows(held, rng, report)
    parameters = base.card.parameters if base else _standardisation(windows)
    keras.utils.set_random_seed(request.seed)
    network = build_network()
    if base:
        load_weights(network, base.graph)
    steps = min(-(-len(windows) * WINDOW // (_CROP * _BATCH)), _MOST_STEPS)
    plan = FitPlan(
        "paper V-Net", request.epochs or 100, steps, request.seed, 8, 0.995, request.checkpoints
    )  # fmt: skip
    checked = rng.permutation(len(held_windows))[: 32 * _BATCH]
    history = fit(
        network,
        keras.optimizers.Nadam(0.001, beta_1=0.9, beta_2=0.999),
        two_part_loss,
        lambda rng: windows.batch(rng.integers(len(windows), size=_BATCH), rng, parameters),
        [
            held_windows.batch(rows, rng, parameters)
            for rows in np.array_split(checked, -(-len(checked) // _BATCH))
        ],
        plan,
        report,
    )
    card = Card(
        request.method,
        request.method,
        vnet_paper.INPUTS,
        "ECG and PPG less their window's median, over its IQR; then every channel less `mean`, over `sd`. "
        "The output is in mmHg, and is added to PPG scaling.",
        parameters,
        request.provenance(learned, held) | {"windows": len(windows)} | effort(history, plan, _BATCH),
        departures=_DEPARTURES,
    )
    return appraised(vnet_paper.METHOD, card, to_onnx(network), held, report)


def build_network() -> Any:
    window = keras.Input((None, len(vnet_paper.CHANNELS)), name="window")
    with fastest_precision():
        features = vnet(window, _FILTERS, _CONVOLUTIONS, dropout=0.2)
    residual = layers.Conv1D(1, 1, kernel_initializer="zeros", name="residual")(features)
    return keras.Model(window, layers.Rescaling(_OUTPUT_MMHG)(residual))


def two_part_loss(batch: dict[str, Any], output: Any) -> Any:
    """Squared error of the whole wave, plus that at systole and diastole, plus the activation penalty."""
    square = ops.square(output[..., 0] - batch["residual"])
    at_extremes = ops.sum(square * batch["extremes"]) / ops.maximum(ops.sum(batch["extremes"]), 1.0)
    return ops.mean(square) + at_extremes + _ACTIVATION_PENALTY * ops.mean(ops.square(output))


def valid_windows(examples: Sequence[Example], rng: np.random.Generator, report: Report) -> PaperWindows:
    """The windows, 16 s apart, that pass every exclusion rule of the paper."""
    rows: list[tuple[Any, ...]] = []
    for done, example in enumerate(examples):
        report(Progress("Choosing windows", done, len(examples)))
        rows += _windows_of(example, rng)
    if not rows:
        raise TrainingError("No 32 s window of these records passes the exclusion rules of the paper.")
    means = np.array([row[-1] for row in rows])
    low, high = np.quantile(means, [0.0001, 0.999], method="nearest")
    usual = [row for row, mean in zip(rows, means, strict=True) if low <= mean <= high]
    return PaperWindows(
        *(np.array([row[column] for row in usual]) for column in range(len(fields(PaperWindows))))
    )


def _windows_of(example: Example, rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    stretch, positions = example.stretch, example.readings[:, 0]
    faults, pulses = stretch.faults(with_ecg=True), find_pulses(example.abp)
    extremes = np.zeros(len(example.abp), bool)
    extremes[pulses.peak] = extremes[pulses.foot] = True
    for start in range(int(positions[0]), len(example.abp) - WINDOW + 1, WINDOW // 2):
        part = slice(start, start + WINDOW)
        recent = np.flatnonzero((positions <= start) & (positions >= part.stop - vnet_paper.OLDEST_S * FS))
        if not len(recent) or faults[part].any():
            continue
        cuff, abp, ppg = example.reading(rng.choice(recent)), example.abp[part], stretch.ppg[part]
        if not exclusions(abp, ppg, cuff.sys):
            yield (
                vnet_paper.waves_of(stretch, np.array([start]))[0].astype(np.float16),
                vnet_paper.constants_of(stretch, start, cuff),
                (abp - scaled(ppg, cuff.sys, cuff.dia)).astype(np.float16),
                extremes[part],
                abp.mean(),
            )


def _standardisation(windows: PaperWindows) -> dict[str, list[float]]:
    """Each channel's running mean and standard deviation, once every window has gone by."""
    medians = np.nan_to_num(np.ma.median(np.ma.masked_invalid(windows.constants), axis=0).filled(0)).tolist()
    sums = np.zeros((2, len(vnet_paper.CHANNELS)))
    for row in range(len(windows)):
        window = vnet_paper.unscaled_input(windows.waves[[row]], windows.constants[[row]], medians)[0]
        sums += window.mean(axis=0, dtype=float), np.square(window, dtype=float).mean(axis=0)
    mean, square = sums / len(windows)
    sd = np.sqrt(np.maximum(square - mean**2, 0))
    return {"mean": mean.tolist(), "sd": np.where(sd > 1e-3, sd, 1).tolist(), "medians": medians}
