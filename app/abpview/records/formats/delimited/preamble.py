"""What recording programs write above their samples: the channels, the rate and the start."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile

from abpview.base.timetext import DAY_S
from abpview.records.tables.cells import is_number, parse_number, split_number
from abpview.records.tables.clock import EPOCH, SPREADSHEET_EPOCH, parse_moments, time_unit_s
from abpview.records.tables.source import TextSource

_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|fs)\W{0,6}(?:hz\W{1,6})?(\d+(?:\.\d+)?)(?!,?\d) ?(\w*)",
    re.IGNORECASE,
)
_EMPATICA_STARTS_S = (1e9, 4e9)
_EMPATICA_RATES = (1, 2048)


@dataclass(frozen=True)
class Preamble:
    last_line: int = 0
    names: tuple[str, ...] = ()
    """Of the last columns. One more before them holds the times."""
    units: tuple[str, ...] = ()
    time_unit: str = ""
    fs: float | None = None
    start: datetime | None = None
    utc_offset_s: float | None = None
    restart: str = ""
    """Text further down that begins another recording."""


def read_preamble(source: TextSource) -> Preamble | None:
    """None unless the first lines are as one of the known programs writes them."""
    lines = [line.strip("\ufeff\n") for line in source.first_lines]
    for reader in (_labchart, _acqknowledge, _opensignals, _physionet, _empatica):
        with suppress(ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
            preamble = reader(lines)
            if preamble and (preamble.fs is None or 0 < preamble.fs < math.inf):
                return preamble
    return None


def stated_rate(lines: Sequence[str]) -> float | None:
    """From a title such as `Sampling rate: 250 Hz`, if the lines state one rate only."""
    factors = {"": 1, "hz": 1, "khz": 1000}
    stated = _STATED_RATE.findall("".join(lines))
    rates = {float(number) * factors[unit.lower()] for number, unit in stated if unit.lower() in factors}
    return max(rates) if len(rates) == 1 and max(rates) > 0 else None


def _labchart(lines: list[str]) -> Preamble | None:
    """Lines of `Key=` and its values, with tabs between unless a spreadsheet has saved them."""
    keyed = [re.match(r"(\w[\w ]*)=([;,]?)(.*)", line.replace('"', "")) for line in lines[:40]]
    fields, count = {}, next((index for index, found in enumerate(keyed) if found), 0)
    while found := keyed[count]:
        delimiter = found[2] or "\t"
        fields[found[1].replace(" ", "")] = [
            cell.strip() for cell in found[3].strip(f"{delimiter} ").split(delimiter)
        ]
        count += 1
    if "ChannelTitle" not in fields:
        return None
    names = fields["ChannelTitle"]
    ranges = [split_number(cell)[1] for cell in fields.get("Range", [])]
    own = [cell.strip("*") for cell in fields.get("UnitName", [])]
    units = [_item(own, index) or _item(ranges, index) for index in range(len(names))]
    fs = start = None
    if "Interval" in fields:
        fs = _rate(fields["Interval"][0])
    if "ExcelDateTime" in fields:
        start = SPREADSHEET_EPOCH + timedelta(seconds=round(_number(fields["ExcelDateTime"][0]) * DAY_S, 3))
    return Preamble(count, tuple(names), tuple(units), "s", fs, start, restart="ChannelTitle=")


def _acqknowledge(lines: list[str]) -> Preamble | None:
    """The interval, the count of channels, a line for each name and unit, `CH1`..., and the lengths."""
    plain = [line.strip("\t,; ") for line in lines]
    at = next((index for index, line in enumerate(plain[:8]) if line.endswith("sec/sample")), None)
    if at is None:
        return None
    fs = _rate(plain[at].removesuffix("/sample"))
    channels = int(plain[at + 1].split()[0])
    last_line = at + 2 + 2 * channels
    names, units = plain[at + 2 : last_line : 2], plain[at + 3 : last_line : 2]
    time_unit = ""
    if re.search(r"\bCH\d", plain[last_line]):
        time_unit = re.split(r"[\t,; ]|CH\d", plain[last_line])[0]
        last_line += 1
    lengths = re.split(r"[\t,; ]+", plain[last_line].replace(" samples", ""))
    if len(lengths) == channels and all(map(str.isdecimal, lengths)):
        last_line += 1
    return Preamble(last_line, tuple(names), tuple(units), time_unit, fs)


def _opensignals(lines: list[str]) -> Preamble | None:
    """Comments, one of them JSON with an entry for each device."""
    comments = list(takewhile(lambda line: line.startswith("#"), lines))
    described = [line.lstrip("# ") for line in comments if '"column"' in line]
    if not described:
        return None
    devices = list(dict(json.loads(described[0])).values())
    names = []
    for device in devices:
        sensors = dict(zip(device["label"], device["sensor"], strict=False))
        for column in device["column"]:
            sensor = sensors.get(column, "RAW")
            names.append(str(column) if sensor == "RAW" else f"{sensor} {column}")
    start = None
    with suppress(KeyError, ValueError):
        start = parse_moments([f"{devices[0]['date']} {devices[0]['time']}"])[0]
    fs = float(devices[0]["sampling rate"])
    return Preamble(len(comments), tuple(names), ("",) * len(names), fs=fs, start=start)


def _physionet(lines: list[str]) -> Preamble | None:
    """Rows that are numbered, with the interval where the first column's unit would be."""
    names, units = ([cell.strip("'\"() ") for cell in re.split("[,\t]", line)] for line in lines[:2])
    if names[0] != "sample interval" or len(names) != len(units):
        return None
    return Preamble(2, tuple(names[1:]), tuple(units[1:]), fs=_rate(units[0]))


def _empatica(lines: list[str]) -> Preamble | None:
    """In every column the start, since 1970 or as a date, and the rate. Headings may stand above them."""
    names = tuple(cell.strip() for cell in lines[0].split(",")) if lines[0][:1].isalpha() else ()
    (first,), (second,) = ({cell.strip() for cell in line.split(",")} for line in lines[bool(names) :][:2])
    if is_number(first):
        fs, since_1970 = sorted((float(first), float(second)))
        start = EPOCH + timedelta(seconds=since_1970 / (1000 if since_1970 > _EMPATICA_STARTS_S[1] else 1))
    else:
        fs, start = float(second), datetime.fromisoformat(first)
    is_start = _EMPATICA_STARTS_S[0] < (start - EPOCH).total_seconds() < _EMPATICA_STARTS_S[1]
    if is_start and _EMPATICA_RATES[0] <= fs <= _EMPATICA_RATES[1]:
        return Preamble(2 + bool(names), names, ("",) * len(names), fs=fs, start=start, utc_offset_s=0)
    return None


def _rate(interval: str) -> float:
    number, unit = split_number(interval)
    return 1 / (_number(number) * (time_unit_s("", unit) or 1))


def _number(text: str) -> float:
    return parse_number(text.replace(",", "."))


def _item(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
