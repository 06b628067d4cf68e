from dataclasses import replace

import pytest
from PyQt6.QtWidgets import QMessageBox

from abpview.gui.dialogs.models import ModelsDialog
from abpview.models.library import active_model, load_model, save_model
from tests.support.label_view import click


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


def reply(dialog, text):
    (box,) = (box for box in dialog.findChildren(QMessageBox) if box.isVisible())
    click(next(button for button in box.buttons() if text in button.text()))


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
