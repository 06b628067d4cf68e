"""Which files make up a record in the archive, and how large they are, before any is downloaded."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.registry import suffix_of
from abpview.records.formats.wfdb import annotations
from abpview.records.formats.wfdb.family import MATCHED
from abpview.records.formats.wfdb.header import GAP, Header, parse_header
from abpview.records.physionet.server import NotFoundError, Server
from abpview.records.tables.text import decode

Step = tuple[int, int]
"""How much is done, and of how much."""


@dataclass
class DownloadPlan:
    """Files are named from the folder of `address`, which is the file to open."""

    address: PurePosixPath
    sizes: dict[str, int | None] = field(default_factory=dict)
    headers: dict[str, bytes] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)
    """Files that the record names and the archive lacks."""

    @property
    def total_bytes(self) -> int:
        return sum(filter(None, self.sizes.values()))

    @property
    def summary(self) -> str:
        count, size = len(self.sizes) + len(self.headers), size_text(self.total_bytes)
        least = "at least " if None in self.sizes.values() else ""
        lacking = f" The archive lacks {len(self.absent):,} more, which will be gaps." if self.absent else ""
        name = self.address.name.removesuffix(".hea")
        return f"{name}: {least}{size} in {count:,} file{'s' * (count > 1)}.{lacking}"


def size_text(size: int) -> str:
    unit, scale = ("GB", 1e9) if size >= 1e9 else ("MB", 1e6) if size >= 1e6 else ("kB", 1e3)
    return f"{size / scale:.1f} {unit}"


def look_up(address: PurePosixPath) -> Generator[Step, None, DownloadPlan | list[str]]:
    """The plan for a record; or, for a database or a folder, the addresses of what it lists."""
    with closing(Server()) as server:
        if suffix_of(Path(address.name)):
            return DownloadPlan(address, {address.name: server.size(address)})
        if len(address.parts) > 2:
            with suppress(NotFoundError):
                return (yield from _plan(server, address))
        with suppress(NotFoundError):
            names = decode(server.text(address / "RECORDS")).split()
            return [f"{address}/{name}".rstrip("/") for name in names]
        with suppress(NotFoundError):
            return (yield from _plan(server, address / address.name))
        raise RecordError(f"{server.host} has no {address}. Check the database, version and record.")


def _plan(server: Server, record: PurePosixPath) -> Generator[Step, None, DownloadPlan]:
    plan = DownloadPlan(record.with_name(f"{record.name}.hea"))
    header = _add_header(server, plan, plan.address.name)
    _add_signal_files(server, plan, header)
    segments = dict.fromkeys(f"{name}.hea" for name, _ in header.segments if name != GAP)
    for done, name in enumerate(segments):
        yield done, len(segments)
        try:
            _add_signal_files(server, plan, _add_header(server, plan, name))
        except NotFoundError:
            plan.absent.append(name)
    if not plan.sizes:
        raise RecordError(f"{server.host} has the header of {record.name}, but none of its signal files.")
    whole = _add_whole_record(server, plan, record) or record.name
    with suppress(NotFoundError):
        _add_signal_files(server, plan, _add_header(server, plan, f"{whole}n.hea"))
    for name in (f"{whole}n.csv.gz", *(record.name + suffix for suffix in annotations.SUFFIXES)):
        yield len(segments), len(segments)
        with suppress(NotFoundError):
            plan.sizes[name] = server.size(_beside(plan, name))
    return plan


def _add_whole_record(server: Server, plan: DownloadPlan, segment: PurePosixPath) -> str | None:
    """The name of the record that a segment is part of, which has its date and its numerics."""
    for name in _possible_wholes(server, segment):
        with suppress(NotFoundError):
            text = server.text(_beside(plan, f"{name}.hea"))
            if segment.name in dict(parse_header(text, Path(f"{name}.hea")).segments):
                plan.headers[f"{name}.hea"] = text
                return name
    return None


def _possible_wholes(server: Server, segment: PurePosixPath) -> Iterator[str]:
    """MIMIC's matched subsets name a record for its patient and date, so only their lists can say."""
    numbered = re.fullmatch(r"(\d+)_\d{4}", segment.name)
    if not numbered:
        return
    yield numbered[1]
    folder, database = segment.parent, PurePosixPath(*segment.parts[:2])
    for listing in (folder / "RECORDS", database / "RECORDS-waveforms"):
        with suppress(NotFoundError):
            for line in decode(server.text(listing)).split():
                listed = listing.parent / line
                if listed.parent == folder and MATCHED.fullmatch(listed.name) and not line.endswith("n"):
                    yield listed.name


def _add_header(server: Server, plan: DownloadPlan, name: str) -> Header:
    plan.headers[name] = server.text(_beside(plan, name))
    return parse_header(plan.headers[name], Path(name))


def _add_signal_files(server: Server, plan: DownloadPlan, header: Header) -> None:
    for file in dict.fromkeys(spec.file for spec in header.signals if spec.file != GAP and spec.format):
        name = limits.inside(header.path.parent, file).as_posix()
        try:
            plan.sizes[name] = server.size(_beside(plan, name))
        except NotFoundError:
            plan.absent.append(name)


def _beside(plan: DownloadPlan, name: str) -> PurePosixPath:
    return plan.address.parent / limits.inside(Path(), name).as_posix()
