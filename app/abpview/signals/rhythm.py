"""Where a heart rate comes from, and what the heart is seen to do. The numbers are stored."""

from enum import IntEnum


class RateSource(IntEnum):
    """The channel whose beats are believed."""

    NONE = 0
    ECG = 1
    OTHER_LEAD = 2
    LINE = 3
    PPG = 4

    @property
    def text(self) -> str:
        """A few words for the screen and for reports."""
        return _SOURCE_TEXT[self]


class Rhythm(IntEnum):
    """A description of the signals, and no diagnosis."""

    UNKNOWN = 0
    BEATING = 1
    PAUSE = 2
    FIBRILLATION = 3

    @property
    def text(self) -> str:
        """Why there is no heart rate; empty where there is one."""
        return _RHYTHM_TEXT[self]


NO_PULSE = (Rhythm.PAUSE, Rhythm.FIBRILLATION)

_SOURCE_TEXT = {
    RateSource.NONE: "",
    RateSource.ECG: "ECG",
    RateSource.OTHER_LEAD: "another ECG lead",
    RateSource.LINE: "arterial line",
    RateSource.PPG: "PPG",
}
_RHYTHM_TEXT = {
    Rhythm.UNKNOWN: "no usable signal",
    Rhythm.BEATING: "",
    Rhythm.PAUSE: "no heartbeat",
    Rhythm.FIBRILLATION: "fibrillation-like ECG",
}
