import numpy as np
import pytest

from abpview.agreement.exclusions import Exclusion, exclusions
from tests.support.arterial import pulses

GOOD = pulses(32)
TIME = np.arange(3200) / 100


def test_a_clean_window_breaks_no_rule():
    assert not exclusions(GOOD, ppg=GOOD / 50, cuff_sys=125)


@pytest.mark.parametrize(
    ("rule", "arguments"),
    [
        (Exclusion.MISSING, [np.where(TIME == 9, np.nan, GOOD)]),
        (Exclusion.MEAN, [pulses(32, 250, 195)]),
        (Exclusion.MAXIMUM, [pulses(32, 58, 25)]),
        (Exclusion.MINIMUM, [pulses(32, 80, 18)]),
        (Exclusion.VARIANCE, [pulses(32, 100, 75)]),
        (Exclusion.NO_BEATS, [np.full(3200, 80.0)]),
        (Exclusion.STEP, [np.r_[pulses(16), pulses(16, 175, 110)]]),
        (Exclusion.FLAT, [np.where((TIME > 9) & (TIME < 9.6), 75, GOOD)]),
        (Exclusion.WIDE_PULSE, [pulses(32, 145, 70)]),
        (Exclusion.FAR_FROM_CUFF, [GOOD, None, 161]),
        (Exclusion.SLOW_RISE, [95 + 25 * np.sin(2 * np.pi * TIME / 1.3)]),
        (Exclusion.PULSE_COUNT, [GOOD, pulses(32, rate=68)]),
        (Exclusion.PULSE_TIMING, [GOOD, np.roll(GOOD, 18)]),
        (Exclusion.OUTLIER, [pulses(32, 190, 135)]),
    ],
)
def test_each_rule_of_the_paper_catches_its_case_and_has_words(rule, arguments):
    broken = exclusions(*arguments)
    assert rule in broken
    assert rule.text
    assert rule.text in broken.text


@pytest.mark.parametrize(
    "arguments", [[pulses(32, 138, 70)], [GOOD, None, 158], [GOOD, np.roll(GOOD, 13)], [pulses(32, 110, 75)]]
)
def test_a_window_just_inside_a_limit_passes(arguments):
    assert not exclusions(*arguments)
