"""Infusions from the tracks of syringe pumps: `NEPI_RATE`, or `PUMP1_RATE` beside `PUMP1_DRUG`."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from abpview.records.drugs.names import is_known
from abpview.records.drugs.pumps import pump_infusions
from abpview.records.events import Infusion
from abpview.records.formats.vital.packets import NUMBER, TEXT, VitalTrack
from abpview.signals.signal import Floats

_DRUGS = {
    "AMD": "amiodarone",
    "DEX": "dexmedetomidine",
    "DOBU": "dobutamine",
    "DOPA": "dopamine",
    "DTZ": "diltiazem",
    "EPI": "epinephrine",
    "FUT": "nafamostat",
    "MRN": "milrinone",
    "NEPI": "norepinephrine",
    "NPS": "nitroprusside",
    "NTG": "nitroglycerin",
    "OXY": "oxytocin",
    "PGE": "alprostadil",
    "PHEN": "phenylephrine",
    "PPF": "propofol",
    "RFTN": "remifentanil",
    "ROC": "rocuronium",
    "VASO": "vasopressin",
    "VEC": "vecuronium",
}
"""VitalDB's abbreviations, without the digits that follow some."""
_VOLUME_RATE = re.compile(r"(?:ml|cc) ?/ ?(?:h|hr|hour)", re.IGNORECASE)
_DOSE_RATE = re.compile(r"(?:mc?g|[nuµμ]g|i?u|units?)/(?:kg/)?(?:min|h|hr)", re.IGNORECASE)
_CONCENTRATION = re.compile(r"(mc?g|[nuµμ]g|i?u|units?)/ml", re.IGNORECASE)
_NOT_GIVEN = re.compile(r"(?:^|_)(?:urine|uo|uf|drain\w*|effluent|dialysate|removal)_", re.IGNORECASE)
"""Flows in a pump's unit that leave the patient, or never enter."""
_TOGETHER_S = 0.5
"""A pump's tracks are stamped a moment apart."""
_RESTATED_S = 10
_SILENT_S = 60
"""A pump that restates its rate every few seconds, and then says nothing for so long, has been taken off."""


def is_of_pump(track: VitalTrack) -> bool:
    return _is_rate(track) or track.name.upper().endswith(("_DRUG", "_CONC"))


def read_pumps(
    tracks: Sequence[VitalTrack], first_s: float, duration_s: float, notices: list[str]
) -> tuple[Infusion, ...]:
    infusions = []
    for track in _one_for_each_pump(tracks):
        times_s, rates = track.in_order(first_s)
        if not len(rates):
            continue
        drugs = _drugs(track, tracks, times_s + first_s)
        rates, units = _doses(track, tracks, times_s + first_s, rates)
        ends_s = _ends(times_s)
        changed = (drugs[1:] != drugs[:-1]) | (units[1:] != units[:-1]) | (ends_s[:-1] < times_s[1:])
        for first, after in pairwise([0, *np.flatnonzero(changed) + 1, len(rates)]):
            spell, end_s = slice(first, after), round(min(float(ends_s[after - 1]), duration_s), 3)
            infusions += pump_infusions(
                drugs[first], times_s[spell], rates[spell], units[first], end_s, notices
            )
    return tuple(sorted(infusions, key=lambda each: each.start_s))


def _is_rate(track: VitalTrack) -> bool:
    """By its name if that is as VitalDB's are, and else by its unit."""
    if track.kind != NUMBER:
        return False
    says_rate, is_pump = track.name.upper().endswith("_RATE"), _abbreviation(track) in (*_DRUGS, "PUMP")
    has_pump_unit = _VOLUME_RATE.fullmatch(track.unit) or _DOSE_RATE.fullmatch(track.unit)
    if not has_pump_unit:
        return says_rate and is_pump
    return is_pump or is_known(_stem(track)) or (says_rate and not _NOT_GIVEN.search(track.name))


def _one_for_each_pump(tracks: Sequence[VitalTrack]) -> list[VitalTrack]:
    """A pump that states its dose as well as its flow is shown by the dose."""
    rates = list(filter(_is_rate, tracks))
    doses = [each for each in rates if _DOSE_RATE.fullmatch(each.unit) and any(each.values)]
    dosed = {(each.device, _stem(each)) for each in doses}
    return [each for each in rates if each in doses or (each.device, _stem(each)) not in dosed]


def _stem(rates: VitalTrack) -> str:
    return re.sub(r"^(?:RATE|DOSE)[_ ]|(?:[_ ](?:RATE|DOSE))+$", "", rates.name.upper())


def _abbreviation(rates: VitalTrack) -> str:
    return _stem(rates).rstrip("0123456789")


def _beside(rates: VitalTrack, ending: str, kind: int, tracks: Sequence[VitalTrack]) -> VitalTrack | None:
    wanted = rates.device, _stem(rates) + ending, kind
    return next((each for each in tracks if (each.device, each.name.upper(), each.kind) == wanted), None)


def _drugs(track: VitalTrack, tracks: Sequence[VitalTrack], stamps_s: Floats) -> np.ndarray:
    """What was in the pump at each time; where the file does not say, the pump's own name."""
    drugs = np.full(len(stamps_s), _DRUGS.get(_abbreviation(track), _stem(track)), object)
    if named := _beside(track, "_DRUG", TEXT, tracks):
        said = _in_force(named, stamps_s, unknown="")
        drugs = np.where(said == "", drugs, said)
    return drugs


def _doses(
    track: VitalTrack, tracks: Sequence[VitalTrack], stamps_s: Floats, rates: Floats
) -> tuple[Floats, np.ndarray]:
    """The rates and their units: an amount an hour wherever the concentration is given with its unit."""
    by_volume = not track.unit or _VOLUME_RATE.fullmatch(track.unit)
    units = np.full(len(rates), "mL/h" if by_volume else track.unit, object)
    strengths = _beside(track, "_CONC", NUMBER, tracks)
    if by_volume and strengths and (amount := _CONCENTRATION.fullmatch(strengths.unit)):
        per_ml = _in_force(strengths, stamps_s, unknown=0.0)
        rates = np.where(per_ml > 0, rates * per_ml, rates)
        units[per_ml > 0] = f"{amount[1]}/h"
    return rates, units


def _in_force(track: VitalTrack, stamps_s: Floats, unknown: str | float) -> np.ndarray:
    """The track's latest value at each time."""
    own_s, values = track.in_order(0)
    return np.append(np.array([unknown], values.dtype), values)[
        np.searchsorted(own_s, stamps_s + _TOGETHER_S)
    ]


def _ends(times_s: Floats) -> Floats:
    """Until when each stated rate holds."""
    ends_s = np.append(times_s[1:], np.inf)
    usual_s = np.median(np.diff(times_s)) if len(times_s) > 3 else np.inf
    if usual_s > _RESTATED_S:
        return ends_s
    return np.where(ends_s - times_s > _SILENT_S, times_s + usual_s, ends_s)
