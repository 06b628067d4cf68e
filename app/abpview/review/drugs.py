"""Infusions as a rate over time, the moments at which it changes, and boluses."""

from collections import defaultdict
from collections.abc import Iterable

from abpview.records.events import AS_CHARTED, VASOPRESSOR_UNITS, Bolus, Infusion
from abpview.review.event import Event, Kind

Steps = list[tuple[float, float]]
"""A time in seconds, and the rate from then on."""


def rate_steps(infusions: Iterable[Infusion], duration_s: float) -> dict[tuple[str, str], Steps]:
    """By drug and unit, each change of rate within the record. Infusions that overlap add up."""
    by_drug = defaultdict(list)
    for infusion in infusions:
        by_drug[infusion.drug, infusion.unit].append(infusion)
    found = {}
    for key, given in by_drug.items():
        steps: Steps = []
        edges = {max(edge, 0.0) for i in given for edge in (i.start_s, i.end_s) if edge < duration_s}
        for time_s in sorted(edges):
            rate = sum(i.rate for i in given if i.start_s <= time_s < i.end_s)
            # Charts restate a rate to many digits at each new bag; that is no change.
            if _amount_text(rate) != _amount_text(steps[-1][1] if steps else 0):
                steps.append((time_s, rate))
        if steps:
            found[key] = steps
    return found


def drug_changes(infusions: Iterable[Infusion], duration_s: float) -> list[Event]:
    events = []
    for (drug, unit), steps in rate_steps(infusions, duration_s).items():
        before = 0.0
        for time_s, rate in steps:
            if not before:
                change, detail = "started" if time_s else "running", f"at {_amount_text(rate)}"
            elif not rate:
                change, detail = "stopped", f"from {_amount_text(before)}"
            else:
                change = "raised" if rate > before else "lowered"
                detail = f"from {_amount_text(before)} to {_amount_text(rate)}"
            title = f"{drug_title(drug)} {change}"
            events.append(Event(Kind.DRUG, time_s, time_s, title, (f"{detail} {unit}",)))
            before = rate
    return sorted(events, key=lambda event: event.start_s)


def bolus_events(boluses: Iterable[Bolus], duration_s: float) -> list[Event]:
    return [
        Event(Kind.BOLUS, bolus.time_s, bolus.time_s, f"{drug_title(bolus.drug)} bolus", (dose_text(bolus),))
        for bolus in boluses
        if 0 <= bolus.time_s <= duration_s
    ]


def running_doses(infusions: Iterable[Infusion], time_s: float) -> list[tuple[str, str]]:
    """Each drug that runs at a moment, with its rate and unit as text. Vasopressors come first."""
    rates: dict[tuple[str, str], float] = defaultdict(float)
    for infusion in infusions:
        if infusion.start_s <= time_s < infusion.end_s and infusion.rate > 0:
            rates[infusion.drug, infusion.unit] += infusion.rate
    ordered = sorted(rates, key=lambda key: (not is_vasopressor(key[0]), key))
    return [(drug_title(drug), f"{_amount_text(rates[drug, unit])} {unit}") for drug, unit in ordered]


def is_vasopressor(drug: str) -> bool:
    return drug.removesuffix(AS_CHARTED) in VASOPRESSOR_UNITS


def dose_text(bolus: Bolus) -> str:
    return f"{_amount_text(bolus.amount)} {bolus.unit}"


def drug_title(drug: str) -> str:
    return drug[:1].upper() + drug[1:]


def _amount_text(amount: float) -> str:
    return f"{round(amount, 3):.3g}" if amount < 100 else f"{amount:.0f}"
