"""Infusions as a rate over time, and the moments at which it changes."""

from collections import defaultdict
from collections.abc import Iterable

from abpview.records.events import Infusion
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
            if _rate_text(rate) != _rate_text(steps[-1][1] if steps else 0):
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
                change, detail = "started" if time_s else "running", f"at {_rate_text(rate)}"
            elif not rate:
                change, detail = "stopped", f"from {_rate_text(before)}"
            else:
                change = "raised" if rate > before else "lowered"
                detail = f"from {_rate_text(before)} to {_rate_text(rate)}"
            title = f"{drug_title(drug)} {change}"
            events.append(Event(Kind.DRUG, time_s, time_s, title, (f"{detail} {unit}",)))
            before = rate
    return sorted(events, key=lambda event: event.start_s)


def drug_title(drug: str) -> str:
    return drug[:1].upper() + drug[1:]


def _rate_text(rate: float) -> str:
    return f"{round(rate, 3):.3g}" if rate < 100 else f"{rate:.0f}"
