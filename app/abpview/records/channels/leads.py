"""The ECG leads that a record has besides the one in use."""

from abpview.records.channels.names import LOWEST_WAVE_FS, role_of
from abpview.records.channels.roles import in_millivolts
from abpview.records.record import Record
from abpview.signals.signal import Signal


def other_leads(record: Record) -> list[Signal]:
    """The best by name first, in mV where the unit is known. There are none if the ECG is done without."""
    if record.ecg is None:
        return []
    taken = {signal.name for signal in (record.ecg, record.ppg, record.abp) if signal}
    ranks = {}
    for signal in record.signals:
        found = role_of(signal.name)
        if found and found[0] == "ecg" and signal.fs >= LOWEST_WAVE_FS and signal.name not in taken:
            ranks[signal] = found[1]
    return [in_millivolts(signal) for signal in sorted(ranks, key=ranks.__getitem__)]
