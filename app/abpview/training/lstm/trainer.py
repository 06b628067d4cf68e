"""Trains the LSTM of Sideris et al. (2016): on many patients, as Hill et al. did, or on one, as they did."""

from typing import Any

from abpview.base.errors import TrainingError
from abpview.imputation.methods import lstm
from abpview.imputation.personal import personal_parameters
from abpview.models.card import Card
from abpview.models.model import Model
from abpview.records.record import Record
from abpview.signals.conditioning import FS
from abpview.training.appraisal import errors_of, figures_of
from abpview.training.corpus import examples_of
from abpview.training.finishing import appraised, base_model
from abpview.training.fitting import FitPlan
from abpview.training.lstm.detrended import Detrended, detrended_windows, paper_figures
from abpview.training.lstm.networks import fit_linear, fit_lstm
from abpview.training.lstm.this_patient import THIS_PATIENT, only_record, require_learnable
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained
from abpview.training.sources import describe

_SCALING = (
    "The PPG of each 32 s, less its least-squares line, over its standard deviation. "
    "The output is in mmHg about zero, and is added to the cuff's mean pressure."
)
_DEPARTURES = [
    "Signals are at 100 Hz and low-passed at 16 Hz, not at 125 Hz.",
    "The line is fitted to each 32 s, not to the whole record, so that no sample depends on distant ones.",
    "The PPG is also divided by its standard deviation, because monitors differ in gain.",
    "The paper scores detrended pressure. Here the last cuff reading's mean is added back, to give mmHg.",
    "The true pressure is slid to meet the PPG before training.",
]
_LSTM_DEPARTURES = [
    "The LSTM reads one sample a step and answers at every step, rather than once for each sliding window. "
    "It learns on 3 s pieces, of which the first second does not count.",
    "The paper gives no sizes. Here: 128 units (as Hill et al. chose), dropout 0.1, learning rate 0.003.",
    "The weights kept are a moving average over the last steps.",
]
_LINEAR_DEPARTURES = ["The paper gives no window length. Here it is 1 s, and the fit has a trace of ridge."]
_POPULATION = "One model for all patients, as Hill et al. (2021) trained for comparison, not one for each."
_PATIENCE = 12
"""On many patients the loss rests for some ten epochs before it falls again."""
_SHARES = (0.8, 0.9)
"""Where a patient's record stops training, and where it stops validating."""


def train(request: Request, report: Report) -> Trained:
    if request.variant == THIS_PATIENT:
        return train_personal(only_record(request), request, report)
    base = base_model(request, lstm.METHOD)
    learned, held = request.examples(report)
    report(Progress("Choosing windows"))
    windows = detrended_windows(learned, "the training records")
    held_windows = detrended_windows(held, "the validation records")
    training = request.provenance(learned, held) | {"windows": len(windows)}
    if request.variant == "linear":
        graph, departures = fit_linear(windows), _LINEAR_DEPARTURES
    else:
        plan = _plan(request.epochs or 100, min(len(windows), 100), _PATIENCE, request)
        graph, effort = fit_lstm(windows, held_windows, plan, base, report)
        training, departures = training | effort, _LSTM_DEPARTURES
    figures = {"detrended": _on_paper_terms(graph, held_windows)}
    card = Card("lstm", "lstm", lstm.INPUTS, _SCALING, {}, training, figures,
                [_POPULATION, *_DEPARTURES, *departures])  # fmt: skip
    return appraised(lstm.METHOD, card, graph, held, report)


def train_personal(record: Record, request: Request, report: Report) -> Trained:
    """The paper's way: 80% of the record trains, the next 10% validates, and the last 10% is scored."""
    require_learnable(record)
    base = base_model(request, lstm.METHOD)
    report(Progress("Reading the record"))
    examples = list(examples_of(record))
    trains, validates = (round(share * record.duration_s * FS) for share in _SHARES)
    windows = detrended_windows(examples, "the first 80% of the record", 0, trains, 8 * FS)
    checked = detrended_windows(examples, "the record from 80 to 90%", trains, validates)
    scored = detrended_windows(examples, "the last 10% of the record", validates)
    epochs = request.epochs or 10
    # The paper trains for a fixed number of epochs, so patience never runs out.
    graph, effort = fit_lstm(windows, checked, _plan(epochs, 50, epochs + 1, request), base, report)
    report(Progress("Scoring the model"))
    errors = errors_of(lstm.METHOD, _model(graph), examples, since=validates)
    if not len(errors.model):
        raise TrainingError("No beat in the last 10% of the record can be scored.")
    figures = figures_of(errors) | {
        "detrended": _on_paper_terms(graph, scored),
        "detrended_by_linear_regression": _on_paper_terms(fit_linear(windows), scored),
    }
    training = request.provenance(examples, []) | {"validation": describe(examples)} | effort
    parameters = personal_parameters(record, validates / FS)
    departures = [*_DEPARTURES, *_LSTM_DEPARTURES]
    return Trained(
        Card("lstm", "lstm", lstm.INPUTS, _SCALING, parameters, training, figures, departures), graph
    )


def _plan(epochs: int, steps: int, patience: int, request: Request) -> FitPlan:
    return FitPlan("LSTM", epochs, steps, request.seed, patience, 0.98, request.checkpoints)


def _model(graph: bytes) -> Model:
    return Model(Card("lstm", "lstm", lstm.INPUTS), graph)


def _on_paper_terms(graph: bytes, windows: Detrended) -> dict[str, Any]:
    return paper_figures(_model(graph), windows)
