"""Which channels are the ECG, the PPG and the arterial line."""

from abpview.records.formats.recording import Channel
from abpview.records.names import Role, role_of
from abpview.signals.signal import Signal


def choose(role: Role, channels: tuple[Channel, ...], chosen: str | None) -> Signal | None:
    if chosen is not None:
        return next((c.signal for c in channels if c.signal.name == chosen), None)
    ranked = [
        (found[1], n)
        for n, c in enumerate(channels)
        if (found := role_of(c.signal.name)) and found[0] == role
    ]
    return channels[min(ranked)[1]].signal if ranked else None
