import numpy as np
import pytest

from abpview.models.library import active_model
from abpview.records.simulation import simulate
from tests.support.label_view import PATIENCE_MS, click, pick, press, shown
from tests.support.labelling import write_patients

pytest.importorskip("onnx")

ECTOPIC_S = np.arange(1.5, 40, 8)
"""In every other 4 s."""


def test_labels_train_a_model_that_changes_the_quality_strip(open_window, qtbot, tmp_path):
    """This rater is stricter than the shipped model, and calls an ectopic beat invalid."""
    window = open_window(simulate(seed=11, duration_s=40, ectopic_s=ECTOPIC_S))
    results = window.state.results

    def strip():
        window.show_view("review")
        qtbot.waitUntil(lambda: results.complete and window.settled, timeout=PATIENCE_MS)
        return results.trends.quality[
            :10
        ] >= results.analysis.quality_threshold, window.review.grab().toImage()

    accepted, before = strip()
    assert accepted.all()

    window.show_view("label")
    view = window.views.label
    panel = view.training
    view.bar.choose_folder(write_patients(tmp_path, 10, ectopic_s=ECTOPIC_S))
    pick(panel.every_box, "after every 100 new labels")
    for _ in range(100):
        assert not panel.job.running
        press(qtbot, view, "v" if shown(qtbot, view).start_s % 8 else "i")
    qtbot.waitUntil(lambda: panel.job.running, timeout=PATIENCE_MS)
    qtbot.waitUntil(lambda: not panel.job.running, timeout=5 * PATIENCE_MS)
    assert "3 held-out patient(s)" in panel.tested.text()
    assert [len(curve.y) for curve in panel.job.losses.curves] == [10, 10]
    new, in_use = (matrix.performance for matrix in panel.comparison.matrices)
    assert new.invalid_rejected > in_use.invalid_rejected
    assert active_model("quality") == "quality"

    click(panel.adopt_button)
    accepted, after = strip()
    assert accepted[1::2].sum() >= 4
    assert accepted[::2].sum() <= 1
    assert after != before

    window.show_view("label")
    click(panel.back_button)
    assert strip()[0].all()
