"""Single- and multi-segment records: every channel on one time line, with gaps where files are absent."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.recording import Channel, Recording, distinct_names
from abpview.records.formats.stitching import Part, stitch
from abpview.records.formats.wfdb.annotations import read_annotations
from abpview.records.formats.wfdb.family import with_family
from abpview.records.formats.wfdb.header import GAP, Header, read_header
from abpview.records.formats.wfdb.interleaving import as_interleaved
from abpview.records.formats.wfdb.storage import SignalFile
from abpview.records.identity import content_digest
from abpview.records.tables.text import listed
from abpview.signals.signal import Signal

_CHECKED_FLAC_SEGMENTS = 100
"""Finding the true end of a FLAC file takes a millisecond; with more segments, ends are met on reading."""


@dataclass
class _Timeline:
    """The parts of each channel, gathered segment by segment, and what was found wanting."""

    fs: float
    parts: dict[tuple[str, str, int], list[Part]] = field(default_factory=lambda: defaultdict(list))
    files: list[SignalFile] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    truncated: list[str] = field(default_factory=list)
    unusable: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def add(self, header: Header, at: int, frames: int | None, check_flac: bool = True) -> int:
        """Place a segment at frame `at`, and return how many frames it really has."""
        names = distinct_names(spec.name for spec in header.signals)
        longest = 0
        for described, numbers in self._signal_files(header):
            file, places = as_interleaved(described, header.frames, self.remarks)
            there = file.count_frames() if check_flac or not frames or not file.compressed else frames
            if frames and there < frames:
                self.truncated.append(f"{file.path.name} ({there / frames:.0%} is there)")
            there = min(there, frames or there)
            if not there:
                continue
            self.files.append(file)
            longest = max(longest, there)
            for index, place in places.items():
                spec, number = file.specs[place], numbers[index]
                per_frame = spec.samples_per_frame
                part = Part(
                    at * per_frame, (at + there) * per_frame, partial(file.read, place), at * per_frame
                )
                self.parts[names[number], spec.unit, per_frame].append(part)
        return longest

    def _signal_files(self, header: Header) -> list[tuple[SignalFile, list[int]]]:
        """The files that are present, each with the numbers of the header's signals that it holds."""
        numbers = defaultdict(list)
        for number, spec in enumerate(header.signals):
            if spec.file != GAP and spec.format != 0:
                numbers[spec.file].append(number)
        files = []
        for name, held in numbers.items():
            path = limits.inside(header.path.parent, name)
            if path.is_file():
                files.append((SignalFile(path, tuple(header.signals[number] for number in held)), held))
            else:
                self.absent.append(name)
        return files

    def channels(self, name: str, frames: int) -> tuple[Channel, ...]:
        limits.check_channels(name, len(self.parts))
        channels = []
        for title, ((_, unit, per_frame), parts) in zip(
            distinct_names(key[0] for key in self.parts), self.parts.items(), strict=True
        ):
            limits.check_size(name, self.fs * per_frame, frames * per_frame)
            signal = Signal(title, unit, self.fs * per_frame, frames * per_frame, stitch(parts))
            channels.append(Channel(signal, tuple((part.start, part.stop) for part in parts)))
        return tuple(channels)

    def notices(self) -> list[str]:
        kinds = (("Not found", self.absent), ("Cut short", self.truncated), ("Unreadable", self.unusable))
        gaps = [f"{kind}, so shown as a gap: {listed(names)}." for kind, names in kinds if names]
        return [*self.remarks, *gaps]


def open_wfdb(path: Path) -> Recording:
    """The record of a header file, with its annotations and what a segment owes to its whole record."""
    header = read_header(path)
    found = with_family(read_wfdb(header), header)
    notices = list(found.notices)
    marks = [mark for mark in read_annotations(header, notices) if 0 <= mark.time_s <= found.duration_s]
    return replace(found, annotations=tuple(marks), notices=tuple(notices))


def read_wfdb(header: Header) -> Recording:
    """Whatever part of the record is present. No sample is decoded until it is asked for."""
    timeline = _Timeline(header.fs)
    notices = list(header.notices)
    if header.segments:
        frames, headers = _add_segments(timeline, header, notices)
        description: object = (header.fs, str(header.start), [length for _, length in header.segments])
        sampled = timeline.files[:1]
    else:
        frames, headers = timeline.add(header, 0, header.frames), []
        declared = header.signals[: header.declared_signals]
        description = (header.fs, [(s.name, s.gain, s.baseline, s.checksum) for s in declared])
        sampled = timeline.files
    if not timeline.parts:
        causes = " ".join(timeline.notices()).replace(", so shown as a gap", "")
        raise RecordError(f"{header.path.name} has no samples to show. {causes}".strip())
    return Recording(
        channels=timeline.channels(header.path.name, frames),
        identity=content_digest(description, [file.path for file in sampled]),
        files=(header.path, *headers, *(file.path for file in timeline.files)),
        start=header.start,
        subject=header.subject,
        notices=(*notices, *timeline.notices()),
        simulated=header.simulated,
        counter=(header.counter_fs, header.base_counter) if header.counter_fs != header.fs else None,
    )


def _add_segments(timeline: _Timeline, master: Header, notices: list[str]) -> tuple[int, list[Path]]:
    """Segments describe their own channels, so the layout header is not needed."""
    at, headers = 0, []
    for name, frames in master.segments:
        if name != GAP:
            path = limits.inside(master.path.parent, f"{name}.hea")
            if not frames:
                if not path.is_file():
                    notices.append(
                        f"The layout file {path.name} is not there; each segment names its channels."
                    )
            elif not path.is_file():
                timeline.absent.append(path.name)
            else:
                headers.append(path)
                _add_segment(timeline, master, path, at, frames)
        at += frames
    if master.frames and master.frames != at:
        notices.append(f"The header declares {master.frames:,} frames, but its segments add up to {at:,}.")
    return at, headers


def _add_segment(timeline: _Timeline, master: Header, path: Path, at: int, frames: int) -> None:
    try:
        segment = read_header(path)
        if segment.segments:
            raise RecordError("it has segments of its own")
        if abs(segment.fs - master.fs) > 1e-6 * master.fs:
            raise RecordError(f"it runs at {segment.fs:g} Hz in a record of {master.fs:g} Hz")
        check_flac = len(master.segments) <= _CHECKED_FLAC_SEGMENTS
        timeline.add(segment, at, min(frames, segment.frames or frames), check_flac)
    except (RecordError, OSError) as error:
        timeline.unusable.append(f"{path.name} ({str(error).rstrip('.')})")
