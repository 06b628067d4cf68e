import json
import threading
from dataclasses import replace

import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QFileDialog

import abpview
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.base.palette import DARK
from abpview.gui.cohort import view as view_module
from abpview.gui.cohort.records import HEADINGS
from abpview.gui.cohort.view import CohortView
from abpview.models.library import load_model, save_model
from abpview.records.simulation import simulate
from tests.support.arterial import with_samples
from tests.support.recordings import write_record

METHOD, LEFT = "ppg-scaling", Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """`b` is 45 mmHg off from 64 to 96 s, and `c` has no arterial line."""
    folder = tmp_path_factory.mktemp("cohort")
    write_record(simulate(seed=1, duration_s=170), folder, "a")
    off = with_samples(
        simulate(seed=2, duration_s=170), "abp", lambda abp, s: abp + 45 * ((s >= 64) & (s < 96))
    )
    write_record(replace(off, subject="<b>7</b>"), folder, "b")
    write_record(simulate(seed=3, duration_s=20), folder, "c", roles=("ecg", "ppg"))
    return folder


@pytest.fixture
def view(qtbot):
    view = CohortView()
    qtbot.addWidget(view)
    view.set_settings(Settings((METHOD,)))
    view.resize(1366, 680)
    view.show()
    return view


def finish(qtbot, view):
    qtbot.waitUntil(lambda: not view.task.running, timeout=120_000)


@pytest.fixture
def shown(qtbot, view, folder, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    qtbot.mouseClick(view.choose, LEFT)
    finish(qtbot, view)
    return view


def click_row(qtbot, view, row):
    table = view.table
    view.pages.setCurrentIndex(1)
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())


def show_chart(view, title):
    view.pages.setCurrentIndex([view.pages.tabText(k) for k in range(view.pages.count())].index(title))
    view.grab()  # Lays the plots out.
    return view.pages.charts[title]


def methods_drawn(chart):
    plots = [plot for row in chart.chart.rows for plot in row]
    return {layer.method for plot in plots for layer in plot.layers if len(layer.x)}


def column(table, heading):
    return [table.model().index(row, HEADINGS.index(heading)).data() for row in range(len(table.rows))]


def test_the_view_shows_the_figures_of_the_api_beside_the_held_cuff(shown, folder):
    evaluation = abpview.evaluate(folder, METHOD)
    pooled, first = evaluation.methods[METHOD].all, evaluation.records[0].methods[METHOD]
    figures = shown.pages.figures
    cells = [figures.table.item(0, k).text() for k in (1, 2)]
    assert cells == [f"{pooled.estimate.sys.mae:.2f}", f"{pooled.held_cuff.sys.mae:.2f}"]
    assert column(shown.table, "Mean")[0] == f"{first.estimate.map.mae:.1f} ({first.held_cuff.map.mae:.1f})"
    assert "no arterial line" in column(shown.table, "Answered")[2]
    assert shown.heading.said == "2 records, 2 patients, 5 min 40 s; 1 not scored"
    assert "not certification" in shown.caveats.text()
    assert shown.protocol.text().startswith("Standard protocol")


def test_every_page_is_whole_in_a_small_window(shown):
    shown.resize(940, 430)
    for page in range(shown.pages.count()):
        shown.pages.setCurrentIndex(page)
        shown.grab()
        assert (shown.width(), shown.height()) == (940, 430)
        assert shown.pages.currentWidget().height() > 200
    assert shown.caveats.height() >= shown.caveats.heightForWidth(shown.caveats.width())


def test_hindsight_is_named_and_has_the_cuff_line_in_every_table_and_chart(qtbot, view, tmp_path):
    write_record(simulate(duration_s=230, cuff_interval_s=100), tmp_path, "a")
    view.set_settings(Settings(("vnet-hindsight",)))
    view.evaluate(tmp_path)
    finish(qtbot, view)
    figures = view.pages.figures
    assert (view.method.count(), "hindsight" in view.method.currentText()) == (1, True)
    assert figures.table.horizontalHeaderItem(3).text() == "Systolic\ncuff line"
    assert "catches no fall early" in figures.lines.text()
    assert ";" in column(view.table, "Mean")[0]
    for title in view.pages.charts:
        assert methods_drawn(show_chart(view, title)) == {"vnet-hindsight", "cuff-hold", "cuff-line"}


def test_a_method_is_offered_only_once_it_has_a_model(view):
    def offered():
        menu = view.methods.menu()
        menu.popup(QPoint())
        menu.hide()
        return {name for name, action in view.method_actions.items() if action.isVisible()}

    assert set(view.method_actions) - offered() == {"vnet-drugs"}
    shipped = load_model("vnet")
    save_model(replace(shipped.card, name="ward", kind="vnet-drugs"), shipped.graph)
    assert "vnet-drugs" in offered()


def test_the_subset_of_windows_can_be_chosen(qtbot, shown):
    figures = shown.pages.figures
    qtbot.keyClick(figures.subset, Qt.Key.Key_End)
    assert float(figures.table.item(0, 6).text()) > 35, "only b's 32 s are far from the cuff"
    assert "of 1 patient" in figures.lines.text()


def test_a_click_on_a_heading_sorts_by_value_and_keeps_failures_last(qtbot, shown):
    shown.pages.setCurrentIndex(1)
    header, orders = shown.table.horizontalHeader(), []
    for _ in range(2):
        at = QPoint(header.sectionViewportPosition(HEADINGS.index("Mean")) + 20, 8)
        qtbot.mouseClick(header.viewport(), LEFT, pos=at)
        orders.append("".join(column(shown.table, "Record")))
    assert orders == ["abc", "bac"]


def test_a_click_or_enter_asks_for_the_record_at_its_worst_stretch(qtbot, shown, folder):
    asked = []
    shown.open_requested.connect(lambda *what: asked.append(what))
    click_row(qtbot, shown, 1)
    qtbot.keyClick(shown.table, Qt.Key.Key_Down)
    qtbot.keyClick(shown.table, Qt.Key.Key_Return)
    assert asked == [(folder / "b.hea", 64, METHOD), (folder / "c.hea", 0, METHOD)]


def test_a_click_on_a_patients_point_asks_for_that_patient(qtbot, shown, folder):
    chart = show_chart(shown, "Bland-Altman")
    dots = list(chart.named_dots())
    assert len(dots) == 2 * 3 * 2
    with qtbot.waitSignal(shown.open_requested) as asked:
        qtbot.mouseClick(chart.viewport(), LEFT, pos=dict(dots)["<b>7</b>"].toPoint())
    assert asked.args[:2] == [folder / "b.hea", 64]


def test_every_chart_draws_both_the_method_and_the_held_cuff(shown):
    for title in shown.pages.charts:
        assert methods_drawn(show_chart(shown, title)) == {METHOD, "cuff-hold"}
    image = shown.pages.charts["Errors"].grab().toImage()
    seen = {image.pixelColor(x, y).name() for x in range(0, 250, 2) for y in range(0, image.height(), 5)}
    assert {DARK.method(METHOD), DARK.method("cuff-hold")} <= seen


def test_a_method_that_answered_nothing_shows_no_figure(qtbot, view, folder):
    view.set_settings(Settings((METHOD,), quality_threshold=1.01))
    view.evaluate(folder / "a.hea")
    finish(qtbot, view)
    assert [column(view.table, heading) for heading in ("Answered", "Mean")] == [["0%"], ["- (-)"]]
    for page in range(view.pages.count()):
        view.pages.setCurrentIndex(page)
        view.grab()
    assert view.protocol.text() == "Not the standard protocol: a PPG quality threshold of 1.01."
    assert "poor PPG quality" in [view.pages.left_out.item(row, 1).text() for row in range(2)]


def test_export_writes_what_is_shown(qtbot, shown, tmp_path, monkeypatch):
    for name in "figures.json", "figures.csv":
        monkeypatch.setattr(view_module, "ask_destination", lambda *_, name=name: tmp_path / name)
        qtbot.mouseClick(shown.export, LEFT)
    assert [record["name"] for record in json.loads((tmp_path / "figures.json").read_text())["records"]] == [
        "a",
        "b",
    ]
    assert len((tmp_path / "figures.csv").read_text().splitlines()) == 4


def test_stopping_keeps_what_was_scored_and_says_that_it_is_a_part(
    qtbot, view, folder, tmp_path, monkeypatch
):
    go, summary = threading.Event(), Analysis.summary
    monkeypatch.setattr(
        Analysis, "summary", lambda self, k: (self.record.name == "a" or go.wait(60)) and summary(self, k)
    )
    view.set_folder(folder)
    qtbot.mouseClick(view.start, LEFT)
    qtbot.waitUntil(lambda: view.findings is not None, timeout=60_000)
    assert (view.start.text(), view.export.isEnabled()) == ("Stop", False)
    qtbot.mouseClick(view.start, LEFT)
    go.set()
    assert view.heading.said.startswith("Stopped at 1 of 3 records")
    monkeypatch.setattr(view_module, "ask_destination", lambda *_: tmp_path / "part.json")
    qtbot.mouseClick(view.export, LEFT)
    assert "Stopped at 1 of 3" in json.loads((tmp_path / "part.json").read_text())["caveats"][0]
    assert column(view.table, "Record") == ["a"]


def test_a_folder_without_records_says_so(qtbot, view, tmp_path):
    assert not view.start.isEnabled()
    view.evaluate(tmp_path)
    finish(qtbot, view)
    assert "holds no records" in view.table.rows[0].note
    assert not view.export.isEnabled()


def test_in_the_window_a_click_opens_the_record_in_review(qtbot, open_window, folder):
    window = open_window(methods=(METHOD,))
    window.show_view("cohort")
    cohort = window.views.cohort
    cohort.evaluate(folder)
    finish(qtbot, cohort)
    click_row(qtbot, cohort, 1)
    qtbot.waitUntil(lambda: window.state.document.record is not None, timeout=60_000)
    assert window.state.document.record.name == "b"
    assert window.review.isVisible()
    assert 64 <= window.state.timeline.playhead_s <= 96
