"""Whether a signal file interleaves as many signals as its header describes. A wrong count scrambles all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.wfdb.storage import SignalFile
from abpview.signals.signal import Ints

_PADDING_SAMPLES = 2
_MOST_UNDESCRIBED = 3
_FEWEST_STEPS = 100
_ROUGHER = 3
"""Signals that are mixed step at least so many times further from one sample to the next."""
_Places = dict[int, int]
"""For each described signal that a file holds, that signal's place in a frame."""


def as_interleaved(file: SignalFile, frames: int | None, notices: list[str]) -> tuple[SignalFile, _Places]:
    """The file as it really is. Its samples are read only if its size does not confirm the header."""
    described = len(file.specs)
    as_described = file, {number: number for number in range(described)}
    if (
        file.compressed
        or file.frame_samples != described
        or (sized := _width_by_size(file, frames)) == described
    ):
        return as_described
    smoothest = _smoothest_width(file, sized)
    for width in dict.fromkeys((sized or smoothest, smoothest)):
        if width != described and (places := _by_checksums(file, width, frames)):
            break
    else:
        if smoothest == described or _by_checksums(file, described, frames):
            return as_described
        first_frame = [signal[0] for signal in next(_of_width(file, width).pieces())]
        places = _matched([spec.initial for spec in file.specs], first_frame)
    mismatch = f"{file.path.name} holds {width} signals where its header describes {described}"
    if not places:
        raise RecordError(f"{mismatch}, and no checksums tell which is which. Mend the header.")
    notices.append(f"{mismatch}; those that their checksums or first values identify are shown.")
    specs = list(_of_width(file, width).specs)
    for number, place in places.items():
        specs[place] = file.specs[number]
    return SignalFile(file.path, tuple(specs)), places


def _of_width(file: SignalFile, width: int) -> SignalFile:
    return SignalFile(file.path, (replace(file.specs[0], skew=0),) * width)


def _width_by_size(file: SignalFile, frames: int | None) -> int | None:
    """The number of signals that would just fill the file."""
    width, padding = divmod(file.count_samples(), frames) if frames else (0, 0)
    return width if 0 < width <= limits.MAX_CHANNELS and padding <= _PADDING_SAMPLES else None


def _smoothest_width(file: SignalFile, sized: int | None) -> int:
    """The described number of signals, unless another gives far smoother waves."""
    described = len(file.specs)
    widths = sorted({*range(1, described + _MOST_UNDESCRIBED + 1), sized or described})
    (stored,) = next(_of_width(file, 1).pieces(), [np.empty(0, int)])
    if file.format == 8 or len(stored) < widths[-1] + _FEWEST_STEPS:  # Format 8 stores steps, not levels.
        return described
    roughness = {width: _mean_step(stored, width) for width in widths}
    smoothest = min(widths, key=roughness.__getitem__)
    return smoothest if roughness[described] > _ROUGHER * roughness[smoothest] else described


def _mean_step(stored: Ints, width: int) -> float:
    return float(np.abs(np.subtract(stored[width:], stored[:-width], dtype=np.float32)).mean())


def _by_checksums(file: SignalFile, width: int, frames: int | None) -> _Places:
    other, sums = _of_width(file, width), np.zeros(width, np.int64)
    for number, piece in enumerate(other.pieces()):
        wanted = max(frames - number * other.piece_frames, 0) if frames else None
        sums += [signal[:wanted].sum(dtype=np.int64) for signal in piece]
    return _matched([spec.checksum % 65536 for spec in file.specs], (sums % 65536).tolist())


def _matched(described: Sequence[int], found: Sequence[int]) -> _Places:
    """Empty unless the values place every described signal or fill every place, and leave no doubt.

    Writers that know no checksum or first value put 0, so zeros alone tell nothing.
    """
    places: _Places = {}
    for number, value in enumerate(described):
        if value in found and found.count(value) != described.count(value):
            return {}
        if free := [
            place for place, each in enumerate(found) if each == value and place not in places.values()
        ]:
            places[number] = free[0]
    told = any(described[number] for number in places)
    return places if told and len(places) == min(len(described), len(found)) else {}
