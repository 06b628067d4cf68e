"""How large a record may be, and where the files that it names may lie."""

from pathlib import Path, PurePosixPath

from abpview.base.errors import RecordError

MAX_DAYS = 180
MAX_FS = 20_000
MAX_CHANNELS = 512
MAX_SEGMENTS = 100_000
MAX_HEADER_BYTES = 8 * 2**20
MAX_TEXT_BYTES = 4 * 2**30
"""Of a table, once unzipped."""
MAX_UNPACKED_BYTES = 16 * 2**30
"""Of a Vital file, once unzipped."""
MAX_TRACKS = 4096
MAX_LOADED_SAMPLES = 500_000_000
"""Over all channels, in formats that cannot be read by the piece: 2 GB."""


def check_size(name: str, fs: float, samples: float) -> None:
    """Refuse a channel that no monitor could have recorded, before anything is allocated for it."""
    if not 0 < fs <= MAX_FS:
        raise RecordError(f"{name} has a sampling rate of {fs:g} Hz; it must be above 0 and up to {MAX_FS}.")
    if not samples <= MAX_DAYS * 86400 * fs:
        raise RecordError(
            f"{name} claims {samples:,.0f} samples at {fs:g} Hz, which is over the limit of {MAX_DAYS} days."
        )


def check_channels(name: str, count: int) -> None:
    if count > MAX_CHANNELS:
        raise RecordError(f"{name} has {count:,} channels, which is over the limit of {MAX_CHANNELS}.")


def check_tracks(name: str, count: int) -> None:
    if count > MAX_TRACKS:
        raise RecordError(f"{name} describes more tracks than the limit of {MAX_TRACKS:,}.")


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise RecordError(f"{name} unzips to more than the limit of {MAX_UNPACKED_BYTES >> 30} GB. Split it.")


def check_loaded(name: str, samples: float) -> None:
    """Refuse a file that would have to be held in more memory than a desktop has."""
    if samples > MAX_LOADED_SAMPLES:
        raise RecordError(
            f"{name} holds over {MAX_LOADED_SAMPLES:,} samples, the limit for this format. "
            "Split it, or convert it to WFDB or EDF, which are read by the piece."
        )


def inside(folder: Path, name: str) -> Path:
    """The file that a header or a server calls `name`, which may not lead out of `folder`."""
    relative = PurePosixPath(name)
    if not relative.parts or relative.is_absolute() or ".." in relative.parts or set(name) & set("\\:\0"):
        raise RecordError(f"The file name {name!r} leads outside the record's folder, so it is refused.")
    return folder / relative
