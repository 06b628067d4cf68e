"""Writing files so that an interruption leaves nothing half-written."""

import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from abpview.base.errors import AbpviewError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` if the block ends well, and is removed if not."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise AbpviewError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


@contextmanager
def nameless_until_done(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file that has no name, and give it the new name `path` if the block ends well."""
    with _nameless(path.parent) as file:
        yield file
        file.flush()
        if not _linked(file, path):
            file.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy, 2**20)


def _nameless(folder: Path) -> IO[bytes]:
    """Where it can be, one that may be linked to later, which `tempfile` forbids."""
    if sys.platform == "linux":
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    return tempfile.TemporaryFile(dir=folder)


def _linked(file: IO[bytes], path: Path) -> bool:
    if sys.platform == "linux":
        with suppress(OSError):
            # Python follows the link in /proc only if it is given a descriptor, which it then ignores.
            os.link(f"/proc/self/fd/{file.fileno()}", path, src_dir_fd=file.fileno())
            return True
    return False
