from dataclasses import replace

import pytest
from PyQt6.QtWidgets import QFileDialog

from abpview.gui.dialogs.models import ModelsDialog
from abpview.models.library import active_model, load_model, save_model
from tests.support.label_view import click, reply


@pytest.fixture
def mine():
    shipped = load_model("quality")
    return save_model(replace(shipped.card, name="mine"), shipped.graph)


def opened_at(qtbot, name):
    dialog = ModelsDialog()
    qtbot.addWidget(dialog)
    dialog.show()
    dialog.table.selectRow(
        [dialog.table.item(row, 0).text() for row in range(dialog.table.rowCount())].index(name)
    )
    return dialog


def test_the_shipped_model_shows_its_card_and_cannot_be_removed(qtbot):
    dialog = opened_at(qtbot, "quality")
    assert "rule-made labels" in dialog.card.toPlainText()
    assert (dialog.use_button.isEnabled(), dialog.remove_button.isEnabled()) == (False, False)


def test_a_model_is_picked_and_removing_it_brings_back_the_shipped_one(qtbot, mine):
    dialog = opened_at(qtbot, "mine")
    with qtbot.waitSignal(dialog.model_changed):
        click(dialog.use_button)
    assert active_model("quality") == "mine"
    click(dialog.remove_button)
    reply(dialog, "Cancel")
    assert mine.exists()
    with qtbot.waitSignal(dialog.model_changed):
        click(dialog.remove_button)
        reply(dialog, "Delete")
    assert (mine.exists(), active_model("quality")) == (False, "quality")


def test_a_damaged_graph_is_refused_with_the_reason(qtbot, mine):
    mine.write_bytes(mine.read_bytes()[:-9])
    dialog = opened_at(qtbot, "mine")
    click(dialog.use_button)
    assert "damaged" in dialog.note.text()
    assert active_model("quality") == "quality"


def test_a_model_with_a_damaged_card_is_listed_and_can_only_be_removed(qtbot, mine):
    mine.with_suffix(".json").write_text("{")
    dialog = opened_at(qtbot, "mine")
    assert "not valid JSON" in dialog.card.toPlainText()
    assert (dialog.use_button.isEnabled(), dialog.remove_button.isEnabled()) == (False, True)


def test_a_model_from_elsewhere_is_added_only_with_its_card(qtbot, tmp_path, monkeypatch):
    shipped = load_model("quality")
    file = save_model(shipped.card, shipped.graph, tmp_path / "quality.onnx")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(file), ""))
    dialog = opened_at(qtbot, "quality")
    click(dialog.add_button)
    assert (dialog.selected.name, active_model("quality")) == ("quality-2", "quality")
    file.with_suffix(".json").unlink()
    click(dialog.add_button)
    assert "card is missing" in dialog.note.text()


def test_figures_are_not_called_held_out_when_a_patient_was_also_trained_on(qtbot):
    shipped = load_model("quality")
    training = {"validation": {"subjects": 4, "subjects_also_trained_on": 1}}
    save_model(replace(shipped.card, name="mine", training=training), shipped.graph)
    heading = opened_at(qtbot, "mine").card.toPlainText().splitlines()[0]
    assert "1 also gave training records" in heading
    assert "held out" not in heading
