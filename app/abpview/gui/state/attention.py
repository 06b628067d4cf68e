"""Where the user is looking, in a form that workers may read while the GUI thread changes it."""

import threading
from typing import NamedTuple

_LONGEST_WAIT_S = 2.0


class Viewport(NamedTuple):
    playhead_s: float = 0.0
    middle_s: float = 0.0
    span_s: float = 0.0


class Attention:
    def __init__(self) -> None:
        self.view = Viewport()
        """Replaced whole, so one look at it is a snapshot."""
        self.samples_shown, self.playhead_served = threading.Event(), threading.Event()
        self.samples_shown.set()
        self.playhead_served.set()

    def await_picture(self) -> None:
        """For a worker: wait until the first samples of a record that has just opened are on screen."""
        self.samples_shown.wait(_LONGEST_WAIT_S)

    def give_way(self) -> None:
        """For a worker, between steps: wait while the estimates at the playhead are being made."""
        self.playhead_served.wait(_LONGEST_WAIT_S)
