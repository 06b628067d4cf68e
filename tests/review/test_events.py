from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading, Infusion
from abpview.review.drugs import drug_changes
from abpview.review.event import Kind
from abpview.review.events import find_events
from abpview.review.limits import EventLimits, load_limits, save_limits
from abpview.signals.signal import Signal
from abpview.userdata.settings import write_setting
from tests.support.constructed import FS

METHOD = "ppg-scaling"
A_BEAT = 0.85


def events(kind, record, summary, **limits):
    return [
        event for event in find_events(record, summary, METHOD, EventLimits(**limits)) if event.kind is kind
    ]


def spans(found):
    return np.array([(event.start_s, event.stop_s) for event in found])


def with_estimate(summary, *stretches):
    """An imputed pressure of 85 mmHg, but for each (start, stop, value)."""
    beats = summary.beats
    estimate = np.full_like(beats.true, 85)
    for start_s, stop_s, value in stretches:
        estimate[(beats.time_s >= start_s) & (beats.time_s < stop_s)] = value
    return replace(summary, beats=replace(beats, estimates={**beats.estimates, METHOD: estimate}))


def flattened(analysis, role, start_s, stop_s):
    signal = getattr(analysis.record, role)
    samples = signal.read(0, signal.length)
    samples[start_s * FS : stop_s * FS] = 0
    record = replace(analysis.record, **{role: Signal.of(signal.name, signal.unit, FS, samples)})
    return record, Analysis(record, analysis.settings).whole()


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
    assert second.details[-1] == "Imputed only: the arterial line was beyond the limit for only 40 s"


def test_without_a_line_an_episode_is_called_imputed(analysis):
    record = replace(analysis.record, abp=None)
    summary = Analysis(record, analysis.settings).whole()
    (episode,) = events(Kind.HYPOTENSION, record, summary)
    assert episode.title == "Imputed hypotension"
    assert (episode.start_s, episode.stop_s) == pytest.approx((240, 340), abs=2 * A_BEAT)
    assert events(Kind.LINE_FAILURE, record, summary) == []


def test_a_hidden_line_gives_nothing_away(analysis, summary):
    found = find_events(analysis.record, summary, METHOD, EventLimits(), line_until_s=450)
    assert [event.title for event in found if event.start_s > 450] == ["Norepinephrine stopped"]


def test_a_dead_line_is_a_failure_and_not_hypotension(analysis):
    record, summary = flattened(analysis, "abp", 40, 160)
    assert spans(events(Kind.LINE_FAILURE, record, summary)) == pytest.approx(np.array([(40, 160)]), abs=12)
    assert events(Kind.HYPOTENSION, record, summary)[0].start_s > 199


def test_a_lost_ppg_is_poor_signal(analysis):
    record, summary = flattened(analysis, "ppg", 40, 160)
    assert spans(events(Kind.POOR_SIGNAL, record, summary)) == pytest.approx(np.array([(40, 160)]), abs=8)


def test_a_signal_that_is_soon_poor_again_makes_one_event(analysis, summary):
    time_s, codes = summary.cells.time_s, np.zeros(len(summary.cells), np.uint8)
    for start_s, stop_s in ((100, 140), (180, 220), (260, 264), (400, 440)):
        codes[(time_s >= start_s) & (time_s < stop_s)] = Reason.PPG_MISSING
    summary = replace(summary, cells=replace(summary.cells, withheld={METHOD: codes}))
    found = events(Kind.POOR_SIGNAL, analysis.record, summary)
    assert spans(found).tolist() == [[100, 220], [400, 440]]
    assert found[0].details[1] == "estimate withheld for 1 min 20 s"


def test_drug_changes_leave_out_restated_rates_and_what_lies_outside_the_record():
    rows = [(-50, 100, 0.05), (100, 200, 0.050004), (150, 200, 0.1), (200, 300, 0.02), (900, 2000, 1)]
    changes = drug_changes([Infusion(a, b, "dopamine", rate, "u") for a, b, rate in rows], 600)
    assert [(event.start_s, event.title, *event.details) for event in changes] == [
        (0, "Dopamine running", "at 0.05 u"),
        (150, "Dopamine raised", "from 0.05 to 0.15 u"),
        (200, "Dopamine lowered", "from 0.15 to 0.02 u"),
        (300, "Dopamine stopped", "from 0.02 u"),
    ]


def test_limits_are_kept_and_senseless_ones_are_dropped():
    save_limits(EventLimits(low_mean=70, least_s=30))
    assert load_limits() == EventLimits(low_mean=70, least_s=30)
    write_setting("event_limits", {"low_mean": 6500, "least_s": "long", "disagreement": 10})
    assert load_limits() == EventLimits(disagreement=10)
