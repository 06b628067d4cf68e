"""Training the LSTM on the open record."""

from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.gui.dialogs import this_patient
from abpview.models.library import installed_models, load_model
from abpview.records.opening import OpenOptions, open_record
from abpview.records.simulation import simulate
from tests.support.recordings import write_record


@pytest.fixture
def record(tmp_path):
    return open_record(write_record(simulate(seed=4, duration_s=400), tmp_path))


def shown(qtbot, record):
    dialog = this_patient.ThisPatientDialog(record, OpenOptions())
    qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def click(qtbot, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


@pytest.fixture
def briefly(monkeypatch):
    """Training runs in this process, so that it can be cut to a few steps."""
    pytest.importorskip("tensorflow")
    from abpview.training.fitting import FitPlan
    from abpview.training.lstm import trainer as lstm

    def run_here(function, *arguments):
        yield None
        return function(*arguments, report=lambda _: None)

    monkeypatch.setattr(lstm, "_plan", lambda *_: FitPlan("LSTM", 1, 20))
    monkeypatch.setattr(this_patient, "run_job", run_here)


@pytest.mark.usefixtures("briefly")
def test_it_learns_from_90_percent_is_scored_on_the_rest_and_is_offered_again(qtbot, record):
    dialog = shown(qtbot, record)
    assert not dialog.show_button.isEnabled()
    click(qtbot, dialog.start_button)
    qtbot.waitUntil(lambda: not dialog.job.running, timeout=900_000)
    with qtbot.waitSignal(dialog.model_ready) as ready:
        click(qtbot, dialog.show_button)

    (name,) = ready.args
    figures = load_model(name).card.figures
    assert dialog.table.item(0, 1).text() == f"{figures['mae']['systolic']:.2f}"
    assert figures["detrended"]["correlation"] > 0.9
    assert figures["detrended_by_linear_regression"]["correlation"] > 0.9
    analysis = Analysis(record, Settings(("lstm",), {"lstm": name}))
    assert analysis.learned == {"lstm": (0, 360)}
    beats = analysis.whole().beats
    scored = np.count_nonzero(beats.paired(["lstm"]))
    assert scored == np.count_nonzero(beats.between(360, 400).paired(["lstm"])) > 30

    again = shown(qtbot, record)
    assert again.show_button.isEnabled()
    assert name in again.job.note.text()


def test_cancelling_installs_nothing(qtbot, record):
    pytest.importorskip("tensorflow")
    dialog = shown(qtbot, record)
    click(qtbot, dialog.start_button)
    click(qtbot, dialog.cancel_button)
    qtbot.waitUntil(dialog.start_button.isVisible, timeout=60_000)
    assert not dialog.show_button.isEnabled()
    assert all(model.shipped for model in installed_models())


@pytest.mark.parametrize(
    ("changes", "cause"), [({"abp": None}, "no arterial line"), ({"duration_s": 100}, "needs 6 minutes")]
)
def test_a_record_that_cannot_be_learned_from_says_why(qtbot, record, changes, cause):
    dialog = shown(qtbot, replace(record, **changes))
    assert cause in dialog.job.note.text()
    assert not dialog.start_button.isEnabled()
