"""Infusions from the rate that a pump restates every second or so."""

import numpy as np

from abpview.records.drugs.doses import make_infusion
from abpview.records.events import Infusion
from abpview.signals.signal import Floats


def pump_infusions(
    drug: str, times_s: Floats, rates: Floats, unit: str, end_s: float, notices: list[str]
) -> list[Infusion]:
    """An infusion for each spell at one rate above zero. Times are in order; the last runs to `end_s`."""
    known = np.isfinite(times_s) & np.isfinite(rates)
    times_s, rates = times_s[known], rates[known]
    changed = np.diff(rates, prepend=np.nan) != 0
    starts = times_s[changed].round(3).tolist()
    ends = [*starts[1:], end_s]
    try:
        return [
            make_infusion(start_s, min(stop_s, end_s), drug, float(f"{rate:.6g}"), unit)
            for start_s, stop_s, rate in zip(starts, ends, rates[changed], strict=False)
            if rate > 0 and max(start_s, 0) < min(stop_s, end_s)
        ]
    except ValueError as error:
        notices.append(f"The pump of {drug} is not shown: {error}.")
        return []
