"""The window is whole on a small screen, and says what is on it."""

from dataclasses import replace

import pytest
from PyQt6.QtCore import QPoint, QRect
from PyQt6.QtWidgets import QAbstractButton, QAbstractScrollArea, QComboBox, QDialog, QLineEdit

from abpview.gui.dialogs.physionet import PhysioNetDialog
from abpview.models.library import load_model, save_model, use_model
from abpview.records.physionet.addresses import OPERATIONS
from tests.support.recordings import write_record
from tests.support.window import click, painted_words, point, press, settle, show

FULL_HD_AT_200_PERCENT = (960, 540)


def cut_off(window):
    """The controls that cannot be seen whole, leaving aside those that can be scrolled to."""
    scrolled = {
        each for area in window.findChildren(QAbstractScrollArea) for each in area.findChildren(object)
    }
    found = []
    for control in window.findChildren((QAbstractButton, QComboBox, QLineEdit)):
        if control.isVisible() and control not in scrolled:
            place = QRect(control.mapTo(window, QPoint()), control.size())
            squeezed = control.height() < min(control.minimumSizeHint().height(), control.maximumHeight()) - 4
            if squeezed or not window.rect().contains(place):
                found.append(control.accessibleName() or control.toolTip() or type(control).__name__)
    return found


@pytest.mark.parametrize("size", [(1366, 768), FULL_HD_AT_200_PERCENT])
def test_every_view_and_panel_is_whole_and_the_baselines_are_in_sight(qtbot, open_window, patient, size):
    window = open_window(patient, methods=("vnet-hindsight", "ppg-scaling", "cuff-hold", "cuff-line"))
    review, plots = window.review, window.review.agreement.plots
    window.resize(*size)
    for key in ("Ctrl+2", "Ctrl+3", "Ctrl+1"):
        press(window, key)
        qtbot.wait(20)
        assert (window.width(), window.height(), cut_off(window)) == (*size, []), key
    review.agreement.choose_scope("record")
    for tab in range(review.sidebar.count()):
        review.sidebar.setCurrentIndex(tab)
        settle(qtbot, window)
        assert (window.width(), window.height(), cut_off(window)) == (*size, []), tab
    assert review.traces.geometry().right() < review.numbers.x()
    assert review.transport.buttons["hindsight"].isVisible()
    in_sight = plots.viewport().visibleRegion().boundingRect()
    for baseline in ("cuff-hold", "cuff-line"):
        assert plots.row_area(list(plots.pairs.methods).index(baseline)).bottom() <= in_sight.bottom() + 1
    reach = plots.pairs.reach
    assert {f"+{reach}", "0", f"−{reach}"} <= set(painted_words(plots))


def test_every_dialog_fits_a_small_screen(qtbot, open_window, patient, tmp_path):
    window = open_window(write_record(patient, tmp_path, "bed4"), methods=("cuff-hold",))
    window.resize(*FULL_HD_AT_200_PERCENT)
    for key in [
        "physionet",
        "channels",
        "cuffs",
        "models",
        "fine_tune",
        "this_patient",
        "threshold",
        "shortcuts",
        "about",
    ]:
        window.commands[key].trigger()
        (dialog,) = [each for each in window.findChildren(QDialog) if each.isVisible()]
        assert window.rect().contains(dialog.rect()), (key, dialog.size())
        assert cut_off(dialog) == [], key
        dialog.reject()


def test_the_header_names_what_is_on_screen(qtbot, open_window, patient):
    window = open_window(replace(patient, cuffs=()))
    press(window, "Ctrl+3")
    assert window.status.message.said == ""
    assert patient.name not in window.header.subject.said
    assert not window.header.simulated.isVisible()
    press(window, "Ctrl+1")
    assert "derived" in window.status.message.said
    assert patient.name in window.header.subject.said
    assert window.header.simulated.isVisible()


def test_a_users_own_models_are_named_in_the_review_view(qtbot, open_window, patient):
    window = open_window(patient)
    assert not window.header.own_models.isVisible()
    for kind in ("quality", "vnet"):
        shipped = load_model(kind)
        save_model(replace(shipped.card, name=f"ward-{kind}"), shipped.graph)
        use_model(kind, f"ward-{kind}")
    show(qtbot, window, patient)
    assert window.header.own_models.isVisible()
    assert "Your quality model: ward-quality" in window.header.own_models.said
    assert "Your pressure model: ward-vnet" in window.header.own_models.said


def test_the_welcome_screen_offers_recent_records_and_real_operations(qtbot, open_window, patient, tmp_path):
    header = write_record(patient, tmp_path, "bed4")
    open_window(header, methods=("cuff-hold",)).close()
    window = open_window(methods=("cuff-hold",))
    address = next(iter(OPERATIONS))
    click(window.review.welcome.buttons[address], point(5, 5))
    dialog = window.findChild(PhysioNetDialog)
    assert address in [field.text() for field in dialog.findChildren(QLineEdit)]
    dialog.reject()
    click(window.review.welcome.buttons[str(header)], point(5, 5))
    qtbot.waitUntil(lambda: window.header.subject.said.startswith("bed4"), timeout=60_000)
