"""Why an estimate is withheld. The numbers are written to files, so they never change."""

from enum import IntEnum


class Reason(IntEnum):
    NONE = 0
    NO_CUFF = 1
    PPG_MISSING = 2
    PPG_FLAT = 3
    PPG_TOO_SLOW = 4
    PPG_TOO_FAST = 5
    PPG_POOR = 6
    ECG_MISSING = 7
    ECG_FLAT = 8
    ECG_TOO_SLOW = 9
    ECG_TOO_FAST = 10
    NO_PULSE = 11
    CUFF_EXPIRED = 12
    NOT_CALIBRATED = 13
    IMPLAUSIBLE = 14
    OUTLIER = 15

    @property
    def text(self) -> str:
        """A few words for the screen and for reports."""
        return _TEXT[self]


_TEXT = {
    Reason.NONE: "",
    Reason.NO_CUFF: "no cuff reading yet",
    Reason.PPG_MISSING: "PPG missing",
    Reason.PPG_FLAT: "PPG flat",
    Reason.PPG_TOO_SLOW: "under 30 pulses a minute",
    Reason.PPG_TOO_FAST: "over 240 pulses a minute",
    Reason.PPG_POOR: "poor PPG quality",
    Reason.ECG_MISSING: "ECG missing",
    Reason.ECG_FLAT: "ECG flat",
    Reason.ECG_TOO_SLOW: "under 30 R peaks a minute",
    Reason.ECG_TOO_FAST: "over 240 R peaks a minute",
    Reason.NO_PULSE: "no pulse found",
    Reason.CUFF_EXPIRED: "cuff reading too old",
    Reason.NOT_CALIBRATED: "no usable signal at the cuff reading",
    Reason.IMPLAUSIBLE: "estimate out of range",
    Reason.OUTLIER: "signal unlike the training data",
}
