"""Downloads that can be stopped and resumed, into a folder that mirrors the archive."""

import json
import os
import shutil
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path, PurePosixPath

from abpview.base.errors import RecordError
from abpview.base.files import replacing
from abpview.base.folders import cache_folder
from abpview.records import limits
from abpview.records.physionet.plan import DownloadPlan, Step, size_text
from abpview.records.physionet.server import Server

FORMAT_VERSION = 1
_LARGEST_UNSIZED_BYTES = 4 * 2**30


def default_folder() -> Path:
    return cache_folder() / "physionet"


def already_fetched(address: PurePosixPath, root: Path) -> Path | None:
    """The file to open, if an earlier download finished and is still whole. Needs no network."""
    for path in (root / f"{address}.hea", root / address, root / address / f"{address.name}.hea"):
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            receipt = json.loads(_receipt(path).read_bytes())
            if receipt["format_version"] == FORMAT_VERSION and all(
                (path.parent / name).stat().st_size == size for name, size in receipt["sizes"].items()
            ):
                return path
    return None


def download(plan: DownloadPlan, root: Path) -> Generator[Step, None, Path]:
    """Yield bytes done and in all, and return the file to open. Closing the generator stops it.

    Headers are written last, so that half a download is never taken for a record.
    """
    path = root / plan.address
    targets = {name: limits.inside(path.parent, name) for name in (*plan.sizes, *plan.headers)}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        held = sum(_size(targets[name]) or _size(_partial(targets[name])) for name in plan.sizes)
        if (needed := plan.total_bytes - held) > (free := shutil.disk_usage(path.parent).free):
            raise RecordError(
                f"The download needs {size_text(needed)}, but {root} has {size_text(free)} free."
            )
        done = 0
        with closing(Server()) as server:
            for name, size in plan.sizes.items():
                for written in _download_file(server, plan.address.parent / name, size, targets[name]):
                    yield min(done + written, plan.total_bytes), plan.total_bytes
                done += size or 0
        for name, data in reversed(plan.headers.items()):
            with replacing(targets[name]) as temporary:
                temporary.write_bytes(data)
        sizes = {name: _size(target) for name, target in targets.items()}
        with replacing(_receipt(path)) as temporary:
            temporary.write_text(json.dumps({"format_version": FORMAT_VERSION, "sizes": sizes}))
    except OSError as error:
        raise RecordError(f"Cannot write to {path.parent}: {error.strerror or error}.") from error
    return path


def _download_file(server: Server, address: PurePosixPath, size: int | None, target: Path) -> Iterator[int]:
    """A version of a database never changes, so bytes from an earlier attempt are still good."""
    if target.is_file() and size in (None, _size(target)):
        yield size or 0
        return
    partial = _partial(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial.touch()
    written = _size(partial) if size and _size(partial) <= size else 0
    yield written
    # Each piece goes to its own place, so a stopped attempt that is still writing does no harm.
    with partial.open("r+b", buffering=0) as file:
        for at, piece in server.pieces(address, written) if written != size else ():
            if at + len(piece) > (_LARGEST_UNSIZED_BYTES if size is None else size):
                raise RecordError(f"{server.host} sent more of {address.name} than it said there was.")
            file.seek(at)
            written = at + file.write(piece)
            yield written
    if size is not None and written != size:
        raise RecordError(f"Only part of {address.name} arrived. Try again to resume.")
    os.truncate(partial, written)
    partial.replace(target)


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _partial(target: Path) -> Path:
    return target.with_name(f".{target.name}.part")


def _receipt(path: Path) -> Path:
    return path.with_name(f".{path.name}.fetched")
