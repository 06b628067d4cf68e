from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.imputation.registry import METHODS
from tests.support.window import click, menu_entries, point, press, settle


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
    assert list(pairs.methods) == ["vnet", "ppg-scaling", "cuff-hold"]
    rows = beats.scored & (beats.time_s >= start_s) & (beats.time_s < stop_s)
    rows &= np.isfinite(sum(beats.estimates.values())).all(axis=1)
    for method, found in pairs.methods.items():
        errors = (beats.estimates[method] - beats.true)[rows]
        for cloud, error in zip(found.clouds, errors.T, strict=True):
            assert cloud.count.sum() == cloud.limits.n == len(error)
            assert cloud.limits.bias == pytest.approx(error.mean(), abs=1e-3)
            assert cloud.limits.high == pytest.approx(error.mean() + 1.96 * error.std(ddof=1), abs=1e-3)
    drawn, cloud = window.review.agreement.plots.rows[0][0], pairs.methods["vnet"].clouds[0]
    assert (drawn.bias.value(), len(drawn.beats.data)) == (cloud.limits.bias, len(cloud.mean))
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


def test_without_a_line_there_are_estimates_and_the_panel_says_why_it_is_empty(qtbot, open_window, patient):
    window = open_window(replace(patient, abp=None))
    assert play(qtbot, window, 0, 40) is None
    assert "no arterial line" in window.review.agreement.plots.why_empty
    assert "abp" not in window.review.numbers.shown
    assert "/" in window.review.numbers.shown["vnet"].value
    assert window.notices.text == ""


def test_every_method_gets_its_own_plots_and_one_without_a_model_says_how_to_train_it(
    qtbot, open_window, patient
):
    window = open_window(patient)
    for entry in menu_entries(window, "methods"):
        if not (action := menu_entries(window, "methods")[entry]).isChecked():
            action.trigger()
    settle(qtbot, window)
    pairs = play(qtbot, window, 0, 60)
    assert set(pairs.methods) == set(METHODS) - {"vnet-drugs"}
    assert all(len(found.clouds) == 3 for found in pairs.methods.values())
    assert "abpview train vnet-drugs" in window.notices.text
    assert window.review.numbers.shown["conv-lstm"].note.startswith("Uncalibrated")

    menu_entries(window, "lead")[METHODS["lstm"].title].trigger()
    settle(qtbot, window)
    assert next(iter(window.review.agreement.plots.pairs.methods)) == "lstm"
    assert window.review.numbers.shown["lstm"].large
