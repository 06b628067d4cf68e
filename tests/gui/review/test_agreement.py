from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.gui.review.legend import Legend
from abpview.gui.theme import colours
from abpview.imputation.registry import METHODS
from tests.support.window import click, inked, menu_entries, painted_words, point, press, settle


def play(qtbot, window, start_s, stop_s):
    window.state.timeline.seek(start_s)
    window.state.playback.play_through(stop_s - start_s)
    settle(qtbot, window)
    return window.review.agreement.plots.pairs


def test_points_arrive_as_beats_play_and_none_counts_twice(qtbot, open_window, patient):
    window = open_window(patient)
    assert "Press Space" in window.review.agreement.plots.why_empty
    first = play(qtbot, window, 10, 40).beats
    assert first == pytest.approx(30 * int(window.review.numbers.shown["heart_rate"].value) / 60, rel=0.1)
    assert play(qtbot, window, 20, 35).beats == first
    more = play(qtbot, window, 30, 60).beats
    assert more > first
    assert window.review.agreement.count.text() == f"n = {more}"


@pytest.mark.parametrize(("scope", "start_s", "stop_s"), [("record", 0, 150), ("view", 24, 32)])
def test_the_figures_are_those_of_the_beats_in_scope(qtbot, open_window, patient, scope, start_s, stop_s):
    window = open_window(patient)
    press(window, "PgDown", "PgDown", "PgDown")
    window.review.agreement.choose_scope(scope)
    settle(qtbot, window)
    pairs, beats = window.review.agreement.plots.pairs, Analysis(patient).whole().beats
    assert list(pairs.methods) == ["vnet", "cuff-hold", "ppg-scaling"]
    rows = beats.scored & (beats.time_s >= start_s) & (beats.time_s < stop_s)
    rows &= np.isfinite(sum(beats.estimates.values())).all(axis=1)
    for method, found in pairs.methods.items():
        errors = (beats.estimates[method] - beats.true)[rows]
        for cloud, error in zip(found.clouds, errors.T, strict=True):
            assert cloud.count.sum() == cloud.limits.n == len(error)
            assert cloud.limits.bias == pytest.approx(error.mean(), abs=1e-3)
            assert cloud.limits.high == pytest.approx(error.mean() + 1.96 * error.std(ddof=1), abs=1e-3)
    plots = window.review.agreement.plots
    _, rows = inked(plots, colours().method("vnet"), plots.row_area(0).adjusted(0, 22, 0, 0))
    _, wanted = plots.points("vnet", 0)
    assert len(rows)
    assert np.mean([np.abs(rows - y).min() < 3 for y in wanted]) > 0.9
    assert pairs.methods["vnet"].rmse > 0
    assert pairs.methods["vnet"].correlation > 0.5


def test_a_click_on_a_point_goes_to_its_beat_and_w_to_the_worst(qtbot, open_window, patient):
    window = open_window(patient)
    plots = window.review.agreement.plots
    pairs = play(qtbot, window, 0, 140)
    cloud, (x, y) = pairs.methods["ppg-scaling"].clouds[0], plots.points("ppg-scaling", 0)
    top = y.argmin()
    click(plots, point(x[top], y[top] - 2))
    assert window.state.timeline.playhead_s == cloud.time_s[top]

    press(window, "W")
    beats = Analysis(patient).whole().beats.between(0, 140)
    beats = beats.take(beats.paired(pairs.methods))
    worst = np.abs(beats.estimates["vnet"] - beats.true)[:, 2].argmax()
    assert window.state.timeline.playhead_s == beats.time_s[worst]


def test_without_a_line_the_panel_gives_up_its_room_and_says_why_if_asked(qtbot, open_window, patient):
    window = open_window(replace(patient, abp=None))
    assert play(qtbot, window, 0, 40) is None
    assert not window.review.agreement.isVisible()
    press(window, "F10")
    settle(qtbot, window)
    assert window.review.agreement.isVisible()
    assert "no arterial line" in window.review.agreement.plots.why_empty
    assert "abp" not in window.review.numbers.shown
    assert "/" in window.review.numbers.shown["vnet"].value
    assert window.notices.text == ""


def test_every_method_that_can_run_is_offered_and_gets_its_own_plots(qtbot, open_window, patient):
    window = open_window(patient)
    for entry in menu_entries(window, "methods"):
        if not (action := menu_entries(window, "methods")[entry]).isChecked():
            action.trigger()
    settle(qtbot, window)
    pairs = play(qtbot, window, 0, 60)
    assert set(pairs.methods) == set(METHODS) - {"vnet-drugs", "vnet-hindsight", "cuff-line"}
    assert all(len(found.clouds) == 3 for found in pairs.methods.values())
    assert window.notices.text == ""
    assert window.review.numbers.shown["conv-lstm"].note.startswith("Uncalibrated")

    menu_entries(window, "lead")[METHODS["lstm"].title].trigger()
    settle(qtbot, window)
    assert next(iter(window.review.agreement.plots.pairs.methods)) == "lstm"
    assert window.review.numbers.shown["lstm"].size == "large"


def test_a_method_without_a_model_that_is_asked_for_by_name_says_how_to_train_it(open_window, patient):
    window = open_window(patient, methods=("vnet-drugs", "cuff-hold"))
    assert "abpview train vnet-drugs" in window.notices.text
    assert menu_entries(window, "methods")[METHODS["vnet-drugs"].title].isChecked()


def test_hindsight_is_one_switch_that_is_named_everywhere_and_brings_its_baseline(
    qtbot, open_window, patient
):
    window = open_window(patient)
    review = window.review
    click(review.transport.buttons["hindsight"], point(5, 5))
    settle(qtbot, window)
    pairs = play(qtbot, window, 10, 50)
    assert list(pairs.methods)[:3] == ["vnet-hindsight", "cuff-hold", "cuff-line"]
    assert "vnet" not in review.numbers.shown
    assert "estimate in hindsight" in painted_words(review.numbers)
    for widget in (review.agreement.plots, review.traces):
        review.traces.pressure.legend = Legend(window.state)  # The old one kept its picture.
        assert METHODS["vnet-hindsight"].title in painted_words(widget)
    press(window, "A")
    assert window.state.document.settings.methods == ("vnet", "ppg-scaling", "cuff-hold")
    assert not review.transport.buttons["hindsight"].isChecked()
