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


def _joined_frames():
    headers = sorted((DATA / "icu" / "validation").glob("*.hea"))
    parts = [wfdb.rdrecord(str(h.with_suffix("")), channel_names=list(CHANNELS)).p_signal for h in headers]
    return np.round(np.vstack(parts) * [gain for gain, _ in CHANNELS.values()]).astype("<i2")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(long_record(float(argument)))
