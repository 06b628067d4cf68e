"""Rates in one unit for each vasopressor, and single doses."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from abpview.records.drugs.names import is_fluid, usual_name
from abpview.records.events import AS_CHARTED, VASOPRESSOR_UNITS, Bolus, Infusion
from abpview.records.tables.text import listed, words

_HIGHEST_RATES = {
    "norepinephrine": 10,
    "phenylephrine": 50,
    "epinephrine": 10,
    "vasopressin": 1,
    "dopamine": 200,
}
"""Several times any dose in use. A rate above this has the wrong unit."""
_SPELLINGS = {
    "ng": "ng nanogram",
    "mcg": "mcg ug μg microg microgram",
    "mg": "mg milligram",
    "g": "g gram",
    "units": "u iu ie unit",
    "milliunits": "mu milliunit",
    "mL": "ml cc",
    "L": "l litre liter",
    "mmol": "mmol",
    "mEq": "meq",
}
_AMOUNTS = {spelling: amount for amount, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SIZES = {"mcg/kg/min": {"ng": 1e-3, "mcg": 1, "mg": 1e3}, "units/min": {"units": 1, "milliunits": 1e-3}}
_UNIT = re.compile(r"(.+?)s?(?:per)?(kg)?1?(?:per)?(min(?:ute)?|h(?:ou)?r|h)?1?")
_OTHER_FORMS = ((r"kg(?:kg|bw)", "kg"), (r"(min|hr?)(?:per)?kg$", r"kg\1"))
"""`µg/kg KG/min`, and `mcg/min/kg`."""
_WEIGHTS_KG = (0.3, 700)
_SMALLEST_FLUID_ML = 100
"""A smaller volume of something unknown is more likely a drug from a syringe."""


class DoseUnit(NamedTuple):
    amount: str
    per_kg: bool
    per: str
    """`min` or `h`; empty for a single dose."""

    def __str__(self) -> str:
        return "/".join(filter(None, (self.amount, "kg" if self.per_kg else "", self.per)))


class Medication(NamedTuple):
    """All that a patient was given."""

    infusions: Sequence[Infusion] = ()
    boluses: Sequence[Bolus] = ()

    def during(self, duration_s: float) -> "Medication":
        """What falls within a record of that length, in time order."""
        infusions = [i for i in self.infusions if i.end_s > max(i.start_s, 0) and i.start_s < duration_s]
        boluses = [each for each in self.boluses if 0 <= each.time_s <= duration_s and each.amount > 0]
        return Medication(
            sorted(infusions, key=lambda each: (each.start_s, each.drug)),
            sorted(boluses, key=lambda each: each.time_s),
        )


def dose_unit(text: str) -> DoseUnit | None:
    """The parts of `µg/kg/min`, `mcgmin`, `mL` and the like; None for any other text."""
    plain = "".join(words(text[:40]))
    for pattern, usual in _OTHER_FORMS:
        plain = re.sub(pattern, usual, plain)
    found = _UNIT.fullmatch(plain)
    if not found or found[1] not in _AMOUNTS:
        return None
    per = "" if not found[3] else "min" if found[3].startswith("min") else "h"
    return DoseUnit(_AMOUNTS[found[1]], bool(found[2]), per)


def make_infusion(
    start_s: float, end_s: float, name: str, rate: float, unit: str, weight_kg: float = math.nan
) -> Infusion:
    """A vasopressor in its usual unit if that can be had, anything else as given; or `ValueError`."""
    _check(start_s, name, "rate", rate, unit)
    if end_s < start_s:
        raise ValueError("the end is before the start")
    drug = usual_name(name)
    if drug not in VASOPRESSOR_UNITS:
        return Infusion(start_s, end_s, drug, rate, unit)
    wanted, given = VASOPRESSOR_UNITS[drug], dose_unit(unit)
    if not (given and given.per and given.amount in (*_SIZES[wanted], "mL")):
        raise ValueError(f"{unit[:40]!r} cannot be converted to {wanted}, the unit of {drug}")
    factor = _factor(given, wanted, weight_kg)
    if factor is None:
        return Infusion(start_s, end_s, drug + AS_CHARTED, rate, str(given))
    if rate * factor > _HIGHEST_RATES[drug]:
        raise ValueError(f"{rate:g} {unit} of {drug} is far above any dose in use; check the unit")
    return Infusion(start_s, end_s, drug, rate * factor, wanted)


def make_bolus(time_s: float, name: str, amount: float, unit: str) -> Bolus:
    """A single dose under the drug's usual name, with a volume in mL; or `ValueError`."""
    _check(time_s, name, "amount", amount, unit)
    unit = str(dose_unit(unit) or unit)
    if unit == "L":
        amount, unit = amount * 1000, "mL"
    fluid = unit.startswith("mL") and (is_fluid(name) or amount >= _SMALLEST_FLUID_ML)
    return Bolus(time_s, " ".join(name.split()) if fluid else usual_name(name), amount, unit, fluid)


def next_starts(drugs: Sequence[str], starts_s: Sequence[float]) -> list[float]:
    """For each row, when the same drug is next charted; infinite if never.

    Of rows with one time the last counts, since the others are followed at once.
    """
    following, latest = [math.inf] * len(drugs), dict.fromkeys(drugs, math.inf)
    timed = [index for index, start_s in enumerate(starts_s) if not math.isnan(start_s)]
    for index in sorted(timed, key=lambda index: (starts_s[index], index), reverse=True):
        following[index] = latest[drugs[index]]
        latest[drugs[index]] = starts_s[index]
    return following


def overlapping_vasopressors(infusions: Iterable[Infusion]) -> list[str]:
    """Of infusions in the order of their starts."""
    ends_s: dict[str, float] = {}
    doubled: dict[str, None] = {}
    for each in infusions:
        if each.is_vasopressor and each.rate > 0:
            drug = each.drug.removesuffix(AS_CHARTED)
            if each.start_s < ends_s.setdefault(drug, each.start_s):
                doubled[drug] = None
            ends_s[drug] = max(ends_s[drug], each.end_s)
    return list(doubled)


def as_charted_notices(infusions: Iterable[Infusion]) -> list[str]:
    """Says which vasopressors are not in their usual unit, and what is lacking."""
    lacking: dict[str, dict[str, None]] = {}
    for infusion in infusions:
        if infusion.drug.endswith(AS_CHARTED):
            unknown = "concentration" if infusion.unit.startswith("mL") else "patient's weight"
            lacking.setdefault(unknown, {})[
                f"{infusion.drug.removesuffix(AS_CHARTED)} in {infusion.unit}"
            ] = None
    return [
        f"Shown as charted, since the {unknown} is not given: {listed(list(drugs))}."
        for unknown, drugs in lacking.items()
    ]


def _check(time_s: float, name: str, quantity: str, value: float, unit: str) -> None:
    if not name:
        raise ValueError("the drug is not named")
    if not value >= 0:
        raise ValueError(f"the {quantity} of {name} is {'missing' if math.isnan(value) else 'negative'}")
    if math.isnan(time_s):
        raise ValueError("the start is missing")
    if not unit:
        raise ValueError(f"the {quantity} of {name} has no unit")


def _factor(given: DoseUnit, wanted: str, weight_kg: float) -> float | None:
    """None if it takes a concentration, or a weight that is not known."""
    if given.amount == "mL":
        return None
    factor = _SIZES[wanted][given.amount] / (60 if given.per == "h" else 1)
    if given.per_kg == ("/kg" in wanted):
        return factor
    if not _WEIGHTS_KG[0] <= weight_kg <= _WEIGHTS_KG[1]:
        return None
    return factor * weight_kg if given.per_kg else factor / weight_kg
