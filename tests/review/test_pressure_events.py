from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.analysis.pipeline import Analysis
from abpview.records.events import CuffReading
from abpview.records.opening import open_record
from abpview.review.event import Kind
from abpview.review.events import find_events, hide_line
from abpview.review.limits import EventLimits
from abpview.review.pressure_events import hypertension, hypotension
from tests.support.summaries import METHOD, arrested, as_method, with_chance, with_estimate, with_line

A_BEAT = 0.85


def events(kind, record, summary, **limits):
    found = find_events(record, summary, METHOD, EventLimits(**limits))
    return [event for event in found if event.kind is kind]


def spans(found):
    return np.array([(event.start_s, event.stop_s) for event in found])


def without_line(summary, *cuffs):
    return replace(hide_line(summary, 0), cuffs=cuffs)


def test_hypotension_matches_the_values_worked_out_on_paper(analysis, summary):
    step, vee = found = events(Kind.HYPOTENSION, analysis.record, summary)
    assert spans(found) == pytest.approx(np.array([(200, 320), (540, 660)]), abs=A_BEAT)
    assert (step.episode.area, vee.episode.area) == pytest.approx((20, 20), abs=0.2)
    assert (step.episode.extreme, vee.episode.extreme) == pytest.approx((55, 45), abs=1)
    assert "Meanwhile: Norepinephrine started" in step.details


def test_limits_change_what_counts(analysis, summary):
    shorter = events(Kind.HYPOTENSION, analysis.record, summary, least_s=30)
    assert spans(shorter)[1] == pytest.approx([400, 440], abs=A_BEAT)
    (lower,) = events(Kind.HYPOTENSION, analysis.record, summary, low_mean=54, least_s=30)
    assert (lower.start_s, lower.stop_s) == pytest.approx((573, 627), abs=A_BEAT)
    assert lower.episode.area == pytest.approx(9 * 54 / 60 / 2, abs=0.1)


def test_hypertension_and_disagreement(analysis, summary):
    high = events(Kind.HYPERTENSION, analysis.record, summary)
    assert spans(high) == pytest.approx(np.array([(800, 880)]), abs=A_BEAT)
    apart = events(Kind.DISAGREEMENT, analysis.record, with_estimate(summary))
    assert spans(apart) == pytest.approx(np.array([(200, 320), (525, 675), (800, 880)]), abs=A_BEAT)
    assert apart[0].details == ("imputed mean up to 30 mmHg above the line",)
    assert "below the line" in apart[2].details[0]


@pytest.mark.parametrize(
    ("estimate", "said"),
    [
        ((216, 320, 55), "Imputed trace caught it 24 s before the cuff"),
        ((256, 330, 55), "Imputed trace caught it 16 s after the cuff"),
        ((240, 340, 55), "Imputed trace caught it only when the cuff did"),
        ((100, 320, 55), "Imputed trace caught it 40 s before the cuff"),
        ((0, 0, 55), "Imputed trace missed it; the cuff caught it after 40 s"),
        ((190, 310, np.nan), "Imputed trace was withheld; the cuff caught it after 40 s"),
    ],
)
def test_an_episode_says_whether_the_estimate_or_the_cuff_showed_it_first(analysis, summary, estimate, said):
    start_s, stop_s, value = estimate
    summary = with_estimate(summary, (start_s - 0.4, stop_s, value))
    first = next(e for e in events(Kind.HYPOTENSION, analysis.record, summary) if e.source == "line")
    assert said in first.details


def test_a_derived_reading_that_was_already_low_is_called_both(analysis, summary):
    summary = replace(with_estimate(summary), cuffs=(CuffReading(150, 80, 50, 60, "derived"),))
    first = events(Kind.HYPOTENSION, analysis.record, summary)[0]
    assert first.detection.text == "Imputed trace missed it; the derived cuff was already low"


def test_an_imputed_episode_that_the_line_denies_is_unconfirmed(analysis, summary):
    first = events(Kind.HYPOTENSION, analysis.record, with_estimate(summary, (20, 120, 50)))[0]
    assert (first.title, first.source) == ("Unconfirmed hypotension", "unconfirmed")
    assert first.details[-1] == "Imputed only: the arterial line shows none"
    second = events(Kind.HYPOTENSION, analysis.record, with_estimate(summary, (390, 470, 50)))[1]
    assert (
        second.details[-1]
        == "Imputed only: the arterial line was beyond the limit for at most 40 s at a time"
    )


def test_without_a_line_the_cuff_measures_and_the_estimate_is_called_imputed(analysis):
    record = replace(analysis.record, abp=None)
    summary = Analysis(record, analysis.settings).whole()
    found = {event.title: event for event in events(Kind.HYPOTENSION, record, summary)}
    assert {title: event.source for title, event in found.items()} == {
        "Hypotension by cuff": "cuff",
        "Imputed hypotension": "imputed",
    }
    assert spans([found["Imputed hypotension"]]) == pytest.approx(np.array([(240, 340)]), abs=2 * A_BEAT)


def test_successive_low_readings_are_one_event_until_a_normal_one_or_a_long_gap(summary):
    means = {-30: 40, 10: 60, 70: 31, 130: 65, 190: 52, 900: 50}
    cuffs = [CuffReading(time_s, mean + 30, mean - 15, mean) for time_s, mean in means.items()]
    summary = replace(without_line(with_estimate(summary), *cuffs), doubted={METHOD: np.array([190.0])})
    found = hypotension(summary, METHOD, EventLimits())
    assert [(e.source, e.start_s, e.stop_s, e.episode.extreme) for e in found] == [
        ("cuff", 10, 70, 31),
        ("cuff", 190, 190, 52),
        ("cuff", 900, 900, 50),
    ]
    assert found[0].details == ("61/16 (31) mmHg, lowest of 2 readings",)
    assert found[1].details == ("82/37 (52) mmHg, one reading", "the estimator doubted that reading")


@pytest.mark.parametrize(("source", "count"), [("measured", 1), ("typed", 1), ("derived", 0)])
def test_only_a_real_reading_counts(summary, source, count):
    cuffs = CuffReading(50, 70, 40, 50, source), CuffReading(90, 210, 110, 140, source)
    summary = without_line(with_estimate(summary), *cuffs)
    assert len(hypotension(summary, METHOD, EventLimits())) == count
    assert len(hypertension(summary, METHOD, EventLimits())) == count


def test_a_low_reading_beside_a_line_is_listed_only_where_the_line_has_no_episode(summary):
    summary = replace(with_estimate(summary), cuffs=(CuffReading(100, 70, 40, 50), *summary.cuffs[1:]))
    (by_cuff,) = [e for e in hypotension(summary, METHOD, EventLimits()) if e.source == "cuff"]
    assert (by_cuff.start_s, by_cuff.details[-1]) == (100, "the arterial line's mean was then 85 mmHg")


@pytest.mark.parametrize(
    ("mean", "chance", "limits_that_show_it"),
    [
        (67, 0.6, [65, 66, 70]),
        (63, 0.3, [66, 70]),
        (58, 0.4, [66, 70]),
        (58, 0.9, [60, 65, 66, 70]),
        (63, 0.9, [65, 66, 70]),
        (63, np.nan, [65, 66, 70]),
        (67, np.nan, [70]),
    ],
)
def test_the_chance_decides_at_65_and_the_mean_at_other_limits(summary, mean, chance, limits_that_show_it):
    summary = without_line(with_chance(with_estimate(summary, (100, 200, mean)), (100, 200, chance)))
    found = {limit: hypotension(summary, METHOD, EventLimits(low_mean=limit)) for limit in (60, 65, 66, 70)}
    assert [limit for limit, episodes in found.items() if episodes] == limits_that_show_it
    assert all(event.episode.area >= 0 for episodes in found.values() for event in episodes)


def test_an_imputed_episode_gives_its_chance_and_never_a_certainty(summary):
    summary = without_line(with_chance(with_estimate(summary, (100, 200, 50)), (100, 200, 1)))
    (event,) = hypotension(summary, METHOD, EventLimits())
    assert "chance of a mean under 65 mmHg: 99% on average" in event.details


def test_hindsight_is_named_and_never_catches_anything(summary):
    summary = as_method(with_estimate(summary, (20, 120, 50), (205, 320, 55)), "vnet-hindsight")
    found = hypotension(summary, "vnet-hindsight", EventLimits())
    seen = found[0].detection
    assert (seen.imputed, seen.imputed_after_s, seen.lead_s) == ("shown_in_hindsight", None, None)
    assert (
        seen.text == "Imputed trace shows it in hindsight, which is no warning; the cuff caught it after 40 s"
    )
    assert found[-1].title == "Unconfirmed hypotension, in hindsight"


def test_the_flat_line_of_an_arrest_is_measured_hypotension(summary):
    event = hypotension(arrested(with_estimate(summary), 40, 160, mean=20), METHOD, EventLimits())[0]
    assert (event.source, event.episode.extreme) == ("line", 20)
    assert (event.start_s, event.stop_s, event.episode.area) == pytest.approx((40, 160, 45 * 2), abs=1)
    assert "nothing shows" not in " ".join(event.details)


def test_a_line_that_never_had_a_pulse_may_not_be_on_the_patient(summary):
    summary = arrested(with_line(with_estimate(summary), 0, 40, Line.ZEROED), 40, 160, mean=20)
    event = hypotension(with_line(summary, 160, 180, Line.DEAD), METHOD, EventLimits())[0]
    assert "nothing shows that it was on the patient" in event.details[2]


def test_the_low_readings_of_a_real_resuscitation_are_events(shared_data):
    record = open_record(shared_data / "formats" / "wfdb" / "s25047" / "s25047-2704-05-04-10-44.hea")
    summary = Analysis(record).whole()
    found = [e.details[0] for e in hypotension(summary, "cuff-hold", EventLimits()) if e.source == "cuff"]
    assert {"74/10 (31) mmHg, lowest of 2 readings", "63/41 (52) mmHg, one reading"} <= set(found)
