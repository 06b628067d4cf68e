"""A record as the rest of the product sees it, whatever file it came from."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from abpview.records.events import Annotation, Bolus, CuffReading, Infusion
from abpview.records.tables.clock import is_dated
from abpview.records.tables.layout import TablePreview
from abpview.signals.signal import Signal


@dataclass(frozen=True, eq=False)
class Record:
    """Signals and events of one patient, as `abpview.open_record` gives them.

    All times are seconds from the record's start, and all pressures are in mmHg. A signal is read on demand,
    at its own rate `fs`, and is NaN where a sample is missing.

    Example:
        >>> record = abpview.demo_record()
        >>> first_second = record.ppg.read(0, round(record.ppg.fs))
    """

    name: str
    identity: str
    """A digest of the content, so that labels and notes follow a record that moves."""
    subject: str
    """The patient, where the file names one; otherwise the record's name."""
    duration_s: float
    signals: tuple[Signal, ...]
    """Every channel, those with a role too."""
    ecg: Signal | None = None
    ppg: Signal | None = None
    abp: Signal | None = None
    """The arterial line, in mmHg."""
    cuffs: tuple[CuffReading, ...] = ()
    """The readings that came with the record, in time order."""
    infusions: tuple[Infusion, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    path: Path | None = None
    start: datetime | None = None
    """Clock time at the start, where known. See `dated`."""
    notices: tuple[str, ...] = ()
    """What the user should know: absent segments, converted units, an inverted channel."""
    simulated: bool = False
    revision: str = ""
    """Changes when the files or the choice of channels do. A cache is keyed by this and `identity`."""
    unedited_cuffs: tuple[CuffReading, ...] | None = None
    """The readings as found, if the user has since typed in or corrected any."""
    boluses: tuple[Bolus, ...] = ()
    """Fluid and drug boluses during the record, in time order."""
    spo2: Signal | None = None
    """The oximeter's saturation in %, at a rate of its own; NaN where it showed none."""
    tables: tuple[TablePreview, ...] = ()
    """The tables that it was read from, and what their columns were taken for."""
    ecg_declined: bool = False
    """Whether a program opened it with `ecg="none"`. See `abpview.impute`."""

    @property
    def dated(self) -> bool:
        """Whether `start` has a real date. Many records give only the time of day."""
        return is_dated(self.start)
