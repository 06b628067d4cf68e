"""A record in brief, for programs and for people."""

from dataclasses import asdict
from typing import Any

from abpview.base.timetext import duration_text, time_text
from abpview.records.channels.names import ROLES
from abpview.records.events import CuffReading
from abpview.records.record import Record
from abpview.signals.signal import Signal

FORMAT_VERSION = 1
_MOST_LINES = 8


def describe(record: Record) -> dict[str, Any]:
    """What `abpview info --json` writes."""
    return {
        "format_version": FORMAT_VERSION,
        "name": record.name,
        "path": record.path and str(record.path),
        "subject": record.subject,
        "simulated": record.simulated,
        "start": record.start and (record.start if record.dated else record.start.time()).isoformat(),
        "duration_s": round(record.duration_s, 6),
        "channels": {role: getattr(getattr(record, role), "name", None) for role in ROLES},
        "signals": [
            {"name": each.name, "unit": each.unit, "fs": round(each.fs, 6)} for each in record.signals
        ],
        "cuff_readings": sum(cuff.source in ("measured", "typed") for cuff in record.cuffs),
        "cuffs": [asdict(cuff) for cuff in record.cuffs],
        "infusions": [asdict(infusion) for infusion in record.infusions],
        "boluses": [asdict(bolus) for bolus in record.boluses],
        "spo2": record.spo2 is not None,
        "annotations": len(record.annotations),
        "notices": list(record.notices),
    }


def description_text(record: Record) -> str:
    clock = "%Y-%m-%d %H:%M:%S" if record.dated else "%H:%M:%S"
    roles = {"ECG": record.ecg, "PPG": record.ppg, "ABP": record.abp}
    used = {signal.name for signal in roles.values() if signal}
    sections = {
        "Record": [record.name + (" (simulated)" if record.simulated else "")],
        "Start": [f"{record.start:{clock}}" if record.start else "not given"],
        "Length": [duration_text(record.duration_s)],
        **{title: [_signal_text(signal)] if signal else [] for title, signal in roles.items()},
        "Others": _few([_signal_text(signal) for signal in record.signals if signal.name not in used]),
        "Cuff": _few([f"{_when(cuff.time_s, record)}  {_cuff_text(cuff)}" for cuff in record.cuffs]),
        "Infusions": _few(
            [f"{_when(i.start_s, record)}  {i.drug} {i.rate:.3g} {i.unit}" for i in record.infusions]
        ),
        "Boluses": _few(
            [f"{_when(b.time_s, record)}  {b.drug} {b.amount:.4g} {b.unit}" for b in record.boluses]
        ),
        "Notices": list(record.notices),
    }
    lines = []
    for title, section in sections.items():
        first, *others = section or ["none"]
        lines += [f"{title:<11}{first}", *(f"{'':<11}{line}" for line in others)]
    # Names come from files, and must not be able to steer the terminal.
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def _signal_text(signal: Signal) -> str:
    return f"{signal.name}, {signal.fs:.6g} Hz" + (f", {signal.unit}" if signal.unit else "")


def _cuff_text(cuff: CuffReading) -> str:
    mean = f"{cuff.map:.0f}" + (", estimated" if cuff.map_estimated else "")
    return f"{cuff.sys:.0f}/{cuff.dia:.0f} ({mean}) mmHg, {cuff.source}"


def _when(time_s: float, record: Record) -> str:
    return time_text(time_s, record.start) if time_s >= 0 else f"{duration_text(-time_s)} before the start"


def _few(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], f"... {len(lines):,} in all"]
