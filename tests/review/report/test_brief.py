from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.analysis.pipeline import Analysis
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.review.event import Event, Kind
from abpview.review.report.brief import brief_lines
from abpview.review.report.findings import gather
from tests.support.constructed import DURATION_S
from tests.support.summaries import METHOD, with_estimate, with_line


def brief(findings):
    return " ".join(brief_lines(findings))


@pytest.fixture
def calm(summary):
    """The line and the estimate are at 85 mmHg throughout."""
    summary = with_estimate(summary)
    beats = replace(summary.beats, true=np.full_like(summary.beats.true, 85))
    return replace(summary, beats=beats, cuffs=summary.cuffs[:1])


def test_only_a_working_line_with_nothing_against_it_says_no_hypotension(analysis, calm):
    findings = gather(analysis, calm)
    assert "No hypotension by the arterial line in the 16 min" in brief(findings)
    arrest = replace(findings, events=[Event(Kind.NO_PULSE, 900, 1000, "No pulse", source="ecg")])
    low_reading = gather(analysis, replace(calm, cuffs=(CuffReading(100, 70, 40, 50),)))
    no_line = gather(analysis, with_line(calm, 0, DURATION_S, Line.DEAD))
    for said, doubtful in (
        ("The time without a pulse aside", arrest),
        ("Hypotension by cuff: 1 episode", low_reading),
        ("An estimate can miss a fall.", no_line),
    ):
        assert said in brief(doubtful)
        assert "No hypotension" not in brief(doubtful)


def test_a_dip_too_short_for_an_episode_is_given_with_its_depth(analysis, calm):
    calm.beats.true[(calm.beats.time_s >= 100) & (calm.beats.time_s < 140)] = 35
    assert "by the arterial line: 40 s in all, down to 35 mmHg" in brief(gather(analysis, calm))


def test_time_not_recorded_is_neither_withheld_nor_a_failed_line(analysis, calm):
    summary = with_line(with_line(calm, 0, 600, Line.NOT_RECORDED), 600, 700, Line.DEAD)
    summary = with_estimate(summary, (0, 700, np.nan))
    time_s = summary.cells.time_s
    reasons = np.select([time_s < 600, time_s < 700], [Reason.NO_CUFF, Reason.PPG_POOR])
    cells = replace(summary.cells, withheld={**summary.cells.withheld, METHOD: reasons})
    text = brief(gather(analysis, replace(summary, cells=cells)))
    assert (
        "The pressure between readings is not known for 70% of the record; 10 min was not recorded." in text
    )
    assert "The line was not believed for 1 min 40 s" in text
    assert "withheld for 1 min 40 s of the 6 min 40 s recorded, most often: poor PPG quality" in text


def test_without_a_ppg_the_estimate_is_not_said_to_have_missed_anything(analysis):
    analysis = Analysis(replace(analysis.record, ppg=None), analysis.settings)
    text = brief(gather(analysis, analysis.whole()))
    assert "There is no PPG, so no pressure is imputed." in text
    assert "estimate showed" not in text
