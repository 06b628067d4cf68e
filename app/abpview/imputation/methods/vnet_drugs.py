"""The V-Net told of vasopressor rates (Lee et al. 2022). No model ships: a site trains its own."""

from collections.abc import Sequence

import numpy as np

from abpview.imputation.levels.inputs import Extra
from abpview.imputation.method import MethodInfo
from abpview.imputation.methods import vnet
from abpview.records.events import VASOPRESSOR_UNITS, CuffReading, Infusion
from abpview.signals.signal import Floats

_MODERATE_RATES = {
    "norepinephrine": 0.1,
    "phenylephrine": 1.0,
    "epinephrine": 0.1,
    "vasopressin": 0.04,
    "dopamine": 10.0,
}
"""In `VASOPRESSOR_UNITS`. They only bring the drugs to one scale."""
_LAGS_S = (30, 120)
"""A drug takes time to act, so each rate is also given smoothed over these past times."""
_CHANGE_GAIN = 5

CHANNELS = tuple(
    f"{drug}:{part}"
    for drug in VASOPRESSOR_UNITS
    for part in ("rate", *(f"change_{lag}s" for lag in _LAGS_S))
)


def drug_channels(times_s: Floats, cuff: CuffReading, infusions: Sequence[Infusion]) -> Floats:
    """A row of `CHANNELS` for each time: the rate, and how its smoothed value has moved since the reading.

    Nothing that is charted for after a time reaches that time's row. A record does not hold the rates
    before its start, so those at its start are taken to have been steady.
    """
    times_s = np.r_[cuff.time_s, times_s]
    columns = []
    for drug in VASOPRESSOR_UNITS:
        given = [
            (one.start_s, one.end_s, one.rate) for one in infusions if one.drug == drug and one.end_s > 0
        ]
        starts, ends, rates = np.reshape(given, (-1, 3)).T
        starts = np.where(starts > 0, starts, -np.inf)
        started, ended = (times_s[:, None] - edges for edges in (starts, ends))
        rates = rates / _MODERATE_RATES[drug]
        columns.append(np.log1p(((started >= 0) & (ended < 0)) @ rates)[1:])
        for lag in _LAGS_S:
            share = np.exp(-np.maximum(ended, 0) / lag) - np.exp(-np.maximum(started, 0) / lag)
            level = np.log1p(share @ rates)
            columns.append(_CHANGE_GAIN * (level[1:] - level[0]))
    return np.column_stack(columns).astype(np.float32)


EXTRA = Extra(CHANNELS, drug_channels)

METHOD = MethodInfo(
    "vnet-drugs",
    "V-Net with drugs",
    "The V-Net, also told the vasopressor rates (Lee et al. 2022). It must first be trained on your records.",
    frozenset({"cuff", "drugs"}),
    with_model=lambda model: vnet.estimator(model, "vnet-drugs", EXTRA),
    model_needs=vnet.needs_of,
    band=True,
)
