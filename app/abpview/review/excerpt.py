"""A stretch of a record as WFDB or CSV: every channel unfiltered, and the estimate beside them."""

import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from abpview.analysis.pipeline import Analysis
from abpview.base.errors import AbpviewError
from abpview.base.files import replacing
from abpview.base.notice import RESEARCH_USE
from abpview.base.spreadsheet import guard_text
from abpview.base.version import __version__
from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.imputation.imputer import BLOCK
from abpview.records.events import CuffReading
from abpview.records.writing import Notes, OutputChannel, write_csv, write_wfdb
from abpview.review.method import cuff_origin, is_hindsight, model_text, reviewed_method
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats, Signal

_IMPUTED = ("ABP_imputed", "ABP_imputed_low", "ABP_imputed_high", "p_hypotension")
_PIECE = 32_000
_STEPS = 60_000
"""How many of the 65,535 values of 16 bits a channel's range may take."""


def write_excerpt(path: Path, analysis: Analysis, start_s: float, stop_s: float) -> Iterator[tuple[int, int]]:
    """Write WFDB if `path` is a header, and otherwise CSV. Yields the pieces done, and their number.

    Slower channels are interpolated to the rate of the fastest. Nothing is written until the last step.
    """
    record = analysis.record
    fs = max(signal.fs for signal in record.signals)
    first, last = (math.ceil(min(max(s, 0), record.duration_s) * fs - 1e-6) for s in (start_s, stop_s))
    if last <= first:
        raise AbpviewError("The selection holds no samples. Select a stretch inside the record.")
    _refuse_overwriting(path, analysis)
    doubted: set[float] = set()
    signals = [*record.signals, *_imputed(analysis, doubted)]
    starts = range(first, last, _PIECE)
    low, high = np.full((2, len(signals)), np.nan)
    # A channel's gain depends on its range, which is known only when all of it has been read.
    with tempfile.TemporaryFile() as spool:
        for done, start in enumerate(starts, 1):
            at = np.arange(start, min(start + _PIECE, last))
            piece = np.array([_sampled(signal, at * (signal.fs / fs)) for signal in signals], np.float32)
            low, high = np.fmin(low, np.fmin.reduce(piece, 1)), np.fmax(high, np.fmax.reduce(piece, 1))
            np.save(spool, piece)
            yield done, len(starts)
        spool.seek(0)
        pieces = (list(np.load(spool)) for _ in starts)
        channels = list(map(_channel, signals, low, high))
        readings = _readings(analysis, first / fs, last / fs)
        notes = _notes(analysis, first / fs, [cuff for cuff in readings if cuff.time_s in doubted])
        if path.suffix.lower() == ".hea":
            clock = record.start and record.start + timedelta(seconds=first / fs)
            write_wfdb(path.with_suffix(".hea"), channels, pieces, notes, clock, fs=fs)
        else:
            headed = [replace(channel, name=f"{channel.name} [{channel.unit}]") for channel in channels]
            if "hindsight" in notes:  # The notes are in another file, which can be parted from this one.
                headed.append(OutputChannel("hindsight", "NU", 1, 0))
                pieces = ([*piece, np.ones(len(piece[0]))] for piece in pieces)
            write_csv(path, headed, pieces, notes, first / fs, fs=fs)
    _write_cuffs(path.with_suffix(".cuff.csv"), readings, first / fs)


def _refuse_overwriting(path: Path, analysis: Analysis) -> None:
    """The user has agreed to replace `path` and what belongs to it, and nothing else."""
    source = analysis.record.path
    if source and source.resolve().with_suffix("") == path.resolve().with_suffix(""):
        raise AbpviewError("That is the name of the open record, which is never written to. Choose another.")
    for suffix in (".dat" if path.suffix.lower() == ".hea" else ".json", ".cuff.csv"):
        if (other := path.with_suffix(suffix)).exists() and not path.exists():
            raise AbpviewError(f"This export would replace {other}. Choose another name.")


def _imputed(analysis: Analysis, doubted: set[float]) -> list[Signal]:
    """The estimate, its band and the chance of hypotension, computed as they are read.

    Meanwhile `doubted` gathers the times of the readings that the method doubted.
    """
    method, blocks = reviewed_method(analysis.methods), dict[int, Floats]()

    def block(index: int) -> Floats:
        if index not in blocks:
            estimate = analysis.estimates(index)[method]
            doubted.update(estimate.doubted)
            waves = (estimate.abp, estimate.low, estimate.high, estimate.p_hypotension)
            blocks[index] = np.array([estimate.abp * np.nan if x is None else x for x in waves])
            blocks.pop(index - 3, None)
        return blocks[index]

    def signal(row: int) -> Signal:
        def fetch(start: int, stop: int) -> Floats:
            whole = np.concatenate([block(i)[row] for i in range(start // BLOCK, (stop - 1) // BLOCK + 1)])
            return whole[start % BLOCK :][: stop - start]

        unit = "NU" if _IMPUTED[row] == "p_hypotension" else "mmHg"
        return Signal(_IMPUTED[row], unit, FS, analysis.length, fetch)

    return [signal(row) for row in range(len(_IMPUTED))]


def _sampled(signal: Signal, at: Floats) -> Floats:
    """The signal at positions that may lie between its samples. A gap is not bridged."""
    at = np.minimum(at, signal.length - 1, where=at < signal.length, out=at.copy())
    before = np.floor(at + 1e-6).astype(int)
    samples = signal.read(before[0], before[-1] + 2)
    samples[np.isinf(samples)] = np.nan
    share, left, right = at - before, samples[before - before[0]], samples[before - before[0] + 1]
    return np.where(share > 1e-6, left + share * (right - left), left)


def _channel(signal: Signal, low: float, high: float) -> OutputChannel:
    low, high = np.nan_to_num([low, high]).tolist()
    gain = 10.0 ** math.floor(math.log10(_STEPS / max(high - low, abs(high) / 100, 1e-3)))
    name = guard_text(" ".join(re.sub(r'[,;"]', " ", signal.name).split()))
    unit = re.sub(r'[\s,;"]', "", signal.unit).replace("µ", "u").replace("μ", "u") or "NU"
    return OutputChannel(name, unit, gain, -round(gain * (low + high) / 2))


def _notes(analysis: Analysis, start_s: float, doubted: Sequence[CuffReading]) -> Notes:
    record, method = analysis.record, reviewed_method(analysis.methods)
    doubted_s = " ".join(f"{cuff.time_s - start_s:.2f}" for cuff in doubted)
    return {
        "record": record.name,
        "start_s": f"{start_s:.4f}",
        **({"simulated": "yes"} if record.simulated else {}),
        "imputed": f"{_IMPUTED[0]} is an estimate on the PPG's clock, not a measurement. {RESEARCH_USE}",
        "method": method,
        **({"hindsight": "later cuff readings were used too"} if is_hindsight(method) else {}),
        "p_hypotension": f"the chance, 0 to 1, that the mean pressure is under {HYPOTENSION_MMHG} mmHg",
        "model": model_text(analysis, method),
        "cuff": cuff_origin(analysis),
        **({"doubted_readings_s": doubted_s} if doubted else {}),
        "abpview": __version__,
    }


def _readings(analysis: Analysis, start_s: float, stop_s: float) -> list[CuffReading]:
    """The reading in force at `start_s`, and those that follow it."""
    in_force = analysis.cuff_at(start_s)
    earlier = [in_force] if in_force else []
    return list(dict.fromkeys([*earlier, *analysis.cuffs_between(start_s, stop_s)]))


def _write_cuffs(path: Path, readings: Sequence[CuffReading], start_s: float) -> None:
    """Only real readings: whoever opens the file takes them for a cuff's."""
    rows = [
        f"{c.time_s - start_s:.2f},{c.sys:g},{c.dia:g}," + ("" if c.map_estimated else f"{c.map:g}")
        for c in readings
        if c.source in ("measured", "typed")
    ]
    if not rows:
        path.unlink(missing_ok=True)  # An earlier export's readings would pass for this one's.
        return
    with replacing(path) as temporary:
        temporary.write_text("\n".join(["time,sys,dia,map", *rows, ""]), encoding="ascii")
