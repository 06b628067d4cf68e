"""From a path to a record."""

from dataclasses import dataclass, replace
from pathlib import Path

from abpview.base.errors import RecordError, StoreError
from abpview.records.channels.names import ROLE_TITLES, ROLES, Role
from abpview.records.channels.roles import assign_roles
from abpview.records.companions import find_cuffs, find_infusions
from abpview.records.finding import find_records, locate
from abpview.records.formats.recording import NeedsRateError, Recording
from abpview.records.formats.registry import read_recording, record_name
from abpview.records.identity import revision_digest
from abpview.records.record import Record
from abpview.records.remembered import remembered_channels, with_corrections
from abpview.signals.signal import Signal

__all__ = ["NeedsRateError", "OpenOptions", "find_records", "open_record"]


@dataclass(frozen=True)
class OpenOptions:
    """What the user says about a record; None leaves it to be found out."""

    fs: float | None = None
    """The sampling rate, in Hz, of a table without a time column."""
    ecg: str | None = None
    """A channel's name or its number from 1, or `none` to do without; likewise `ppg` and `abp`.

    A `-` before it turns an ECG or PPG over, and a `+` keeps it as recorded.
    """
    ppg: str | None = None
    abp: str | None = None
    cuff: Path | None = None
    """Cuff readings to use instead of those found with the record."""
    drugs: Path | None = None
    columns: tuple[str, ...] = ()
    """What columns of tables hold, each as `HEADING=MEANING[:UNIT]`; see `tables.layout.parse_choice`."""


def open_record(path: Path | str, options: OpenOptions = OpenOptions()) -> Record:
    """Open a record with its cuff readings, its drugs and the user's corrections, or raise `RecordError`."""
    try:
        record = _open(locate(Path(path)), options)
    except OSError as error:
        raise RecordError(f"Cannot read {error.filename or path}: {error.strerror or error}.") from error
    try:
        record = with_corrections(record)
    except StoreError as error:
        return replace(record, notices=(*record.notices, f"Typed cuff readings are not applied. {error}"))
    if record.unedited_cuffs is None:
        return record
    return replace(
        record, notices=(*record.notices, "Cuff readings were typed in or corrected in the viewer.")
    )


def _open(path: Path, options: OpenOptions) -> Record:
    found = read_recording(path, options.fs)
    notices = list(found.notices)
    chosen, roles = _roles(found, options, notices)
    cuffs = find_cuffs(path, found, options.cuff and Path(options.cuff), notices)
    if found.simulated:
        cuffs = tuple(replace(cuff, source="simulated") for cuff in cuffs)
    if estimated := sum(cuff.map_estimated for cuff in cuffs):
        notices.append(
            f"The mean is estimated from systolic and diastolic in {estimated} of the cuff readings."
        )
    return Record(
        name=record_name(path),
        identity=found.identity,
        subject=found.subject or record_name(path),
        duration_s=found.duration_s,
        signals=tuple(channel.signal for channel in found.channels),
        ecg=roles["ecg"],
        ppg=roles["ppg"],
        abp=roles["abp"],
        cuffs=cuffs,
        infusions=find_infusions(path, found, options.drugs and Path(options.drugs), notices),
        annotations=found.annotations,
        path=path,
        start=found.start,
        notices=tuple(notices),
        simulated=found.simulated,
        revision=revision_digest(sorted(chosen.items()), found.files),
    )


def _roles(
    found: Recording, options: OpenOptions, notices: list[str]
) -> tuple[dict[Role, str], dict[Role, Signal | None]]:
    """The choices in force and the signals they lead to. Options win over what is remembered."""
    given: dict[Role, str] = {role: getattr(options, role) for role in ROLES if getattr(options, role)}
    try:
        kept = {role: name for role, name in remembered_channels(found.identity).items() if role not in given}
        if kept:
            said = [f"{ROLE_TITLES[role]}: {name}" for role, name in kept.items()]
            remarks = [f"Channels as you chose them before ({'; '.join(said)})."]
            roles = assign_roles(found.channels, kept | given, remarks)
            notices += remarks
            return kept | given, roles
    except (StoreError, RecordError) as error:
        notices.append(f"An earlier choice of channels is not applied. {error}")
    return given, assign_roles(found.channels, given, notices)
