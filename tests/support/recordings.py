"""Records on disk, for tests that open files."""

from pathlib import Path

import numpy as np

from abpview.signals.signal import Signal

_GAINS = {"mmHg": 64.0}
_DEFAULT_GAIN = 2000.0


def write_segment(folder, name, signals, *, clock="", comments=()):
    """Write signals of one rate and length as a WFDB record in format 16, and return its header's path."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    gains = [_GAINS.get(signal.unit, _DEFAULT_GAIN) for signal in signals]
    stored = np.column_stack([signal.read(0, signal.length) for signal in signals]) * gains
    np.nan_to_num(stored.round().clip(-32767, 32767), nan=-32768).astype("<i2").tofile(folder / f"{name}.dat")
    lines = [f"{name} {len(signals)} {signals[0].fs:.10g} {len(stored)} {clock}"]
    for signal, gain in zip(signals, gains, strict=True):
        lines.append(f"{name}.dat 16 {gain:g}(0)/{signal.unit} 16 0 0 0 0 {signal.name}")
    header = folder / f"{name}.hea"
    header.write_text("\n".join([*lines, *(f"# {comment}" for comment in comments), ""]), encoding="utf-8")
    return header


def write_record(record, folder, name=None, *, roles=("ecg", "ppg", "abp"), cuffs=True):
    """Write a record's ECG, PPG and ABP as WFDB, its cuffs and drugs beside it; return the header's path."""
    name = name or record.name
    signals = [getattr(record, role) for role in roles if getattr(record, role)]
    clock = f"{record.start:%H:%M:%S %d/%m/%Y}" if record.start else ""
    header = write_segment(folder, name, signals, clock=clock, comments=[f"subject_id {record.subject}"])
    if cuffs and record.cuffs:
        rows = [f"{cuff.time_s},{cuff.sys},{cuff.dia},{cuff.map}" for cuff in record.cuffs]
        header.with_suffix(".cuff.csv").write_text("\n".join(["time,sys,dia,map", *rows, ""]))
    if record.infusions:
        rows = [f"{i.start_s},{i.end_s},{i.drug},{i.rate},{i.unit}" for i in record.infusions]
        header.with_suffix(".drugs.csv").write_text("\n".join(["start,end,drug,rate,unit", *rows, ""]))
    return header


def samples(signal):
    return signal.read(0, signal.length)


def write_vital(path, packed=False):
    """A minute of pressure with a 10 s gap, and a monitor that restates its cuff; return the pressure."""
    from vitaldb.utils import Device, Track, VitalFile

    stored = np.arange(6000, dtype=np.uint16)
    vital, first = VitalFile(), 1_700_000_000
    vital.dtstart, vital.dtend, vital.dgmt = first, first + 60, -540
    vital.devs = {name: Device(name) for name in ("SNUADC", "Solar8000")}
    packets = [{"dt": first + s, "val": stored[100 * s :][:100]} for s in (*range(20), *range(30, 60))]
    tracks = [
        Track("ART", 1, dname="SNUADC", unit="mmHg", fmt=6, srate=100, gain=1 / 64, offset=50, recs=packets)
    ]
    for name, later in (("NIBP_SBP", 100), ("NIBP_DBP", 80)):
        earlier = 120 if name == "NIBP_SBP" else later
        numbers = [{"dt": first + s, "val": earlier if s < 40 else later} for s in range(10, 60, 2)]
        tracks.append(Track(name, dname="Solar8000", unit="mmHg", recs=numbers))
    vital.trks = {track.dtname: track for track in tracks}
    vital.to_vital(str(path), packed=packed)
    return np.where(stored // 1000 == 2, np.nan, 50 + stored / 64)


def write_hour(folder, clock="23:30:00 01/03/2024"):
    """An hour of patient 17 across midnight, with no waveform: something for tables to belong to."""
    signal = Signal.of("HR", "bpm", 1, np.ones(3600))
    return write_segment(folder, "r", [signal], clock=clock, comments=["subject_id 17"])
