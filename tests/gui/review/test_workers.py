import threading

from abpview.base.errors import AbpviewError
from abpview.gui.workers import Task, WorkDone, workers


def test_an_earlier_run_never_delivers_after_a_later_one_has_started(qtbot):
    task, gate, results = Task(), threading.Event(), []
    task.finished.connect(results.append)
    task.start(lambda: gate.wait(10) and "old")
    task.start(lambda: "new")
    gate.set()
    qtbot.waitUntil(lambda: not task.running)
    workers().stop_all()
    qtbot.wait(10)
    assert results == ["new"]


def test_a_generator_reports_progress_and_is_closed_when_stopped(qtbot):
    closed = threading.Event()

    def endless():
        try:
            while not closed.wait(0.001):
                yield WorkDone(1, 2)
        finally:
            closed.set()

    task = Task(title="Counting")
    task.start(endless)
    qtbot.waitUntil(lambda: task.progress == WorkDone(1, 2))
    workers().stop_shown()
    assert closed.wait(10)
    assert not task.running


def test_an_expected_error_is_a_message_and_any_other_is_raised_too(qtbot):
    def fail(error):
        raise error

    task, messages = Task(), []
    task.failed.connect(messages.append)
    with qtbot.captureExceptions() as raised:
        for error in (AbpviewError("No such file."), KeyError("bug")):
            task.start(fail, error)
            qtbot.waitUntil(lambda: not task.running)
    assert messages == ["No such file.", "Unexpected error: KeyError('bug')"]
    assert [kind for kind, *_ in raised] == [KeyError]
