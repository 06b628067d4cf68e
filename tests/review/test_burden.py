import math
from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.review.burden import hypotension_burden
from tests.support.constructed import DURATION_S
from tests.support.summaries import METHOD, arrested, with_chance, with_estimate, with_line


def burden_of(summary, limit=65):
    return hypotension_burden(summary, METHOD, limit, DURATION_S)


def test_every_dip_counts_and_the_figures_match_those_worked_out_on_paper(summary):
    line = burden_of(summary).line
    area = 20 + 5 * 40 / 60 + 20
    assert (line.judged_s, line.under_s) == pytest.approx((DURATION_S, 120 + 40 + 120), abs=2)
    assert (line.area, line.average) == pytest.approx((area, area / (DURATION_S / 60)), rel=0.02)


def test_the_lowest_mean_is_never_that_of_a_beat_or_two_beside_a_failure(summary):
    summary = with_line(summary, 101, 120, Line.DEAD)
    summary.beats.true[(summary.beats.time_s >= 100) & (summary.beats.time_s < 101)] = 20
    # The V falls by 1 mmHg in 3 s, so the 10 s beside its point average 45 + 5 / 3.
    assert burden_of(summary).line.lowest == pytest.approx(46.7, abs=0.3)


def test_beats_that_swing_across_the_limit_count_by_their_mean(summary):
    true = np.resize([62.0, 74.0], len(summary.beats))[:, None] + np.zeros(3)
    assert burden_of(replace(summary, beats=replace(summary.beats, true=true))).line.under_s == 0


def test_line_estimate_and_unjudged_time_are_kept_apart_and_add_up(summary):
    summary = with_estimate(summary, (200, 260, 50), (260, 400, np.nan))
    summary = with_line(with_line(summary, 200, 360, Line.DEAD), 360, 400, Line.NOT_RECORDED)
    burden = burden_of(summary)
    assert (burden.line.judged_s, burden.line.under_s) == pytest.approx((800, 160), abs=2)
    estimate = burden.estimate
    assert (estimate.judged_s, estimate.under_s, estimate.area) == pytest.approx((60, 60, 15), abs=1)
    assert (burden.unjudged_s, burden.not_recorded_s) == pytest.approx((140, 40), abs=2)
    assert burden.lines[-2].endswith("(14%)")
    assert burden.lines[-1] == "Of that, not recorded: 40 s"


def test_an_arrest_is_time_under_the_limit(summary):
    before, after = burden_of(summary).line, burden_of(arrested(summary, 40, 160, mean=20)).line
    assert (after.under_s - before.under_s, after.area - before.area) == pytest.approx((120, 90), abs=1)


def test_an_estimate_does_not_judge_a_time_without_a_heartbeat(summary):
    summary = with_line(arrested(with_estimate(summary), 40, 160, mean=20), 0, DURATION_S, Line.MISSING)
    assert hypotension_burden(summary, METHOD, 65, DURATION_S).unjudged_s == pytest.approx(120, abs=3)


def test_chances_add_up_to_an_expected_time_for_their_own_limit_alone(summary):
    summary = with_chance(with_estimate(with_line(summary, 0, DURATION_S, Line.DEAD)), (0, 400, 0.25))
    assert (burden_of(summary).expected_s, burden_of(summary).estimate.under_s) == pytest.approx(
        (100, 0), abs=1
    )
    assert math.isnan(burden_of(summary, limit=70).expected_s)


def test_a_summary_without_beats_is_not_judged(summary):
    burden = burden_of(replace(summary, beats=summary.beats.between(0, 0), cuffs=()))
    assert burden.lines == ["Not judged: 16 min 40 s (100%)"]


@pytest.mark.parametrize(("seconds", "text"), [(0, "0%"), (2, "under 1%"), (998, "over 99%"), (1000, "100%")])
def test_a_share_is_never_rounded_to_all_or_nothing(summary, seconds, text):
    assert burden_of(summary).share_text(seconds) == text
