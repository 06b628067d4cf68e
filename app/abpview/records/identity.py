"""Digests that name a record by its content, and tell when its files have changed."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

_PIECES = 16
_PIECE_BYTES = 2**16


def content_digest(description: object, files: Iterable[Path]) -> str:
    """A digest of `description` and of up to 1 MB of each file, wherever they lie and however named.

    Notes and labels are stored under it, so it may never change. Describe with numbers and text only.
    """
    digest = hashlib.sha256(repr(description).encode())
    for path in files:
        size = path.stat().st_size
        digest.update(f"{size}:".encode())
        stride = max((size - _PIECE_BYTES) // (_PIECES - 1), _PIECE_BYTES)
        with path.open("rb") as file:
            for offset in range(0, size, stride)[:_PIECES]:
                file.seek(offset)
                digest.update(file.read(_PIECE_BYTES))
    return digest.hexdigest()[:32]


def revision_digest(description: object, files: Iterable[Path]) -> str:
    """A digest that changes with `description` and whenever one of the files is written to."""
    stamps = [(stat.st_size, stat.st_mtime_ns) for stat in map(Path.stat, files)]
    return hashlib.sha256(repr((description, stamps)).encode()).hexdigest()[:16]
