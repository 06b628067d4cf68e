"""Simulated patients whose pressure answers to vasopressors in a way that ECG and PPG do not reveal."""

from dataclasses import replace

import numpy as np

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import HELD_CUFF, Settings
from abpview.records.events import VASOPRESSOR_UNITS, Infusion
from abpview.records.simulation import Fall, simulate

_HIGHEST_RATES = dict(zip(VASOPRESSOR_UNITS, (0.15, 1.5, 0.15, 0.06, 15.0), strict=True))


def drug_patient(seed, duration_s, drugs=tuple(VASOPRESSOR_UNITS)):
    """One of `drugs`, chosen by the seed, is set to a new rate every two to four minutes.

    It runs before the record begins, and resting pressures differ widely. Otherwise the time, or a high
    cuff reading, would tell which way the pressure goes next, with no drug table at all.
    """
    rng = np.random.default_rng([seed, 1])
    drug = drugs[seed % len(drugs)]
    edges = np.r_[-1000, np.cumsum(rng.uniform(120, 240, int(duration_s / 120) + 2)).round() - 110]
    rates = (_HIGHEST_RATES[drug] * rng.choice([0, 0.1, 0.3, 0.6, 1], len(edges) - 1)).round(4)
    infusions = [
        Infusion(start, end, drug, rate, VASOPRESSOR_UNITS[drug])
        for start, end, rate in zip(edges.tolist(), edges[1:].tolist(), rates.tolist(), strict=False)
        if rate
    ]
    return simulate(
        name=f"patient{seed}",
        seed=seed,
        duration_s=duration_s,
        fall=Fall(-2, -1, rng.uniform(-20, 25)),
        infusions=infusions,
        drug_revealed=False,
    )


def with_shuffled_rates(records):
    """Each record with the drug table of the one before it."""
    return [replace(record, infusions=records[at - 1].infusions) for at, record in enumerate(records)]


def beat_errors(records, method, model=None):
    """Estimate less truth for the method and the held cuff: a row of systolic, diastolic and mean a beat."""
    settings = Settings((method, HELD_CUFF), {method: str(model)} if model else {})
    own, held = [], []
    for record in records:
        beats = Analysis(record, settings).whole().beats
        paired = beats.paired(settings.methods)
        own.append((beats.estimates[method] - beats.true)[paired])
        held.append((beats.estimates[HELD_CUFF] - beats.true)[paired])
    return np.vstack(own), np.vstack(held)
