"""Turning a flood of signals into a few calls."""

from collections.abc import Callable

from PyQt6.QtCore import QObject, QTimer


class Throttle(QObject):
    """Calls `action` at once on the first request, then at most once per interval, and after the last."""

    def __init__(self, parent: QObject, interval_ms: int, action: Callable[[], object]) -> None:
        super().__init__(parent)
        self._action = action
        self.pending = False
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(interval_ms)
        self._timer.timeout.connect(self.flush)

    def request(self) -> None:
        self.pending = True
        if not self._timer.isActive():
            self.flush()

    def flush(self) -> None:
        """Make a call that is waiting now."""
        if self.pending:
            self.pending = False
            self._timer.start()
            self._action()
