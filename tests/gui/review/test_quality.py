from abpview.gui.dialogs.threshold import ThresholdDialog
from abpview.labelling.store import LabelStore
from tests.support.window import go_to, painted_words, poorest_s, press, settle


def test_the_strip_marks_poor_cells(qtbot, open_window, patient):
    window = open_window(patient)
    assert go_to(qtbot, window, 40)["quality"].mean == ""
    assert not any("poor" in word for word in painted_words(window.review.traces))
    assert go_to(qtbot, window, poorest_s(window))["quality"].mean == "poor"
    threshold = window.state.results.analysis.quality_threshold
    reason = f" poor: under the threshold of {threshold:.2f}"
    assert any(word.endswith(reason) for word in painted_words(window.review.traces))


def test_a_higher_threshold_withholds_more(qtbot, open_window, patient):
    window = open_window(patient)
    assert "/" in go_to(qtbot, window, 40)["vnet"].value
    window.commands["threshold"].trigger()
    dialog = window.findChild(ThresholdDialog)
    dialog.use_own.click()
    dialog.threshold.setValue(1)
    assert dialog.effect.text().startswith("100% of this record")
    press(dialog, "Return")
    assert go_to(qtbot, window, 40)["vnet"].note == "Withheld: poor PPG quality"


def test_a_key_labels_the_window_under_the_playhead(qtbot, open_window, patient):
    window = open_window(patient)
    go_to(qtbot, window, 42)
    press(window, "I")
    settle(qtbot, window)
    assert [(label.window.start_s, label.verdict) for label in LabelStore().labels()] == [(40, "invalid")]
    assert any("invalid" in word for word in painted_words(window.review.traces))
    assert window.views.current == "review"

    go_to(qtbot, window, 101)
    press(window, "L")
    assert window.views.label.isVisible()
    qtbot.waitUntil(lambda: window.views.label.labeller.rater_progress.current is not None)
    press(window, "V", "Ctrl+1")
    settle(qtbot, window)
    assert window.review.labels.by_cell == {10: "invalid", 25: "valid"}
