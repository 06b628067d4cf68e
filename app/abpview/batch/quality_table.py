"""A record's quality as a table: what `abpview quality` writes."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from abpview.base.errors import RecordError
from abpview.base.files import replacing
from abpview.quality.scoring import Scorer
from abpview.records.record import Record
from abpview.signals.conditioning import CELL, FS, conditioned
from abpview.signals.signal import Floats

_CELLS_AT_ONCE = 512


def record_scores(record: Record, scorer: Scorer, progress: Callable[[float], None]) -> Floats:
    """The score of every whole 4 s of the record's PPG; NaN where some of it is missing."""
    if record.ppg is None:
        raise RecordError("There is no PPG to score.")
    cells = round(record.ppg.duration_s * FS) // CELL
    if not cells:
        raise RecordError(f"The PPG lasts {record.ppg.duration_s:.1f} s, and a score needs {CELL // FS} s.")
    parts = []
    for first in range(0, cells, _CELLS_AT_ONCE):
        last = min(first + _CELLS_AT_ONCE, cells)
        parts.append(scorer.score(conditioned(record.ppg, first * CELL, last * CELL)))
        progress(last / cells)
    return np.concatenate(parts)


def write_scores(path: Path, scores: Floats, threshold: float) -> None:
    """`start_s,end_s,score,valid`. Where PPG is missing, the score is 0 and the row is not valid."""
    step = CELL // FS
    with replacing(path) as temporary, temporary.open("w", encoding="ascii") as file:
        file.write("start_s,end_s,score,valid\n")
        for cell, (score, valid) in enumerate(zip(np.nan_to_num(scores), scores >= threshold, strict=True)):
            file.write(f"{cell * step},{(cell + 1) * step},{score:.5f},{int(valid)}\n")
