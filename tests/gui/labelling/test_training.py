import multiprocessing
from functools import partial

import pytest

from abpview.gui.training import quality_panel
from abpview.labelling.labels import Verdict
from abpview.labelling.store import LabelStore
from abpview.models.library import active_model, installed_models
from tests.support import jobs
from tests.support.label_view import PATIENCE_MS, click, press
from tests.support.labelling import window

pytest.importorskip("onnx")


@pytest.fixture
def panel(view):
    """The training panel, with enough labels in the store."""
    verdicts = [Verdict.VALID, Verdict.INVALID] * 20
    LabelStore().put("Bo", [(window(n, record="abcd"[n // 10]), v) for n, v in enumerate(verdicts)])
    return view.training


@pytest.fixture
def until(qtbot):
    return partial(qtbot.waitUntil, timeout=PATIENCE_MS)


def test_too_few_labels_say_what_is_missing(view, qtbot, until):
    press(qtbot, view, "vvv")
    click(view.training.train_button)
    until(lambda: not view.training.job.running)
    assert "37 more labels" in view.training.job.note.text()
    assert "4 more labelled invalid" in view.training.job.note.text()


@pytest.mark.parametrize("ending", ["cancel", "close"])
def test_ending_a_training_leaves_no_process_and_no_model(view, panel, qtbot, until, monkeypatch, ending):
    monkeypatch.setattr(quality_panel, "fine_tune", jobs.endless)
    click(panel.train_button)
    until(lambda: panel.job.note.text().startswith("Waiting"))
    assert len(set(press(qtbot, view, "vi"))) == 2
    assert len(multiprocessing.active_children()) == 1
    click(panel.cancel_button) if ending == "cancel" else view.shutdown()
    until(lambda: not multiprocessing.active_children())
    assert panel.job.note.text().startswith("Cancelled")
    assert all(model.shipped for model in installed_models())


def test_a_crash_of_the_training_is_reported_and_changes_nothing(panel, until, monkeypatch):
    monkeypatch.setattr(quality_panel, "fine_tune", jobs.crashing)
    click(panel.train_button)
    until(lambda: not panel.job.running)
    assert "died" in panel.job.note.text()
    assert (active_model("quality"), panel.adopt_button.isEnabled()) == ("quality", False)
    assert panel.train_button.isVisible()
