"""Vital Recorder files, through `vitaldb`. They are compressed as a whole, and so are read whole."""

import gzip
import io
import struct
import zlib
from contextlib import redirect_stdout, suppress
from datetime import timedelta
from pathlib import Path

import numpy as np
from vitaldb.utils import FMT_NAN, Track, VitalFile

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.cuffs import monitor
from abpview.records.events import Annotation
from abpview.records.formats.recording import Channel, Recording
from abpview.records.formats.stitching import Part, stitch
from abpview.records.identity import content_digest
from abpview.records.tables.clock import EPOCH
from abpview.signals.signal import Floats, Signal

_WAVE, _NUMBER, _TEXT = 1, 2, 5
_FLOAT_FORMATS = (1, 2)
_JITTER_S = 0.02
"""Packets are stamped on arrival. One that is this close to the end of the last follows on from it."""
_LATEST_S = 2e11


def read_vital(path: Path) -> Recording:
    notices = [] if _is_whole(path) else [f"{path.name} is cut short; what is there is shown."]
    vital = VitalFile()
    loaded, complaint = False, io.StringIO()
    with redirect_stdout(complaint), suppress(struct.error, EOFError):  # the library prints most errors
        loaded = vital.load_vital(str(path.absolute()))
    if not loaded and not notices:
        cause = complaint.getvalue().rpartition("file: ")[2].strip()[:200] or "its header is incomplete"
        raise RecordError(f"{path.name} is a damaged Vital file: {cause}.")
    for track in vital.trks.values():
        track.recs = sorted(
            (rec for rec in track.recs if 0 < rec["dt"] < _LATEST_S), key=lambda rec: rec["dt"]
        )
    tracks = {name: track for name, track in vital.trks.items() if track.recs}
    waves = {name: track for name, track in tracks.items() if track.type == _WAVE and track.srate > 0}
    if not waves:
        raise RecordError(f"{path.name} has no waveforms." + (" It is cut short." if notices else ""))
    limits.check_channels(path.name, len(waves))
    first_s = min(track.recs[0]["dt"] for track in waves.values())
    events = [
        rec for name, track in tracks.items() if name == "EVENT" and track.type == _TEXT for rec in track.recs
    ]
    return Recording(
        channels=tuple(_channel(name, track, first_s, vital.packed) for name, track in waves.items()),
        identity=content_digest("vital", [path]),
        files=(path,),
        start=EPOCH + timedelta(seconds=round(first_s, 3), minutes=-vital.dgmt),
        cuffs=tuple(monitor.monitor_readings(_cuff_tracks(tracks, first_s), path.name, notices)),
        annotations=tuple(Annotation(max(rec["dt"] - first_s, 0), rec["val"]) for rec in events),
        notices=tuple(notices),
        utc_offset_s=-60 * vital.dgmt,
    )


def _is_whole(path: Path) -> bool:
    """The library stops silently at a cut, and would unpack a file of any size."""
    try:
        with gzip.open(path) as stream:
            if stream.read(4) != b"VITA":
                raise RecordError(f"{path.name} is not a Vital file.")
            while stream.read(2**20):
                limits.check_loaded(path.name, stream.tell() / 2)
    except EOFError:
        return False
    except (gzip.BadGzipFile, zlib.error) as error:
        raise RecordError(f"{path.name} is not a Vital file, or is damaged.") from error
    return True


def _channel(name: str, track: Track, first_s: float, packed: bool) -> Channel:
    fs = float(f"{track.srate:.7g}")
    limits.check_size(name, fs, (track.recs[-1]["dt"] - first_s) * fs)
    runs: list[tuple[int, list[np.ndarray]]] = []
    end = 0
    for rec in track.recs:
        at, stored = round((rec["dt"] - first_s) * fs), rec["val"]
        if not runs or at - end > max(_JITTER_S * fs, 1):
            runs.append((at, []))
            end = at
        elif end - at > max(_JITTER_S * fs, 1):
            stored = stored[end - at :]
        runs[-1][1].append(stored)
        end += len(stored)
    parts = [_part(at, np.concatenate(pieces), track, packed) for at, pieces in runs]
    parts = [part for part in parts if part.start < part.stop]
    return Channel(Signal(name, track.unit, fs, end, stitch(parts)), tuple((p.start, p.stop) for p in parts))


def _part(at: int, stored: np.ndarray, track: Track, packed: bool) -> Part:
    """Whole numbers are scaled; a packed file fills its gaps with one of them."""

    def fetch(start: int, stop: int) -> Floats:
        with np.errstate(all="ignore"):
            values = stored[start:stop].astype(float)
            if track.fmt not in _FLOAT_FORMATS:
                values[packed & (values == FMT_NAN[track.fmt])] = np.nan
                values = values * track.gain + track.offset
            return np.where(np.abs(values) < 4e9, values, np.nan)

    return Part(at, at + len(stored), fetch, at)


def _cuff_tracks(tracks: dict[str, Track], first_s: float) -> dict[str, monitor.Track]:
    """Of the device with the most readings: two monitors' numbers must not be mixed in one reading."""
    devices: dict[str, dict[str, monitor.Track]] = {}
    for name, track in tracks.items():
        if track.type == _NUMBER and (part := monitor.cuff_part(name)):
            times_s, values = np.array([(rec["dt"] - first_s, rec["val"]) for rec in track.recs]).T
            devices.setdefault(track.dname, {})[part] = monitor.Track(times_s, values, track.unit, name)
    return max(devices.values(), key=lambda parts: sum(len(t.values) for t in parts.values()), default={})
