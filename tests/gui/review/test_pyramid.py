import itertools
import threading
import time
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.gui.feeds.pyramid import Pyramid
from abpview.gui.state.playback import with_range
from abpview.signals.signal import Signal
from tests.support.recordings import write_segment
from tests.support.window import press, settle

FS, HOURS = 20, 30


@settings(max_examples=25)
@given(st.floats(700, 100_000), st.floats(0, 1), st.floats(0.05, 0.45), st.floats(0.55, 0.95))
def test_one_peak_and_one_missing_sample_survive_any_zoom(span_s, place, peak_share, gap_share):
    start_s = place * (HOURS * 3600 - span_s)
    samples = np.zeros(HOURS * 3600 * FS, np.float32)
    samples[int((start_s + peak_share * span_s) * FS)] = 7
    samples[int((start_s + gap_share * span_s) * FS)] = np.nan
    pyramid = Pyramid(Signal.of("x", "", FS, samples))
    for piece in list(pyramid.unread_pieces):
        pyramid.read_piece(piece)
    columns = pyramid.columns(np.linspace(start_s, start_s + span_s, 1001))
    assert columns.high.max() == 7
    assert abs(columns.high.argmax() - 1000 * peak_share) <= 2
    assert columns.gap.any()
    assert np.abs(np.flatnonzero(columns.gap) - 1000 * gap_share).max() <= 2


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(1, 10)), max_size=12))
def test_what_was_played_is_a_union(stretches):
    played = ()
    for start, length in stretches:
        played = with_range(played, start, start + length)
    seconds = [second for start, stop in played for second in range(start, stop)]
    assert seconds == sorted({start + step for start, length in stretches for step in range(length)})


def test_a_reopened_record_zooms_out_from_the_cache(qtbot, open_window, tmp_path, monkeypatch):
    wave = np.sin(np.arange(3700 * 25) / 4)
    header = write_segment(tmp_path, "long", [Signal.of("II", "mV", 25, wave)])

    def zoomed_out():
        window = open_window(header, methods=("cuff-hold",))
        press(window, "Z")
        settle(qtbot, window)
        (pyramid,) = window.review.samples.pyramids.values()
        return pyramid.columns(np.linspace(0, 3700, 100)).high

    first = zoomed_out()
    monkeypatch.setattr(Pyramid, "read_piece", None)
    assert (zoomed_out() == first).all()
    assert first.min() > 0.99


def test_a_channel_added_while_a_piece_is_being_read_raises_no_error(qtbot, open_window, patient):
    reading, gate, calls = threading.Event(), threading.Event(), itertools.count()

    def held_once(start, stop):
        if stop - start > 1500 * FS and next(calls) == 0:
            reading.set()
            gate.wait(60)
        elif gate.is_set():
            time.sleep(0.05)  # The stopped reader finishes its piece meanwhile.
        return np.ones(stop - start, np.float32)

    slow, extra = (
        Signal("II", "mV", FS, 7000 * FS, held_once),
        Signal.of("CVP", "mmHg", FS, np.ones(7000 * FS)),
    )
    window = open_window(methods=("cuff-hold",))
    window.show_record(replace(patient, duration_s=7000, signals=(slow, extra), ecg=None, ppg=None, abp=None))
    window.state.playback.pause()
    window.state.display.change(channels=(0,))
    press(window, "Z")
    qtbot.waitUntil(reading.is_set)
    window.state.display.change(channels=(0, 1))
    gate.set()
    qtbot.waitUntil(lambda: window.review.samples.ready)
    assert window.error.text == ""
    for pyramid in window.review.samples.pyramids.values():
        assert (pyramid.columns(np.linspace(0, 7000, 50)).high == 1).all()
