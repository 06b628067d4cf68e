from PyQt6.QtWidgets import QFileDialog

from abpview.labelling.labels import SETTLED
from abpview.labelling.raters import examples_from
from abpview.labelling.store import LabelStore
from tests.support.label_view import PATIENCE_MS, click, pick, press, shown, stored


def first_row(qtbot, dialog):
    qtbot.waitUntil(lambda: dialog.table.rowCount() > 0, timeout=PATIENCE_MS)
    return [dialog.table.item(0, column).text() for column in range(dialog.table.columnCount())]


def test_a_second_rater_meets_the_same_windows_and_their_disagreement_is_settled(view, qtbot):
    places = press(qtbot, view, "vvii")
    click(view.controls.hints_button)
    view.bar.choose_rater("Bo")
    assert not view.controls.undo_button.isEnabled()
    pick(view.bar.order_box, "Windows of Ann")
    for _ in places:
        press(qtbot, view, "v" if shown(qtbot, view).place == places[0] else "i")
        assert "Ann" not in view.note.text()
        assert "model:" not in view.note.text()
    assert stored("Bo").keys() == set(places)
    dialog = view.open_raters()
    assert first_row(qtbot, dialog) == ["Ann", "Bo", "4", "75.0%", "0.500", "1"]
    assert len(examples_from(LabelStore().labels())) == 3

    click(dialog.settle_button)
    assert press(qtbot, view, "v") == [places[1]]
    assert stored(SETTLED) == {places[1]: "valid"}
    assert stored("Bo")[places[1]] == "invalid"
    assert examples_from(LabelStore().labels()).valid.sum() == 2
    assert first_row(qtbot, view.open_raters())[-1] == "0"


def test_an_export_from_the_view_imports_elsewhere(view, open_view, qtbot, tmp_path, monkeypatch):
    press(qtbot, view, "viu")
    before = stored()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "ann.csv"), ""))
    with qtbot.waitSignal(view.message, timeout=PATIENCE_MS) as said:
        view.export.button.menu().actions()[0].trigger()
    assert said.args[0].startswith("Wrote 3")

    monkeypatch.setenv("ABPVIEW_HOME", str(tmp_path / "elsewhere"))
    other = open_view()
    dialog = other.open_raters()
    with qtbot.waitSignal(dialog.imported, timeout=PATIENCE_MS):
        dialog.import_csv(tmp_path / "ann.csv")
    assert stored() == before
    assert other.bar.order_box.findText("Windows of Ann") >= 0


def test_a_file_that_is_no_table_of_labels_is_refused(view, qtbot, tmp_path):
    (tmp_path / "cuff.csv").write_text("time,sys,dia\n0,120,80\n")
    dialog = view.open_raters()
    dialog.import_csv(tmp_path / "cuff.csv")
    qtbot.waitUntil(lambda: dialog.note.property("role") == "error", timeout=PATIENCE_MS)
    assert "record" in dialog.note.text()
    assert stored() == {}
