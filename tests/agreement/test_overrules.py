from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.agreement.overrules import Overrule, load_overrules, overrule_line
from abpview.analysis.pipeline import Analysis
from abpview.base.errors import AbpviewError, StoreError
from abpview.review.event import Kind
from abpview.userdata.record_values import read_record_value, write_record_value
from tests.support.hearts import beats_at, during, heart_waves, record_of, reviewed, spans_of


@pytest.fixture
def waves():
    return heart_waves(beats_at((0.5, 100, 75)), 100)


@pytest.fixture
def record(waves):
    return record_of(waves)


def test_a_later_verdict_replaces_an_earlier_one_where_they_overlap(record):
    overrule_line(record, 9, 59, False)
    overrule_line(record, 20, 28, True)
    overrule_line(record, 40, 44, None)
    overrule_line(record, 60, 500, False)
    assert load_overrules(record) == (
        Overrule(8, 20, False),
        Overrule(20, 28, True),
        Overrule(28, 40, False),
        Overrule(44, 100, False),
    )
    assert load_overrules(replace(record, abp=replace(record.abp, name="ART"))) == ()
    overrule_line(record, 0, 100, None)
    assert read_record_value(record.identity, "line_overrules") is None


def test_a_rejected_stretch_gives_no_pressure_no_score_and_no_reading(record):
    key = Analysis(record).key
    overrule_line(record, 0, 40, False)
    summary, events = reviewed(record)
    assert Analysis(record).key != key
    assert set(summary.cells.between(0, 40).line) == {Line.REJECTED}
    assert np.isnan(summary.beats.between(0, 39).true).all()
    assert summary.beats.between(48, 96).scored.all()
    assert [cuff.time_s for cuff in summary.cuffs] == [44]
    assert spans_of(events, Kind.LINE_OVERRULED) == [0, 40]


def test_an_accepted_stretch_gives_pressures_and_readings_but_invents_no_samples(waves):
    waves["ABP"] = 80 + (waves["ABP"] - 80) / 8
    waves["ABP"][during(60, 80)] = np.nan
    record = record_of(waves)
    assert reviewed(record)[0].cuffs == ()
    overrule_line(record, 20, 100, True)
    summary, events = reviewed(record)
    assert summary.beats.between(24, 56).true[:, 2] == pytest.approx(82, abs=2)
    assert [cuff.time_s for cuff in summary.cuffs] == [24]
    assert set(summary.cells.between(60, 80).line) == {Line.MISSING}
    assert spans_of(events, Kind.LINE_FAILURE) == [0, 20]


@pytest.mark.parametrize(("start_s", "stop_s"), [(10, 10), (200, 300), (np.nan, 20)])
def test_an_empty_stretch_is_refused(record, start_s, stop_s):
    with pytest.raises(AbpviewError, match="empty"):
        overrule_line(record, start_s, stop_s, True)


@pytest.mark.parametrize(
    ("kept", "said"), [({"format_version": 2}, "newer"), ({"format_version": 1, "channels": 3}, "damaged")]
)
def test_what_cannot_be_read_is_not_overwritten(record, kept, said):
    write_record_value(record.identity, "line_overrules", kept)
    with pytest.raises(StoreError, match=said):
        overrule_line(record, 0, 8, True)
    assert read_record_value(record.identity, "line_overrules") == kept
