import multiprocessing
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from abpview.analysis.settings import Settings
from abpview.gui.training import quality_panel
from abpview.labelling.labels import Verdict
from abpview.labelling.raters import examples_from
from abpview.labelling.store import LabelStore
from abpview.models.library import active_model, installed_models, save_model, use_model
from abpview.quality.scoring import load_scorer
from abpview.records.simulation import simulate
from abpview.training.quality.performance import performance_of
from abpview.training.quality.trainer import TrainedQuality
from tests.support import jobs
from tests.support.label_view import PATIENCE_MS, click, press
from tests.support.labelling import window

pytest.importorskip("onnx")


@pytest.fixture
def panel(view, qtbot):
    """The training panel, with enough labels in the store."""
    verdicts = [Verdict.VALID, Verdict.INVALID] * 20
    LabelStore().put("Bo", [(window(n, record="abcd"[n // 10]), v) for n, v in enumerate(verdicts)])
    view.training.check_labels()
    qtbot.waitUntil(view.training.train_button.isEnabled, timeout=PATIENCE_MS)
    return view.training


@pytest.fixture
def until(qtbot):
    return partial(qtbot.waitUntil, timeout=PATIENCE_MS)


def test_what_training_lacks_keeps_up_with_the_labels(view, qtbot, until):
    needs = view.training.needs
    press(qtbot, view, "vvv")
    until(lambda: "37 more labels" in needs.text())
    assert "4 more labelled invalid" in needs.text()
    assert not view.training.train_button.isEnabled()
    press(qtbot, view, "ii")
    until(lambda: "35 more labels" in needs.text())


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


def with_threshold(threshold):
    """The shipped network at another threshold, as if it had just been trained."""
    model, held_out = load_scorer().model, examples_from(LabelStore().labels())
    card = replace(model.card, name="mine", parameters={"threshold": threshold})
    performance = performance_of(np.linspace(0, 1, len(held_out)), held_out.valid, threshold)
    return TrainedQuality(card, model.graph, performance, None, held_out)


def test_the_effect_on_the_open_record_shows_before_adopting(view, panel, until):
    view.follow(simulate(duration_s=80), Settings(("ppg-scaling",)))
    panel.job.finished.emit(with_threshold(1.0))
    until(lambda: panel.preview.effect is not None)
    effect = panel.preview.effect
    assert effect.new.cells == ("0%", "–", "–")
    assert effect.in_use.answered > 0.5
    assert 0 < effect.in_use.error < 15
    assert "simulated" in panel.preview.note.text()
    assert all(model.shipped for model in installed_models())
    click(panel.adopt_button)
    assert active_model("quality") == "mine"
    assert not panel.comparison.isVisible()


def test_the_comparison_follows_a_model_chosen_elsewhere(view, panel, until):
    other = with_threshold(0.77)
    panel.job.finished.emit(with_threshold(0.5))
    use_model("quality", save_model(other.card, other.graph).stem)
    view.follow(None, Settings())
    in_use = panel.comparison.matrices[1]
    until(lambda: in_use.performance is not None and in_use.performance.threshold == 0.77)
    assert panel.model_box.currentText() == "mine"
