"""Simulated patients whose pressure answers to vasopressors in a way that ECG and PPG do not reveal."""

from dataclasses import replace

import numpy as np

from abpview.records.events import VASOPRESSOR_UNITS, Infusion
from abpview.records.simulation import simulate

_HIGHEST_RATES = dict(zip(VASOPRESSOR_UNITS, (0.15, 1.5, 0.15, 0.06, 15.0), strict=True))


def drug_patient(seed, duration_s=600, drugs=tuple(VASOPRESSOR_UNITS)):
    """One of `drugs`, chosen by the seed, is set to a new rate every two to four minutes."""
    rng = np.random.default_rng([seed, 1])
    drug = drugs[seed % len(drugs)]
    edges = np.cumsum(rng.uniform(120, 240, int(duration_s / 120) + 3)).round() - 240
    rates = (_HIGHEST_RATES[drug] * rng.choice([0, 0.1, 0.3, 0.6, 1], len(edges) - 1)).round(4)
    infusions = [
        Infusion(max(start, 0.0), end, drug, rate, VASOPRESSOR_UNITS[drug])
        for start, end, rate in zip(edges.tolist(), edges[1:].tolist(), rates.tolist(), strict=False)
        if rate and end > 0
    ]
    return simulate(
        name=f"patient{seed}", seed=seed, duration_s=duration_s, infusions=infusions, drug_revealed=False
    )


def with_shuffled_rates(records):
    """Each record with the drug table of the one before it."""
    return [replace(record, infusions=records[at - 1].infusions) for at, record in enumerate(records)]
