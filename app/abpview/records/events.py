"""Things that happen during a record. Times are seconds from its start."""

from dataclasses import dataclass
from typing import Literal

VASOPRESSOR_UNITS = {
    "norepinephrine": "mcg/kg/min",
    "phenylephrine": "mcg/kg/min",
    "epinephrine": "mcg/kg/min",
    "vasopressin": "units/min",
    "dopamine": "mcg/kg/min",
}
AS_CHARTED = " (as charted)"
"""Ends the name of a vasopressor whose rate cannot be converted, such as one in mL/h."""


@dataclass(frozen=True)
class CuffReading:
    """Pressures in mmHg, known from `time_s` on. A derived reading was taken from the arterial line."""

    time_s: float
    sys: float
    dia: float
    map: float
    source: Literal["measured", "typed", "derived", "simulated"] = "measured"
    map_estimated: bool = False


@dataclass(frozen=True)
class Infusion:
    """A constant rate. A drug in `VASOPRESSOR_UNITS` has that name and that unit."""

    start_s: float
    end_s: float
    drug: str
    rate: float
    unit: str

    @property
    def is_vasopressor(self) -> bool:
        """Whether it is one, in whatever unit."""
        return self.drug.removesuffix(AS_CHARTED) in VASOPRESSOR_UNITS


@dataclass(frozen=True)
class Bolus:
    """A single dose of a drug, or a volume of fluid given at once."""

    time_s: float
    drug: str
    amount: float
    unit: str
    fluid: bool = False


@dataclass(frozen=True)
class Annotation:
    """A mark that came with the record, such as an alarm or a change of rhythm."""

    time_s: float
    text: str
