"""Vital files packet by packet, in ways that the `vitaldb` package cannot write them."""

import gzip
import struct

import numpy as np

FIRST_S = 1_700_000_000
_FORMATS = ["", "f4", "f8", "i1", "u1", "i2", "u2", "i4", "u4"]


def _text(text):
    return struct.pack("<I", len(text.encode())) + text.encode()


class VitalWriter:
    """Writes as it is told, from `first_s` on. Use it in a `with` block."""

    def __init__(self, path, packed=False, first_s=FIRST_S):
        self._file, self._first_s = gzip.open(path, "wb", compresslevel=1), first_s  # noqa: SIM115
        self._types, self._devices = [], {}
        self._file.write(b"VITA" + struct.pack("<IHhIIddB", 3, 27, 0, 0, 0, first_s, first_s, packed))

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._file.close()

    def packet(self, kind, body):
        self._file.write(struct.pack("<BI", kind, len(body)) + body)

    def track(self, title, unit="", fs=0, dtype="f4", gain=1.0, port="COM1"):
        """A wave if it has `fs`, texts if it has no `dtype`, and else numbers. Returns its number.

        Without a `port` it has no device, and the whole title is its name.
        """
        device, name = title.split("/") if port else ("", title)
        if port and (device, port) not in self._devices:
            self._devices[device, port] = len(self._devices) + 1
            self.packet(9, struct.pack("<I", len(self._devices)) + _text(device) * 2 + _text(port))
        self._types.append(dtype)
        kind = 1 if fs else 2 if dtype else 5
        start = struct.pack("<HBB", len(self._types), kind, _FORMATS.index(dtype))
        end = struct.pack("<ffIfddBI", 0, 0, 0, fs, gain, 0, 0, self._devices.get((device, port), 0))
        self.packet(0, start + _text(name) + _text(unit) + end)
        return len(self._types)

    def put(self, track, time_s, value):
        if isinstance(value, str):
            data = bytes(4) + _text(value)
        else:
            count = struct.pack("<I", len(value)) if np.ndim(value) else b""
            data = count + np.asarray(value, f"<{self._types[track - 1]}").tobytes()
        self.packet(1, struct.pack("<HdH", 10, self._first_s + time_s, track) + data)

    def wave(self, title, unit, fs, values, stamps_s=None, per_packet=None, **how):
        """In packets of a second unless told; one whose stamp is NaN is lost."""
        track, size = self.track(title, unit, fs, **how), per_packet or fs
        starts = range(0, len(values), size)
        for start, time_s in zip(
            starts, np.array(starts) / fs if stamps_s is None else stamps_s, strict=True
        ):
            if not np.isnan(time_s):
                self.put(track, time_s, values[start : start + size])

    def numbers(self, title, unit, values, **how):
        """`values` maps times to numbers or texts."""
        track = self.track(title, unit, **how)
        for time_s, value in values.items():
            self.put(track, time_s, value)


def write_operation(path, patient):
    """A simulated patient under the track names of a VitalDB case, with a cuff and two pumps."""
    seconds = range(0, int(patient.duration_s), 2)
    with VitalWriter(path, first_s=4_102_444_800) as file:
        file.wave("Primus/CO2", "mmHg", 62, np.arange(620.0) % 40)
        for name, signal in (("ART", patient.abp), ("CVP", patient.abp), ("ECG_II", patient.ecg)):
            file.wave(f"SNUADC/{name}", signal.unit, int(signal.fs), signal.read(0, signal.length))
        file.numbers("Solar8000/PLETH_SPO2", "%", dict.fromkeys(seconds, 97))
        file.wave("SNUADC/PLETH", "", int(patient.ppg.fs), patient.ppg.read(0, patient.ppg.length))
        for part, value in (("SBP", 118), ("DBP", 72), ("MBP", 88)):
            file.numbers(f"Solar8000/ART_{part}", "mmHg", dict.fromkeys(seconds, value + 9))
            file.numbers(f"Solar8000/NIBP_{part}", "mmHg", dict.fromkeys(seconds[5:], value))
        file.numbers("Orchestra/PPF20_RATE", "mL/h", dict.fromkeys(seconds, 30))
        file.numbers("Orchestra/PHEN_RATE", "mL/h", {second: 5 * (second >= 20) for second in seconds})
