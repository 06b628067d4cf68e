from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QRectF

from abpview.gui.labelling.plot import level_scale, size_text
from abpview.labelling.labels import window_of
from abpview.labelling.pulse_size import usual_pulse
from abpview.labelling.queues import item_of
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal


def record_of(sizes):
    """4 s of a sine wave for each size, from trough to peak."""
    wave = np.repeat(sizes, 400) / 2 * np.sin(2 * np.pi * 2 * np.arange(400 * len(sizes)) / 100)
    return replace(simulate(duration_s=4 * len(sizes)), ppg=Signal.of("PPG", "NU", 100, 50 + wave))


def test_the_usual_pulse_ignores_dead_and_wild_windows():
    assert usual_pulse(record_of([0, 0, 0, 0, 0, 3, 3, 3, 40])) == pytest.approx(3, rel=0.1)
    assert usual_pulse(record_of([0, 0])) is None


def test_a_weak_window_is_drawn_small_and_says_how_small():
    record = record_of([3, 3, 3, 0.06, 0.06, 0.06, 3, 3, 3])
    item = item_of(record, window_of(record, 1600))
    level = level_scale(QRectF(0, 0, 400, 300), item.window.samples, item.usual_pulse)
    assert np.ptp(level.pixel(item.window.samples)) < 10
    assert size_text(item) == "2% of the usual pulse"
