"""Drugs by name, and their rates in one unit each."""

import math
import re

from abpview.records.events import VASOPRESSOR_UNITS, Infusion
from abpview.records.tables.text import words

_OTHER_NAMES = {
    "norepinephrine": "noradrenaline noradrenalin levophed norepi norad nepi noradrenalina",
    "phenylephrine": "neosynephrine neo phenylephrin",
    "epinephrine": "adrenaline adrenalin epi adrenalina",
    "vasopressin": "argipressin pitressin vasostrict avp vaso",
    "dopamine": "intropin dopamin",
}
_NAMES = {name: drug for drug, others in _OTHER_NAMES.items() for name in (drug, *others.split())}
_HIGHEST_RATES = {
    "norepinephrine": 10,
    "phenylephrine": 50,
    "epinephrine": 10,
    "vasopressin": 1,
    "dopamine": 200,
}
"""Several times any dose in use. A rate above this has the wrong unit."""
_AMOUNTS = {
    "mcg/kg/min": {"ng": 1e-3, "mcg": 1, "ug": 1, "μg": 1, "microg": 1, "microgram": 1, "mg": 1e3},
    "units/min": {"u": 1, "iu": 1, "unit": 1, "mu": 1e-3, "milliunit": 1e-3},
}
_UNIT = re.compile(r"(.+?)s?(?:per)?(kg)?1?(?:per)?(min(?:ute)?|h(?:ou)?r|h)1?")


def make_infusion(
    start_s: float, end_s: float, name: str, rate: float, unit: str, weight_kg: float
) -> Infusion:
    """A vasopressor under its usual name and unit, any other drug as given; or `ValueError`."""
    if not name:
        raise ValueError("the drug is not named")
    if not rate >= 0:
        raise ValueError(f"the rate of {name} is {'missing' if math.isnan(rate) else 'negative'}")
    if math.isnan(start_s):
        raise ValueError("the start is missing")
    if end_s < start_s:
        raise ValueError("the end is before the start")
    if not unit:
        raise ValueError(f"the rate of {name} has no unit")
    parts = words(name[:200])
    drug = next((_NAMES[key] for key in ("".join(parts[:2]), *parts[:1]) if key in _NAMES), None)
    if drug is None:
        return Infusion(start_s, end_s, name.lower(), rate, unit)
    converted = rate * _factor(drug, unit, weight_kg)
    if converted > _HIGHEST_RATES[drug]:
        raise ValueError(f"{rate:g} {unit} of {drug} is far above any dose in use; check the unit")
    return Infusion(start_s, end_s, drug, converted, VASOPRESSOR_UNITS[drug])


def _factor(drug: str, unit: str, weight_kg: float) -> float:
    wanted = VASOPRESSOR_UNITS[drug]
    found = _UNIT.fullmatch("".join(words(unit[:40])))
    if not found or found[1] not in _AMOUNTS[wanted]:
        raise ValueError(f"{unit[:40]!r} cannot be converted to {wanted}, the unit of {drug}")
    factor = _AMOUNTS[wanted][found[1]] / (60 if found[3].startswith("h") else 1)
    if bool(found[2]) == ("/kg" in wanted):
        return factor
    if not 0.3 <= weight_kg <= 700:
        raise ValueError(f"{unit!r} cannot be converted to {wanted} without a column for the weight in kg")
    return factor * weight_kg if found[2] else factor / weight_kg
