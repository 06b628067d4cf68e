import csv
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import wfdb
from PIL import Image
from pypdf import PdfReader
from PyQt6.QtWidgets import QMessageBox

from abpview.base.notice import RESEARCH_USE
from abpview.base.palette import DARK
from abpview.cli.main import run
from abpview.gui.exports.pictures import CAPTION
from abpview.records.events import Annotation
from abpview.records.simulation import simulate
from tests.support.constructed import FS, constructed_record
from tests.support.recordings import write_record
from tests.support.sidebar import BASELINES, save_as, type_text
from tests.support.window import activate, menu_entries, press, settle


@pytest.fixture
def window(open_window):
    record = replace(constructed_record(), annotations=(Annotation(100, "=1+1, größer"),))
    return open_window(record, methods=BASELINES)


@pytest.fixture
def export(qtbot, window, tmp_path):
    def export(command, name):
        save_as(window.commands[command].trigger, tmp_path / name)
        activate(qtbot, window)
        settle(qtbot, window)
        return tmp_path / name

    return export


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_report_holds_a_note_just_written(window, export):
    press(window, "N")
    type_text(window, "Line zeroed\r")
    path = export("report", "ward.pdf")
    assert "Line zeroed" in " ".join(page.extract_text() for page in PdfReader(path).pages)
    assert window.status.message.said == f"Saved {path}"


def test_the_command_line_reports_with_the_windows_threshold_and_readings(qtbot, open_window, tmp_path):
    header = write_record(simulate(duration_s=130), tmp_path)
    window = open_window(header, methods=BASELINES)
    window.state.document.configure(quality_threshold=0.83, cuff_source="derived", derived_interval_s=60.0)
    settle(qtbot, window)
    window.close()
    assert run(["report", str(header), "--out", str(tmp_path / "r.pdf"), "--method", "ppg-scaling"]) == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages).split())
    assert "threshold 0.83, set by the reviewer" in text
    assert "derived from the arterial line" in text
    assert "0:01:04" in text


def test_an_export_in_hindsight_gains_the_cuff_line(qtbot, open_window, patient, tmp_path):
    window = open_window(patient, methods=("vnet-hindsight", "cuff-hold"))
    save_as(window.commands["export_beats"].trigger, tmp_path / "beats.csv")
    settle(qtbot, window)
    assert {"imputed_vnet_hindsight_map", "imputed_cuff_line_map"} <= set(table(tmp_path / "beats.csv")[0])
    assert "hindsight" in window.review.property(CAPTION)


def test_events_have_their_figures_and_text_stays_text(export):
    mark, episode, *_ = table(export("export_events", "events.csv"))
    assert mark["title"] == "'=1+1, größer"
    figures = [float(episode[name]) for name in ("start_s", "stop_s", "extreme_mmhg", "area_mmhg_min")]
    assert figures == pytest.approx([200, 320, 55, 20], abs=0.3)
    assert (episode["source"], episode["cuff"], episode["cuff_source"]) == ("line", "caught", "measured")


def test_beats_have_both_pressures_and_nothing_where_withheld(export):
    beats = table(export("export_beats", "beats").with_suffix(".csv"))
    assert len(beats) == pytest.approx(1000 / 0.8, abs=3)
    assert beats[2]["imputed_ppg_scaling_map"] == ""
    beat = next(beat for beat in beats if float(beat["time_s"]) > 220)
    figures = [float(beat[name]) for name in ("heart_rate", "line_map", "imputed_cuff_hold_map")]
    assert figures == pytest.approx([75, 55, 85], abs=0.1)


def test_the_selection_is_exported_or_else_the_view(window, export):
    timeline = window.state.timeline
    timeline.seek(210)
    in_view = table(export("export_selection", "view.csv"))
    assert (float(in_view[0]["time_s"]), len(in_view)) == pytest.approx((timeline.start_s, 8 * FS), abs=0.01)
    press(window, "[")
    timeline.seek(230)
    press(window, "]")
    written = wfdb.rdrecord(str(export("export_selection", "part.hea").with_suffix("")))
    assert (written.sig_len, written.p_signal[:, 2].mean()) == pytest.approx((20 * FS, 55), abs=0.1)


def test_every_plot_in_sight_can_be_saved_as_png_and_svg(qtbot, window, tmp_path):
    window.state.timeline.seek(100)
    window.review.agreement.choose_scope("record")
    settle(qtbot, window)
    entries = menu_entries(window, "export_plot")
    assert len(entries) >= 3
    for number, action in enumerate(entries.values()):
        for suffix in ("png", "svg"):
            save_as(action.trigger, tmp_path / f"{number}.{suffix}")
        drawing = ElementTree.parse(tmp_path / f"{number}.svg").getroot()
        assert f"Imputed pressures are estimates. {RESEARCH_USE}" in drawing.find("{*}desc").text
        assert len(drawing.findall(".//{*}text")) > 3
        with Image.open(tmp_path / f"{number}.png") as picture:
            pixels = np.asarray(picture.convert("RGB"))
        assert (pixels == list(bytes.fromhex(DARK.method("ppg-scaling")[1:]))).all(axis=2).any()


def test_a_cancelled_or_stopped_export_writes_nothing(qtbot, window, tmp_path):
    save_as(lambda: press(window, "Ctrl+P"), None)
    save_as(window.commands["report"].trigger, tmp_path / "ward.pdf")
    window.commands["stop"].trigger()
    assert window.status.message.said == "The export was stopped."
    window.close()
    assert list(tmp_path.iterdir()) == []


def test_a_failure_names_its_cause(qtbot, window, tmp_path):
    (tmp_path / "part.dat").write_text("precious")
    save_as(window.commands["export_selection"].trigger, tmp_path / "part.hea")
    qtbot.waitUntil(lambda: window.findChild(QMessageBox) is not None, timeout=60_000)
    assert "would replace" in window.findChild(QMessageBox).text()
