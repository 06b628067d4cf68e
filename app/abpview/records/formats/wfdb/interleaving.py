"""Whether a signal file interleaves as many signals as its header describes. A wrong count scrambles all."""

from dataclasses import replace

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.wfdb.storage import SignalFile

_PADDING_SAMPLES = 2
_ROUGHER = 3
"""Signals that are mixed step at least so many times further from one sample to the next."""


def as_interleaved(
    file: SignalFile, frames: int | None, notices: list[str]
) -> tuple[SignalFile, dict[int, int]]:
    """The file as it really is, and for each described signal that it holds, that signal's place in it.

    Samples are read only if the file has just the size of another number of signals.
    """
    described = len(file.specs)
    as_described = file, {number: number for number in range(described)}
    if file.compressed or not frames or file.frame_samples != described:
        return as_described
    width, padding = divmod(file.count_samples(), frames)
    if width in (0, described) or width > limits.MAX_CHANNELS or padding > _PADDING_SAMPLES:
        return as_described
    other = SignalFile(file.path, (replace(file.specs[0], skew=0),) * width)
    places = _places(file, other, frames)
    if not places and not _roughness(file) > _ROUGHER * _roughness(other):
        return as_described
    mismatch = f"{file.path.name} holds {width} signals where its header describes {described}"
    if not places:
        raise RecordError(f"{mismatch}, and no checksums tell which is which. Mend the header.")
    notices.append(f"{mismatch}; those that their checksums identify are shown.")
    specs = list(other.specs)
    for number, place in places.items():
        specs[place] = file.specs[number]
    return SignalFile(file.path, tuple(specs)), places


def _roughness(file: SignalFile) -> float:
    steps = np.diff(np.array(next(file.pieces(), []), float))
    return float(np.abs(steps).mean()) if steps.size > 100 else np.nan


def _places(file: SignalFile, other: SignalFile, frames: int) -> dict[int, int]:
    """Empty unless checksums place every described signal, or fill every place."""
    sums = np.zeros(len(other.specs), np.int64)
    for number, piece in enumerate(other.pieces()):
        wanted = max(frames - number * other.piece_frames, 0)
        sums += [signal[:wanted].sum(dtype=np.int64) for signal in piece]
    places: dict[int, int] = {}
    for number, spec in enumerate(file.specs):
        matches = np.flatnonzero((sums - spec.checksum) % 65536 == 0).tolist()
        free = [place for place in matches if place not in places.values()]
        if free:
            places[number] = free[0]
    told = any(file.specs[number].checksum for number in places)
    return places if told and len(places) == min(len(file.specs), len(other.specs)) else {}
