"""Teaches the V-Net vasopressor rates (Lee et al. 2022), and checks that any gain is due to them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abpview.base.errors import TrainingError
from abpview.imputation.methods.vnet_drugs import EXTRA, METHOD
from abpview.imputation.personal import personal_parameters
from abpview.models.library import active_model
from abpview.models.model import Model
from abpview.records.events import VASOPRESSOR_UNITS
from abpview.records.opening import open_record
from abpview.signals.conditioning import FS
from abpview.training.appraisal import errors_of, figures_of
from abpview.training.corpus import Example
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained
from abpview.training.sources import Corpus, record_paths
from abpview.training.vnet import trainer as vnet

_SHARES = (0.6, 0.8)
"""Where one patient's record stops training, and where it stops validating."""
_DEPARTURES = [
    "Lee et al. add the rates to the published V-Net. Here they go to the default method's level network, "
    "whose departures from Hill et al. follow.",
    "When it starts from another model, only the level network learns; the V-Net stays as it is.",
    "They do not say how a rate is encoded. Here each drug gives its rate on a log scale, and the change "
    "since the cuff reading of that rate smoothed over 30 s and over 120 s.",
    "A drug that never ran in training is ignored: see `drug_hours`.",
]
_ONE_PATIENT = (
    "Trained on one patient and validated on a later part of the same record, so it holds for that patient "
    "alone, and its figures say nothing about another."
)


def train(request: Request, report: Report) -> Trained:
    """Starts from the `vnet` model in use, unless the request names another or asks for none."""
    if request.base is None and request.variant != "from-scratch":
        request = replace(request, base=active_model("vnet"))
    paths = [one for path in request.paths for one in record_paths(path)]
    personal = len(paths) == 1 and not request.validation
    needs_ecg = "ecg" in METHOD.needs_with(vnet.starting_model(request, METHOD)[0])
    if personal:
        learned, held = _split_in_time(list(Corpus.under(paths, report, needs_ecg)))
    else:
        learned, held = map(list, request.corpora(report, needs_ecg))
    hours = drug_hours(learned)
    if not hours:
        raise TrainingError(
            "No vasopressor runs during the training records. Put the rates beside each record, as "
            "NAME.drugs.csv or MIMIC's inputevents.csv."
        )
    trained = vnet.train(request, report, METHOD, EXTRA, (learned, held))
    card = trained.card
    report(Progress("Scoring with shuffled rates"))
    misled = with_others_rates(held, learned, np.random.default_rng(request.seed))
    parameters = personal_parameters(open_record(paths[0]), held[-1].stretch.stop / FS) if personal else {}
    card = replace(
        card,
        parameters=card.parameters | parameters,
        training=card.training | {"drug_hours": hours},
        figures=card.figures
        | {"rates_shuffled": figures_of(errors_of(METHOD, Model(card, trained.graph), misled))},
        departures=[_ONE_PATIENT] * personal + list(dict.fromkeys(_DEPARTURES + card.departures)),
    )
    return Trained(card, trained.graph)


def drug_hours(examples: Sequence[Example]) -> dict[str, float]:
    """For how long each vasopressor runs during `examples`. One that never does is left out."""
    seconds = dict.fromkeys(VASOPRESSOR_UNITS, 0.0)
    for example in examples:
        start_s, stop_s = example.stretch.start / FS, example.stretch.stop / FS
        for infusion in example.infusions:
            if infusion.drug in seconds and infusion.rate > 0:
                seconds[infusion.drug] += max(min(infusion.end_s, stop_s) - max(infusion.start_s, start_s), 0)
    return {drug: round(total / 3600, 2) for drug, total in seconds.items() if total}


def with_others_rates(
    examples: Sequence[Example], donors: Sequence[Example], rng: np.random.Generator
) -> list[Example]:
    """Each example with the rates of one of `donors`, moved so that the two begin together."""
    misled = []
    for example, pick in zip(examples, rng.integers(len(donors), size=len(examples)), strict=True):
        shift_s = (example.stretch.start - donors[pick].stretch.start) / FS
        moved = (
            replace(one, start_s=one.start_s + shift_s, end_s=one.end_s + shift_s)
            for one in donors[pick].infusions
        )
        misled.append(replace(example, infusions=tuple(moved)))
    return misled


def _split_in_time(pieces: list[Example]) -> tuple[list[Example], list[Example]]:
    """The end of the record is in neither part, so that `evaluate` has something left to score."""
    if len(pieces) < 3:
        raise TrainingError(
            "A single record must have an hour of good signal, to be validated on a later part of itself. "
            "Give a longer one, or the records of several patients."
        )
    trains = int(_SHARES[0] * len(pieces))
    return pieces[:trains], pieces[trains : max(int(_SHARES[1] * len(pieces)), trains + 1)]
