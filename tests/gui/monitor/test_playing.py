from tests.support.window import press


def test_a_new_record_plays_and_space_pauses_it(qtbot, open_window, patient):
    window = open_window()
    window.show_record(patient)
    qtbot.waitUntil(lambda: window.state.timeline.playhead_s > 0.1)
    press(window, "Space")
    paused_at = window.state.timeline.playhead_s
    qtbot.wait(60)
    assert window.state.timeline.playhead_s == paused_at
