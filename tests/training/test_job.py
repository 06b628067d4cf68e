import multiprocessing
import os
import sys
from multiprocessing.connection import wait

import pytest

from abpview.base.errors import TrainingError
from abpview.training.job import require_training, run_job
from abpview.training.progress import Progress
from tests.support import jobs

pytest.importorskip("onnx")


def test_progress_and_the_result_come_back():
    def run():
        yield (yield from run_job(jobs.doubling, 21))

    assert list(filter(None, run())) == [Progress("Doubling", 1, 2), 42]
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (jobs.refusing, "^There is too little to learn from"),
        (jobs.faulty, "ZeroDivisionError"),
        (jobs.crashing, r"died \(exit code 9\)"),
    ],
)
def test_a_failure_names_its_cause(function, message):
    with pytest.raises(TrainingError, match=message):
        list(run_job(function))


def test_closing_the_job_ends_its_process():
    steps = run_job(jobs.endless)
    pid = next(filter(None, steps)).done
    assert [child.pid for child in multiprocessing.active_children()] == [pid]
    steps.close()
    assert multiprocessing.active_children() == []


@pytest.mark.skipif(sys.platform != "linux", reason="waits on a process that is not a child")
def test_a_killed_window_leaves_no_orphan():
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    window = context.Process(target=jobs.start_endless, args=(sender,))
    window.start()
    sender.close()
    with os.fdopen(os.pidfd_open(receiver.recv()), "rb") as training:
        assert not wait([training], 0)
        window.kill()
        window.join()
        assert wait([training], 60)


def test_missing_libraries_are_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorflow", None)
    with pytest.raises(TrainingError, match=r"needs tensorflow.*`train` extra"):
        require_training()
