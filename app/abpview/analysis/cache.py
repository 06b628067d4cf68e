"""Named arrays on disk, so that a record reopens at once. Any file here may vanish at any time.

A file is a CRC-32, a line of JSON that lists the arrays, then their
bytes. Its name holds the format's version and a digest of the program's code, so what other code
worked out is never taken for this code's result.
"""

import hashlib
import json
import math
import os
import sys
import threading
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from abpview.base.errors import AbpviewError
from abpview.base.files import replacing
from abpview.base.folders import cache_folder

FORMAT_VERSION = 1
LIMIT_BYTES = 400_000_000
"""About a month of signal. Beyond it, the files that were used longest ago go."""

_PACKAGE = Path(__file__).resolve().parents[1]

_lock = threading.Lock()
_room: dict[Path, int] = {}
"""Bytes that this process may still write to a folder before it measures the folder again."""


def load_arrays(key: str) -> dict[str, np.ndarray] | None:
    """What was stored under `key`; None if nothing was or it is damaged."""
    path = _path(key)
    try:
        data = path.read_bytes()
        os.utime(path)
    except OSError:
        return None
    return _decode(data[4:]) if len(data) > 4 and data[:4] == _checksum(data[4:]) else None


def store_arrays(key: str, arrays: dict[str, np.ndarray]) -> None:
    """Keep arrays if the disk allows; a cache that cannot be written only costs time."""
    path, data = _path(key), _encode(arrays)
    with suppress(AbpviewError, OSError):
        with replacing(path) as temporary:
            temporary.write_bytes(_checksum(data) + data)
        with _lock:
            _room[path.parent] = _room.get(path.parent, 0) - len(data)
            if _room[path.parent] < 0:
                _room[path.parent] = LIMIT_BYTES // 20
                _shrink(path.parent, LIMIT_BYTES - _room[path.parent])


def _path(key: str) -> Path:
    return cache_folder() / "analysis" / f"{key}.v{FORMAT_VERSION}-{_code_digest()}"


@cache
def _code_digest() -> str:
    """Of the package's source files. The standalone app has none: its code is inside its executable."""
    files = [Path(sys.executable)] if getattr(sys, "frozen", False) else sorted(_PACKAGE.rglob("*.py"))
    digest = hashlib.sha256()
    for path in files:
        with suppress(OSError), path.open("rb") as file:  # An editor's lock may look like a source file.
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:12]


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "little")


def _shrink(folder: Path, limit: int) -> None:
    files = []
    for entry in os.scandir(folder):
        with suppress(OSError):
            files.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
    for _, size, path in sorted(files, reverse=True):
        limit -= size
        if limit < 0:
            Path(path).unlink(missing_ok=True)


def _encode(arrays: dict[str, np.ndarray]) -> bytes:
    listing = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    return b"".join([json.dumps(listing).encode(), b"\n", *(array.tobytes() for array in arrays.values())])


def _decode(data: bytes) -> dict[str, np.ndarray]:
    offset = data.index(b"\n") + 1
    arrays = {}
    for name, dtype, shape in json.loads(data[:offset]):
        # Copied, so that the numbers are aligned in memory.
        arrays[name] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return arrays
