import numpy as np
import pytest

from abpview.agreement.derived import derive_reading
from abpview.signals.signal import Signal
from tests.support.arterial import pulses


def line(*parts):
    return Signal.of("ABP", "mmHg", 100, np.concatenate(parts))


def test_a_reading_is_the_median_beat_of_the_four_seconds_before_its_time():
    source = pulses(4, 140, 80)
    reading = derive_reading(line(pulses(8), source, pulses(8, 100, 50)), cell=2, retries=0)
    assert (reading.time_s, reading.source) == (12, "derived")
    assert (reading.sys, reading.dia, reading.map) == pytest.approx((140, 80, source.mean()), abs=1.5)


def test_a_failed_line_is_tried_again_once_it_has_settled():
    reading = derive_reading(line(np.zeros(1200), pulses(30)), cell=0, retries=14)
    assert reading.time_s == 20
    assert reading.sys == pytest.approx(120, abs=1)


@pytest.mark.parametrize(
    "trace", [np.zeros(6400), np.full(6400, 80), pulses(64, 95, 86), np.full(6400, np.nan)]
)
def test_a_line_that_fails_at_every_try_gives_no_reading(trace):
    assert derive_reading(line(trace, pulses(30)), cell=0, retries=14) is None
