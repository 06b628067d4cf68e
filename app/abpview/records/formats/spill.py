"""Arrays that are too long for memory."""

import os
import sys
import tempfile
import threading
import weakref
from contextlib import suppress
from typing import IO

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from abpview.base.errors import RecordError
from abpview.base.folders import cache_folder

_MOST_HELD_BYTES = 4 * 2**20


class FileArray:
    """The numbers in an open file, read by the piece from any thread. The file closes with this object.

    Unlike a memory map, what has been read does not stay in the process's memory.
    """

    def __init__(self, file: IO[bytes], dtype: DTypeLike) -> None:
        self.dtype = np.dtype(dtype)
        self._file, self._lock = file, threading.Lock()
        weakref.finalize(self, file.close)

    def read(self, start: int, stop: int) -> np.ndarray:
        offset, size = start * self.dtype.itemsize, (stop - start) * self.dtype.itemsize
        with self._lock:
            # Forked processes share their position in a file, unless it is still in memory, with no name.
            if sys.platform == "linux" and self._file.name is not None:
                data = os.pread(self._file.fileno(), size, offset)
            else:
                self._file.seek(offset)
                data = self._file.read(size)
        return np.frombuffer(data, self.dtype)


class Spill(FileArray):
    """An array that is filled from first to last, and moves to a nameless file once it is large."""

    def __init__(self, dtype: DTypeLike) -> None:
        file = tempfile.SpooledTemporaryFile(_MOST_HELD_BYTES, dir=_scratch_folder())  # noqa: SIM115
        super().__init__(file, dtype)
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, values: ArrayLike) -> None:
        piece = np.asarray(values, self.dtype)
        try:
            with self._lock:
                self._file.seek(self._length * self.dtype.itemsize)
                self._file.write(piece.tobytes())
                self._file.flush()
        except OSError as error:
            raise RecordError(
                f"The record cannot be unpacked into {cache_folder()}: {error.strerror or error}."
            ) from error
        self._length += len(piece)


def _scratch_folder() -> str | None:
    """The system's own temporary folder is the second choice, since it is often held in memory."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache_folder()):
            return str(cache_folder())
    return None
