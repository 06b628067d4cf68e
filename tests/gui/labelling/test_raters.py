from abpview.labelling.exchange import write_csv
from abpview.labelling.labels import SETTLED
from abpview.labelling.raters import examples_from
from abpview.labelling.store import LabelStore
from tests.support.label_view import PATIENCE_MS, click, pick, press, stored


def first_row(qtbot, dialog):
    qtbot.waitUntil(lambda: dialog.table.rowCount() > 0, timeout=PATIENCE_MS)
    return [dialog.table.item(0, column).text() for column in range(dialog.table.columnCount())]


def test_a_second_rater_meets_the_same_windows_and_their_disagreement_is_settled(view, qtbot):
    places = press(qtbot, view, "vvii")
    view.bar.choose_rater("Bo")
    pick(view.bar.order_box, "Windows of Ann")
    assert press(qtbot, view, "viii") == places
    dialog = view.open_raters()
    assert first_row(qtbot, dialog) == ["Ann", "Bo", "4", "75.0%", "0.500", "1"]
    assert len(examples_from(LabelStore().labels())) == 3

    click(dialog.settle_button)
    assert press(qtbot, view, "v") == [places[1]]
    assert stored(SETTLED) == {places[1]: "valid"}
    assert stored("Bo")[places[1]] == "invalid"
    assert examples_from(LabelStore().labels()).valid.sum() == 2
    assert first_row(qtbot, view.open_raters())[-1] == "0"


def test_an_export_from_the_dialog_imports_elsewhere(view, open_view, qtbot, tmp_path, monkeypatch):
    press(qtbot, view, "viu")
    before, dialog = stored(), view.open_raters()
    dialog.export(write_csv, tmp_path / "ann.csv")
    qtbot.waitUntil(lambda: dialog.note.text().startswith("Wrote 3"), timeout=PATIENCE_MS)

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
