import math
from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.analysis.results import Beats
from abpview.review.haemodynamics import arrival_ms, baseline_fault, first_baseline_s, measure
from tests.support.summaries import METHOD, arrested, with_line


def measured(lengths_s, pulse):
    """Beats with a diastolic pressure of 60."""
    time_s = np.r_[0, np.cumsum(lengths_s)[:-1]]
    pulse = np.resize(np.array(pulse, float), len(time_s))
    true = np.column_stack([60 + pulse, 60 + 0 * pulse, 60 + pulse / 3])
    beats = Beats(time_s, time_s, time_s, time_s, true, {}, time_s >= 0)
    return measure(beats, true)


def test_measures_match_the_formulas():
    found = measured([1.0] * 32, [45, 40, 35, 40])
    stroke = (45 / 165 + 2 * 40 / 160 + 35 / 155) / 4
    assert (found.pulse_pressure, found.variation) == pytest.approx((40, 100 * (45 - 35) / 40))
    assert (found.stroke, found.output) == pytest.approx((stroke, 60 * stroke))


def test_output_follows_the_heart_rate_and_stroke_volume_does_not():
    slow, fast = measured([1.0] * 32, [40]), measured([0.5] * 64, [40])
    assert (fast.stroke / slow.stroke, fast.output / slow.output) == pytest.approx((1, 2))


@pytest.mark.parametrize(
    "lengths_s", [np.random.default_rng(0).uniform(0.5, 1.1, 39), [0.6, 1.0] * 20], ids=["AF", "bigeminy"]
)
def test_variation_is_withheld_in_an_irregular_rhythm(lengths_s):
    found = measured(lengths_s, [45, 40, 35, 40])
    assert math.isnan(found.variation)
    assert (found.why_no_variation, found.pulse_pressure) == ("irregular rhythm", 40)


def test_one_ectopic_beat_does_not_inflate_the_variation():
    lengths_s, pulse = np.ones(32), np.resize([42.0, 40, 38, 40], 32)
    lengths_s[10:12], pulse[11:13] = (0.6, 1.4), (15, 60)
    assert measured(lengths_s, pulse).variation == pytest.approx(10)


@pytest.mark.parametrize(("count", "pulse"), [(9, [40]), (32, [40, np.nan, np.nan])])
def test_too_few_beats_give_no_number(count, pulse):
    found = measured([1.0] * count, pulse)
    assert np.isnan([found.pulse_pressure, found.variation, found.stroke, found.output]).all()


def test_arrival_time_and_baseline_of_the_constructed_record(summary):
    assert arrival_ms(summary.beats.between(50, 82)) == pytest.approx(300, abs=5)
    assert first_baseline_s(summary, METHOD) == pytest.approx(32, abs=1)
    assert first_baseline_s(replace(summary, beats=summary.beats.between(0, 0)), METHOD) is None


@pytest.mark.parametrize("state", [Line.DAMPED, Line.FLUSHED, Line.REJECTED])
def test_the_baseline_is_never_taken_over_a_line_that_fails_for_a_moment_or_throughout(summary, state):
    assert 24 + 32 <= first_baseline_s(with_line(summary, 20, 24, state), METHOD) < 24 + 32 + 8
    assert first_baseline_s(with_line(summary, 0, 1000, state), METHOD) is None


def test_where_the_line_was_not_recorded_the_estimate_has_a_baseline(summary):
    assert first_baseline_s(with_line(summary, 0, 1000, Line.MISSING), METHOD) == pytest.approx(32, abs=1)


def test_an_arrest_is_no_baseline(summary):
    assert baseline_fault(arrested(summary, 100, 108, mean=20), 120) == "the pulse is lost"
