import pytest

from abpview.records.simulation import simulate
from abpview.userdata.user import set_user_name
from tests.support.recordings import write_record
from tests.support.sidebar import BASELINES, click_row, open_panel, rows
from tests.support.window import press, settle


@pytest.fixture
def folder(tmp_path):
    write_record(simulate(seed=1, duration_s=40), tmp_path, "a")
    (tmp_path / "b.hea").write_text("b 3 125 1000\n")
    write_record(simulate(seed=2, duration_s=60), tmp_path, "c", roles=("ecg", "ppg"), cuffs=False)
    return tmp_path


def test_a_folder_is_listed_with_durations_and_signals_and_a_click_opens(qtbot, open_window, folder):
    window = open_window(folder, methods=BASELINES)
    entries = window.review.sidebar.records.list
    first, broken, last = rows(entries)
    assert (first, last) == ("a\n40 s · ECG, PPG, ABP, cuff", "c\n1 min · ECG, PPG")
    assert "b.hea" in broken
    click_row(entries, 2)
    qtbot.waitUntil(lambda: window.state.document.record.name == "c", timeout=60_000)


def test_next_record_steps_over_one_that_will_not_open(qtbot, open_window, folder):
    window, seen = open_window(folder / "a.hea", methods=BASELINES), []
    for _ in range(3):
        press(window, "Ctrl+PgDown")
        qtbot.waitUntil(lambda: not window.opener.busy, timeout=60_000)
        seen.append((window.state.document.record.name, bool(window.error.text)))
    assert seen == [("a", True), ("c", False), ("c", False)]
    assert window.status.message.said == "No later record in this folder."


def test_the_reviewed_mark_follows_a_record_that_moves(qtbot, open_window, folder, tmp_path_factory):
    set_user_name("Ann")
    press(open_window(folder / "a.hea", methods=BASELINES), "Ctrl+R")
    moved = folder.rename(tmp_path_factory.mktemp("moved") / "ward")
    window = open_window(moved / "a.hea", methods=BASELINES)
    panel = open_panel(window, "Records")
    settle(qtbot, window)
    assert rows(panel.list)[0].endswith("reviewed by Ann")
    assert panel.heading.text() == "ward: 1 of 3 reviewed"
    press(window, "Ctrl+R")
    assert (panel.reviewed.isChecked(), panel.heading.text()) == (False, "ward: 0 of 3 reviewed")
