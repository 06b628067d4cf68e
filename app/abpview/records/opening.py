"""From a path to a record."""

from dataclasses import dataclass, replace
from pathlib import Path

from abpview.base.errors import RecordError, StoreError
from abpview.records.channels.names import ROLE_TITLES, ROLES, Role
from abpview.records.channels.probes import PROBE_S, probe_starts
from abpview.records.channels.roles import assign_roles
from abpview.records.companions import Companions
from abpview.records.drugs.doses import as_charted_notices
from abpview.records.finding import find_records, locate
from abpview.records.formats.recording import Channel, NeedsRateError, Recording
from abpview.records.formats.registry import read_recording, record_name
from abpview.records.identity import revision_digest
from abpview.records.record import Record
from abpview.records.remembered import remembered_channels, with_corrections
from abpview.records.tables.layout import WAVES, ColumnChoices, parse_choice
from abpview.records.tables.text import listed
from abpview.signals.bridging import LONGEST_BRIDGE_S, short_gaps
from abpview.signals.signal import Signal

__all__ = ["NeedsRateError", "OpenOptions", "find_records", "open_record"]

_PROBES = 3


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
    choices = ColumnChoices([parse_choice(text) for text in options.columns])
    found = read_recording(path, options.fs, choices)
    notices = list(found.notices)
    chosen, roles = _roles(found, options, notices)
    notices += _bridging_notices(found, [signal for signal in roles.values() if signal])
    companions = Companions(path, found, choices, notices)
    cuffs = companions.cuffs(options.cuff and Path(options.cuff))
    if found.simulated:
        cuffs = tuple(replace(cuff, source="simulated") for cuff in cuffs)
    if estimated := sum(cuff.map_estimated for cuff in cuffs):
        notices.append(
            f"The mean is estimated from systolic and diastolic in {estimated} of the cuff readings."
        )
    medication = companions.medication(options.drugs and Path(options.drugs))
    notices += as_charted_notices(medication.infusions)
    spo2 = companions.spo2()
    columns = [table.uses for table in choices.previews if table.kind == WAVES]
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
        infusions=tuple(medication.infusions),
        annotations=found.annotations,
        path=path,
        start=found.start,
        notices=tuple(notices),
        simulated=found.simulated,
        revision=revision_digest([*sorted(chosen.items()), *columns], found.files),
        boluses=tuple(medication.boluses),
        spo2=spo2,
        tables=tuple(choices.previews),
    )


def _roles(
    found: Recording, options: OpenOptions, notices: list[str]
) -> tuple[dict[Role, str], dict[Role, Signal | None]]:
    """The choices in force and the signals they lead to.

    Options win over what is remembered for the record, and that over a choice of a table's columns.
    """
    given: dict[Role, str] = {role: getattr(options, role) for role in ROLES if getattr(options, role)}
    by_column: dict[Role, str] = {role: name for role in ROLES if (name := dict(found.roles).get(role))}
    try:
        kept = {role: name for role, name in remembered_channels(found.identity).items() if role not in given}
        if kept:
            said = [f"{ROLE_TITLES[role]}: {name}" for role, name in kept.items()]
            remarks = [f"Channels as you chose them before ({'; '.join(said)})."]
            roles = assign_roles(found.channels, by_column | kept | given, remarks)
            notices += remarks
            return by_column | kept | given, roles
    except (StoreError, RecordError) as error:
        notices.append(f"An earlier choice of channels is not applied. {error}")
    return by_column | given, assign_roles(found.channels, by_column | given, notices)


def _bridging_notices(found: Recording, signals: list[Signal]) -> list[str]:
    """A format that is read by the piece is only looked into at a few places."""
    if found.short_gaps is not None:
        counts = dict(found.short_gaps)
        broken = [f"{each.name} ({counts[each.name]:,})" for each in signals if counts.get(each.name)]
    else:
        broken = [each.name for each in signals if _shows_short_gaps(each)]
    if not broken:
        return []
    return [
        f"Lone missing samples, and gaps of up to {LONGEST_BRIDGE_S * 1000:.0f} ms, are bridged for analysis "
        f"in {listed(broken)}. The traces show them as missing."
    ]


def _shows_short_gaps(signal: Signal) -> bool:
    size = int(PROBE_S * signal.fs)
    starts = probe_starts(Channel(signal, signal.spans or ((0, signal.length),)), _PROBES)
    return any(len(short_gaps(signal.read(start, start + size), signal.fs)[0]) for start in starts)
