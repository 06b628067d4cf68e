"""Standard output and error: text that any code page can carry, and the log that `--verbose` shows."""

import codecs
import io
import json
import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HANDLER_NAME = "abpview-plain"
_PLAIN_SIGNS = {"²": "^2", "±": "+/-", "−": "-", "–": "-", "×": "x", "·": "-", "…": "...", "’": "'"}


def survive_any_encoding() -> None:
    """Output that goes to a file or a pipe takes the system's code page, which may lack a sign."""
    codecs.register_error(_HANDLER_NAME, _plain_text)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors=_HANDLER_NAME)


def _plain_text(error: UnicodeError) -> tuple[str, int]:
    """A sign is spelt out. Any other character is escaped as in JSON, so that none is lost."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN_SIGNS.get(sign) or json.dumps(sign)[1:-1] for sign in lacking), error.end


class _LogFormatter(logging.Formatter):
    """An exception's message may name a patient's file, so only its type and place are shown."""

    def format(self, record: logging.LogRecord) -> str:
        line = (
            f"{record.relativeCreated / 1000:7.2f} s {record.levelname} {record.name}: {record.getMessage()}"
        )
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)
            places = [f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames]
            line += f" ({type(error).__name__} at {' > '.join(places)})"
        return line


@contextmanager
def log_shown() -> Iterator[None]:
    """Print abpview's own log to standard error. Other libraries' logs may hold paths, and stay off."""
    logger, handler = logging.getLogger("abpview"), logging.StreamHandler()
    handler.setFormatter(_LogFormatter())
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
