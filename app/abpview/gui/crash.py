"""What happens to an error that nobody expected: a log entry, a dialog, and a window that lives on."""

import platform
import sys
import threading
import traceback
from datetime import UTC, datetime
from pathlib import Path

from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtWidgets import QMessageBox, QWidget

from abpview.base.errors import AbpviewError
from abpview.base.folders import data_folder
from abpview.base.version import __version__

_LARGEST_LOG = 1_000_000
_NAME_ONLY_CODE = (AttributeError, ImportError, NameError)
"""Any other error's message may quote samples, a note or a patient's file, so the log leaves it out."""


def log_path() -> Path:
    return data_folder() / "errors.log"


def describe(error: BaseException) -> str:
    """Where in the code `error` and its causes arose, and nothing that the code was working on."""
    chain: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in chain:
        chain.append(cause)
        cause = cause.__cause__ or cause.__context__
    return "which led to\n".join(
        "".join(traceback.format_tb(link.__traceback__))
        + type(link).__qualname__
        + (f": {link}\n" if isinstance(link, _NAME_ONLY_CODE) else "\n")
        for link in reversed(chain)
    )


class CrashHandler(QObject):
    """Each distinct error is told once, since one in a timer or in painting comes many times a second."""

    _raised = pyqtSignal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.dialog = QMessageBox(window)
        self.dialog.setIcon(QMessageBox.Icon.Warning)
        self.dialog.setWindowTitle("abpview")
        self.dialog.setTextFormat(Qt.TextFormat.PlainText)
        self.dialog.setWindowModality(Qt.WindowModality.NonModal)
        self._seen: set[str] = set()
        self._raised.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def handle(self, error: BaseException | None) -> None:
        """May be called from any thread."""
        if error is not None:
            self._raised.emit(error)

    def _tell(self, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt):
            if window := self.dialog.parentWidget():
                window.close()
            return
        details = describe(error)
        if details in self._seen:
            return
        self._seen.add(details)
        cause = str(error) if isinstance(error, AbpviewError) else "abpview met an unexpected error."
        self.dialog.setText(
            f"{cause}\n\nThe last action may not have finished. You can go on working, "
            f"and the labels and notes that you saved are safe.\n\n{_log(details)}"
        )
        self.dialog.setDetailedText(details)
        self.dialog.show()


def install_crash_handler(window: QWidget) -> CrashHandler:
    """Take over uncaught errors in every thread. Without this, PyQt aborts the program at the first."""
    handler = CrashHandler(window)
    sys.excepthook = lambda _type, error, _traceback: handler.handle(error)
    threading.excepthook = lambda arguments: handler.handle(arguments.exc_value)
    return handler


def _log(details: str) -> str:
    """Append to the log, and say in a sentence how that went."""
    path = log_path()
    heading = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, abpview {__version__}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as log:
            log.write(f"{heading}, Python {platform.python_version()}, {platform.platform()}\n{details}\n")
    except OSError as error:
        return f"The details could not be written to {path}: {error.strerror}."
    return f"The details are in {path}. That file holds no signal data, and is sent nowhere."
