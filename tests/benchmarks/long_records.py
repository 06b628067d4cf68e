"""Long records for the benchmarks, made by joining real ones end to end.

python -m tests.benchmarks.long_records 2.4 24 240
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import wfdb

from abpview.base.files import replacing
from tests.support.data import DATA
from tests.support.vital import VitalWriter

FOLDER = Path(tempfile.gettempdir()) / "long"
FS = 125
CHANNELS = {"II": (1000, "mV"), "PLETH": (2000, "NU"), "ABP": (100, "mmHg")}


def long_record(hours):
    """The header of a WFDB record of ECG, PPG and ABP at 125 Hz, built on first use (2.7 MB an hour)."""
    name = f"long_{hours:g}h".replace(".", "_")
    header = FOLDER / f"{name}.hea"
    if header.exists():
        return header
    length, frames = round(hours * 3600 * FS), _joined_frames()
    with replacing(FOLDER / f"{name}.dat") as temporary, temporary.open("wb") as file:
        for start in range(0, length, len(frames)):
            frames[: length - start].tofile(file)
    lines = [f"{name}.dat 16 {gain}/{unit} 16 0 0 0 0 {label}" for label, (gain, unit) in CHANNELS.items()]
    header.write_text("\n".join([f"{name} {len(CHANNELS)} {FS} {length}", *lines, ""]))
    return header


def long_vital(hours):
    """The same samples as a Vital file, in packets of a second, with a cuff that restates its reading."""
    path = long_record(hours).with_suffix(".vital")
    if not path.exists():
        with replacing(path) as temporary, VitalWriter(temporary) as file:
            waves = [
                file.track(f"M/{name}", unit, FS, "i2", 1 / gain) for name, (gain, unit) in CHANNELS.items()
            ]
            cuff = {file.track("M/NIBP_SBP", "mmHg"): 120, file.track("M/NIBP_DBP", "mmHg"): 70}
            for second, frames in enumerate(_pieces(hours, FS)):
                for track, samples in zip(waves, frames.T, strict=True):
                    file.put(track, second, samples)
                for track, level in cuff.items() if second % 2 else ():
                    file.put(track, second, level + second // 300 % 9)
    return path


def long_csv(hours):
    """The same samples as a table with a time column (14 MB an hour)."""
    path = long_record(hours).with_suffix(".csv")
    if not path.exists():
        size = 600 * FS
        with replacing(path) as temporary, temporary.open("w") as file:
            file.write(
                ",".join(["time [s]", *(f"{name} [{unit}]" for name, (_, unit) in CHANNELS.items())]) + "\n"
            )
            for number, frames in enumerate(_pieces(hours, size)):
                times = (number * size + np.arange(len(frames))) / FS
                rows = np.column_stack([times, frames / [gain for gain, _ in CHANNELS.values()]])
                file.write("%.3f,%.3f,%.4f,%.2f\n" * len(rows) % tuple(rows.ravel().tolist()))
    return path


def _pieces(hours, size):
    with long_record(hours).with_suffix(".dat").open("rb") as file:
        while data := file.read(2 * len(CHANNELS) * size):
            yield np.frombuffer(data, "<i2").reshape(-1, len(CHANNELS))


def _joined_frames():
    headers = sorted((DATA / "icu" / "validation").glob("*.hea"))
    parts = [wfdb.rdrecord(str(h.with_suffix("")), channel_names=list(CHANNELS)).p_signal for h in headers]
    return np.round(np.vstack(parts) * [gain for gain, _ in CHANNELS.values()]).astype("<i2")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(long_record(float(argument)))
