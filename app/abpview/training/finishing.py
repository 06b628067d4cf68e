"""The first and last steps that the trainers of the imputation methods share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from abpview.imputation.method import MethodInfo
from abpview.models.card import Card
from abpview.models.library import load_model
from abpview.models.model import Model
from abpview.training.appraisal import errors_of, figures_of
from abpview.training.corpus import Example
from abpview.training.fitting import FitPlan
from abpview.training.progress import Progress, Report
from abpview.training.request import Request, Trained


def base_model(request: Request, method: MethodInfo) -> Model | None:
    """The model to fine-tune, if any. One that `method` could not run is refused."""
    if request.base is None:
        return None
    assert method.with_model
    model = load_model(request.base)
    method.with_model(model)
    return model


def effort(history: Sequence[float], plan: FitPlan, batch: int) -> dict[str, Any]:
    """How long a network was trained, for its card. `history` is what `fit` returned."""
    return {
        "budget_epochs": plan.epochs,
        "epochs": len(history) - 1,
        "ended_by": "the budget" if len(history) > plan.epochs else "a level validation loss",
        "best_epoch": int(np.argmin(history)),
        "batches_per_epoch": plan.steps,
        "batch_size": batch,
        "validation_loss": [round(loss, 3) for loss in history],
    }


def appraised(
    method: MethodInfo, card: Card, graph: bytes, held: Iterable[Example], report: Report
) -> Trained:
    """The model, with its errors on the `held` examples put first among its card's figures."""
    report(Progress("Scoring the model"))
    figures = figures_of(errors_of(method, Model(card, graph), held))
    return Trained(replace(card, figures=figures | card.figures), graph)
