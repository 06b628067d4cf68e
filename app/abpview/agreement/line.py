"""The state of the arterial line."""

from enum import IntEnum


class Line(IntEnum):
    """What the arterial line shows in one 4 s cell. The numbers are stored, so they never change."""

    OK = 0
    MISSING = 1
    DEAD = 2
    ZEROED = 3
    DAMPED = 4
    FLUSHED = 5
    IMPLAUSIBLE = 6

    @property
    def text(self) -> str:
        """A few words for the screen and for reports."""
        return _TEXT[self]


_TEXT = {
    Line.OK: "",
    Line.MISSING: "no arterial signal",
    Line.DEAD: "arterial line dead: no pulse",
    Line.ZEROED: "arterial line zeroed",
    Line.DAMPED: "arterial line damped",
    Line.FLUSHED: "arterial line flushed",
    Line.IMPLAUSIBLE: "arterial line out of range",
}
