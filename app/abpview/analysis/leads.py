"""The ECG leads of a record besides the one that is shown."""

from abpview.records.channels.names import LOWEST_WAVE_FS, role_of
from abpview.records.record import Record
from abpview.signals.signal import Signal


def other_leads(record: Record) -> tuple[Signal, ...]:
    """The leads to consult where the record's ECG is in doubt; none if the user chose to have no ECG."""
    if record.ecg is None:
        return ()
    in_use = {signal.name for signal in (record.ecg, record.ppg, record.abp) if signal}
    leads = []
    for signal in record.signals:
        role = role_of(signal.name)
        if role and role[0] == "ecg" and signal.name not in in_use and signal.fs >= LOWEST_WAVE_FS:
            leads.append(signal)
    return tuple(leads)
