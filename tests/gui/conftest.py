import threading

import pytest

from abpview.gui.theme import themes
from abpview.gui.workers import workers


@pytest.fixture(autouse=True)
def no_leaked_threads(qapp):
    """A test fails if it leaves a thread that stopping the workers does not end."""
    themes().apply("dark")
    before = set(threading.enumerate())
    yield
    workers().stop_all(timeout_s=60)
    qapp.processEvents()
    started = set(threading.enumerate()) - before
    for thread in started:
        thread.join(5)
    assert [thread.name for thread in started if thread.is_alive()] == []
