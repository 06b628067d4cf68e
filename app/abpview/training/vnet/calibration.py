"""Sets what a trained model claims about its own errors, on patients that it did not learn from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from abpview.base.errors import TrainingError
from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.imputation.levels.process import TAIL
from abpview.imputation.method import Answer, MethodInfo
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.signals.conditioning import FS, moving_mean
from abpview.signals.signal import Floats
from abpview.training.appraisal import intervals_of
from abpview.training.corpus import Example
from abpview.training.sources import subjects_of
from abpview.training.vnet.monitors import as_a_real_cuff

_BAND = 0.9
_FEW_PATIENTS = 5
_EVERY = 23
"""One sample in so many is enough."""
_MEAN_OVER = 7 * FS + 1
_LEAST_LOW_SAMPLES = 2500
"""About ten minutes under the limit. Less says nothing about the chances."""


def calibrated(
    method: MethodInfo, model: Model, held: Iterable[Example], oldest_s: int, base: Model | None
) -> dict[str, float]:
    """The factors of the band and of the chances, and the age of the oldest reading that was tried.

    In `model` every factor is 1.
    """
    sites = _outcomes_by_site(method, model, held, oldest_s)
    _, chances, low, ages_s = np.vstack(sites).T
    factors = {"band_factor": _band_factor(sites)}
    if "cuff_band_factor" in model.card.parameters:
        factors["cuff_band_factor"] = _band_factor(
            _outcomes_by_site(method, model, held, oldest_s, real=True)
        )
    if "chance_factor" in model.card.parameters:
        factors["chance_factor"] = _chance_factor(chances, low)
    if base and len(subjects_of(held)) < _FEW_PATIENTS:
        # So few patients may show that the model is too sure, but not that it may be surer.
        factors = {name: max(factor, base.card.parameters[name]) for name, factor in factors.items()}
    tried_s = min(float(np.quantile(ages_s, 0.99)), oldest_s)
    return {name: round(factor, 3) for name, factor in factors.items()} | {
        "valid_for_s": 30 * max(round(tried_s / 30), 1)
    }


def _outcomes_by_site(
    method: MethodInfo, model: Model, held: Iterable[Example], oldest_s: int, real: bool = False
) -> list[Floats]:
    """Rows of `_outcomes` and the reading's age. With `real`, the readings err as a real cuff's do."""
    estimator, with_ecg = method.estimator_with(model), "ecg" in method.needs_with(model)
    by_site = defaultdict(list)
    for example, intervals in intervals_of(held, oldest_s):
        answered = (example.stretch.faults(with_ecg) == 0) & np.isfinite(example.abp)
        for interval in intervals:
            cuffs = tuple(as_a_real_cuff(cuff, example.name) if real else cuff for cuff in interval.cuffs)
            if not isinstance(answer := estimator(replace(interval, cuffs=cuffs)), Reason):
                scored = np.flatnonzero(answered[interval.part])[::_EVERY]
                columns = _outcomes(answer, example.abp[interval.part], scored)
                ages_s = interval.age_s(interval.start + scored)
                by_site[example.site].append(np.column_stack([*columns, ages_s]))
    sites = [table for table in map(np.vstack, by_site.values()) if len(table)]
    if not sites:
        raise TrainingError(
            "No beat of the validation records could be scored, so no band can be calibrated."
        )
    return sites


def _band_factor(sites: list[Floats]) -> float:
    return float(np.mean([np.nanquantile(table[:, 0], _BAND) for table in sites]))


def _outcomes(answer: Answer, truth: Floats, at: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """At some samples: the error over the band's half width, the stated chance, and 1 if the mean was low."""
    assert answer.high is not None
    ratio = np.abs(answer.abp[at] - truth[at]) / (answer.high[at] - answer.abp[at])
    chance = np.full(len(at), np.nan) if answer.p_hypotension is None else answer.p_hypotension[at]
    total, share = (
        moving_mean(values, _MEAN_OVER)[at] for values in (np.nan_to_num(truth), 1.0 * np.isfinite(truth))
    )
    return ratio, chance, 1.0 * (total < HYPOTENSION_MMHG * share)


def _chance_factor(chances: Floats, low: Floats) -> float:
    """The widening of the errors under which what happened is likeliest."""
    known = np.isfinite(chances)
    if low[known].sum() < _LEAST_LOW_SAMPLES:
        return 1.0
    toward_truth = special.stdtrit(TAIL, np.clip(chances[known], 1e-6, 1 - 1e-6)) * (2 * low[known] - 1)

    def surprise(factor: float) -> float:
        return -float(np.log(special.stdtr(TAIL, toward_truth / factor)).mean())

    return float(optimize.minimize_scalar(surprise, bounds=(0.5, 3), method="bounded").x)
