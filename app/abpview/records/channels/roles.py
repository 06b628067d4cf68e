"""Which channels are the ECG, the PPG and the arterial line, in the units and sense that others expect."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from abpview.base.errors import RecordError
from abpview.records.channels.names import LOWEST_WAVE_FS, ROLE_TITLES, ROLES, Role, is_vague, role_of
from abpview.records.channels.polarity import ecg_is_inverted, ppg_is_inverted, ppg_may_be_inverted
from abpview.records.channels.probes import is_empty, is_flat, is_wave
from abpview.records.cuffs.readings import mmhg_in
from abpview.records.formats.recording import Channel, are_namesakes
from abpview.records.formats.stitching import in_order_of_preference, overlap
from abpview.records.tables.text import listed, words
from abpview.signals.signal import Signal

NONE = "none"
_VOLTS = re.compile(r"(n|nano|[uμ]|mc|mi[ck]ro|)v(?:olts?)?")
_MV_IN = {"n": 1e-6, "nano": 1e-6, "": 1e3}
"""By the prefix of the unit; the other prefixes stand for micro."""


def assign_roles(
    channels: Sequence[Channel], chosen: Mapping[Role, str], notices: list[str]
) -> dict[Role, Signal | None]:
    """A choice is a channel's name or number, or `none`; `-` before it inverts, and `+` keeps as recorded."""
    picked = {role: _pick(role, channels, choice) for role, choice in chosen.items()}
    taken = [channel for channel, _ in picked.values() if channel]
    if len(set(map(id, taken))) < len(taken):
        raise RecordError("One channel cannot have two roles.")
    free = [channel for channel in channels if not any(channel is other for other in taken)]
    signals: dict[Role, Signal | None] = {}
    for role in ROLES:
        channel, sign = picked[role] if role in picked else (_find(role, free, notices), 0)
        if channel and role in picked:
            channel = _converted(role, channel, notices)
        signals[role] = _upright(role, channel, sign, notices) if channel else None
    if not chosen and not any(signals.values()):
        names = listed([channel.signal.name for channel in channels], 8)
        notices.append(
            f"No ECG, PPG or arterial waveform was recognised among: {names}. Choose the channels."
        )
    return signals


def split_choice(choice: str, signals: Sequence[Signal]) -> tuple[str, str]:
    """The sign, if any, and the rest. A channel's own name may begin with one, as `-aVR` does."""
    signed = choice.startswith(("+", "-")) and all(signal.name != choice for signal in signals)
    return choice[:signed], choice[signed:]


def in_millivolts(lead: Signal) -> Signal:
    """A lead whose unit is not known stays as it is."""
    unit = _VOLTS.fullmatch("".join(words(lead.unit)))
    return _scaled(lead, _MV_IN.get(unit[1], 1e-3), "mV") if unit else lead


def _pick(role: Role, channels: Sequence[Channel], choice: str) -> tuple[Channel | None, int]:
    names = [channel.signal.name for channel in channels]
    mark, name = split_choice(choice, [channel.signal for channel in channels])
    sign = {"-": -1, "+": 1}.get(mark, 0)
    if name not in names and name.lower() == NONE:
        return None, 0
    matches = (
        [n for n, other in enumerate(names) if other == name]
        or [
            n
            for n, other in enumerate(names)
            if words(name) in (words(other), words(other.rpartition("/")[2]))
        ]
        or [n for n in range(len(names)) if name == str(n + 1)]
    )
    if len(matches) != 1:
        raise RecordError(
            f"{'More than one' if matches else 'No'} channel is called {name!r}. "
            f"Choose the {ROLE_TITLES[role]} from: {listed(names, 30)}."
        )
    signal = channels[matches[0]].signal
    if signal.fs < LOWEST_WAVE_FS:
        raise RecordError(f"{signal.name} has {signal.fs:.3g} samples a second, too few for a waveform.")
    if role == "abp" and sign < 0:
        raise RecordError("An arterial pressure cannot be inverted.")
    return channels[matches[0]], sign


def _find(role: Role, channels: Sequence[Channel], notices: list[str]) -> Channel | None:
    """The best channel by name, and the next best wherever that one was not being recorded."""
    ranked = [(found[1], c) for c in channels if (found := role_of(c.signal.name)) and found[0] == role]
    fit = [c for _, c in sorted(ranked, key=lambda each: each[0]) if _is_fit(role, c, notices)]
    while fit and (empty := is_empty(fit[0])) is not False:
        if len(fit) == 1 and (empty is None or role == "abp"):  # a dead arterial line is shown as such
            break
        notices.append(
            f"{fit.pop(0).signal.name} holds {'no' if empty else 'hardly any'} samples and is not used."
        )
    if not fit:
        return None
    working = _working(role, fit, notices)
    # The rate at which the role was recorded longest; channels at another cannot share its samples.
    longest = max(working, key=lambda c: round(_recorded_samples(c) / max(c.signal.length, 1), 1))
    alike = [c for c in working if c.signal.fs == longest.signal.fs]
    alike = _without_twins(role, alike, notices)
    joined, used = in_order_of_preference([_converted(role, c, []) for c in alike])
    for index in used:
        _converted(role, alike[index], notices)
    if len(used) > 1:
        others = listed([alike[index].signal.name for index in used[1:]])
        notices.append(
            f"Where {joined.signal.name} was not recorded, the {ROLE_TITLES[role]} is from {others}."
        )
    return joined


def _recorded_samples(channel: Channel) -> int:
    return sum(stop - start for start, stop in channel.spans)


def _working(role: Role, fit: list[Channel], notices: list[str]) -> list[Channel]:
    """The channels from the first that shows a signal on; all of them, if none does."""
    if len(fit) == 1:
        return fit
    for place, channel in enumerate(fit):
        if not is_flat(channel) and (role == "ecg" or is_wave(channel)):
            if place:
                idle = listed([each.signal.name for each in fit[:place]])
                notices.append(
                    f"The {ROLE_TITLES[role]} is from {channel.signal.name}: {idle} shows no wave."
                )
            return fit[place:]
    return fit


def _without_twins(role: Role, channels: list[Channel], notices: list[str]) -> list[Channel]:
    """A namesake that was recorded at the same time is another device's, and must not fill the gaps."""
    first, *others = channels
    twins = [c for c in others if are_namesakes(first.signal.name, c.signal.name) and overlap(first, c)]
    if twins:
        notices.append(
            f"{listed([twin.signal.name for twin in twins])} was recorded beside {first.signal.name}, "
            f"which is taken as the {ROLE_TITLES[role]}. Choose the other if that is the one."
        )
    return [channel for channel in channels if not any(channel is twin for twin in twins)]


def _is_fit(role: Role, channel: Channel, notices: list[str]) -> bool:
    signal = channel.signal
    if signal.fs < LOWEST_WAVE_FS or (is_vague(signal.name) and not is_wave(channel)):
        return False
    if role == "abp" and signal.unit and not mmhg_in(signal.unit):
        notices.append(
            f"{signal.name} is not used as the arterial line: its unit, {signal.unit!r}, is not a pressure. "
            "Choose it yourself if its values are mmHg."
        )
        return False
    return True


def _converted(role: Role, channel: Channel, notices: list[str]) -> Channel:
    signal = channel.signal
    if role == "ecg":
        return replace(channel, signal=in_millivolts(signal))
    if role != "abp":
        return channel
    size = mmhg_in(signal.unit)
    if size is None:
        notices.append(f"{signal.name} gives no unit of pressure; its values are taken to be mmHg.")
    elif size != 1:
        notices.append(f"{signal.name} is converted from {signal.unit} to mmHg.")
    if (role_of(signal.name) or ("",))[0] != "abp":
        notices.append(
            f"{signal.name} is taken for the arterial line because it was chosen, not by its name."
        )
    return replace(channel, signal=_scaled(signal, size or 1, "mmHg"))


def _upright(role: Role, channel: Channel, sign: int, notices: list[str]) -> Signal:
    signal = channel.signal
    if sign < 0:
        notices.append(f"{signal.name} is turned over, as chosen.")
    elif not sign and role == "ppg" and ppg_may_be_inverted(channel):
        sign = -1 if ppg_is_inverted(channel) else 0
        verdict = "is inverted, so it is turned over" if sign else "may be inverted, but is shown as recorded"
        notices.append(f"{signal.name} {verdict}: its pulses fall faster than they rise.")
    elif (
        not sign
        and role == "ecg"
        and role_of(signal.name) in (("ecg", 0), ("ecg", 1))
        and ecg_is_inverted(channel)
    ):
        notices.append(
            f"{signal.name} may be inverted: its QRS complexes point down. It is shown as recorded."
        )
    return _scaled(signal, -1 if sign < 0 else 1, signal.unit)


def _scaled(signal: Signal, factor: float, unit: str) -> Signal:
    if factor == 1:
        return signal if unit == signal.unit else replace(signal, unit=unit)
    return replace(signal, unit=unit, fetch=lambda start, stop: signal.fetch(start, stop) * factor)
