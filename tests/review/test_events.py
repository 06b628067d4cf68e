from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.quality.reasons import Reason
from abpview.review.event import Kind
from abpview.review.events import find_events
from abpview.review.limits import EventLimits, load_limits, save_limits
from abpview.signals.signal import Signal
from abpview.userdata.settings import write_setting
from tests.support.constructed import FS

METHOD = "ppg-scaling"


def events(kind, record, summary, **limits):
    return [
        event for event in find_events(record, summary, METHOD, EventLimits(**limits)) if event.kind is kind
    ]


def spans(found):
    return np.array([(event.start_s, event.stop_s) for event in found])


def flattened(analysis, role, start_s, stop_s):
    signal = getattr(analysis.record, role)
    samples = signal.read(0, signal.length)
    samples[start_s * FS : stop_s * FS] = 0
    record = replace(analysis.record, **{role: Signal.of(signal.name, signal.unit, FS, samples)})
    return record, Analysis(record, analysis.settings).whole()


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


def test_a_record_without_a_ppg_has_no_poor_signal(analysis):
    record = replace(analysis.record, ppg=None)
    assert events(Kind.POOR_SIGNAL, record, Analysis(record, analysis.settings).whole()) == []


def test_a_signal_that_is_soon_poor_again_makes_one_event(analysis, summary):
    time_s, codes = summary.cells.time_s, np.zeros(len(summary.cells), np.uint8)
    for start_s, stop_s in ((100, 140), (180, 220), (260, 264), (400, 440)):
        codes[(time_s >= start_s) & (time_s < stop_s)] = Reason.PPG_MISSING
    summary = replace(summary, cells=replace(summary.cells, withheld={METHOD: codes}))
    found = events(Kind.POOR_SIGNAL, analysis.record, summary)
    assert spans(found).tolist() == [[100, 220], [400, 440]]
    assert found[0].details[1] == "estimate withheld for 1 min 20 s"


def test_limits_are_kept_and_senseless_ones_are_dropped():
    save_limits(EventLimits(low_mean=70, least_s=30))
    assert load_limits() == EventLimits(low_mean=70, least_s=30)
    write_setting("event_limits", {"low_mean": 6500, "least_s": "long", "disagreement": 10})
    assert load_limits() == EventLimits(disagreement=10)
