import multiprocessing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.analysis import sweep as sweeping
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.analysis.sweep import next_run, sweep
from abpview.base.errors import RecordError
from abpview.records.opening import open_record
from tests.support.recordings import write_record

QUICK = Settings(("ppg-scaling",))


@pytest.fixture(autouse=True)
def always_in_a_process(monkeypatch):
    monkeypatch.setattr(sweeping, "WORTH_A_PROCESS", 1)
    yield
    assert multiprocessing.active_children() == []


def steps_of(analysis, known=()):
    return sweep(analysis, known, lambda: range(1), lambda: None)


def gathered(steps):
    return {index: summary for step in steps for index, summary in step.items()}


def assert_as_one_by_one(found, analysis):
    assert sorted(found) == list(range(analysis.block_count))
    for index, summary in found.items():
        expected = analysis.block(index).summary
        assert summary.cuffs == expected.cuffs
        arrays = summary.to_arrays()
        for name, column in expected.to_arrays().items():
            if name != "cuffs":
                np.testing.assert_allclose(arrays[name], column, atol=0.005, err_msg=name)


def test_the_child_gives_what_the_parent_would_and_fills_the_cache(patient, tmp_path, monkeypatch):
    analysis = Analysis(open_record(write_record(patient, tmp_path)))
    with monkeypatch.context() as in_the_parent:
        in_the_parent.setattr(Analysis, "_impute", None)
        found = gathered(steps_of(analysis))
        in_the_parent.setattr(sweeping, "AnalysisProcess", None)
        assert sorted(gathered(steps_of(analysis, known=[1]))) == [0, 2]
    assert_as_one_by_one(found, analysis)


def test_the_work_goes_on_when_the_child_is_killed(patient, caplog):
    analysis = Analysis(patient, QUICK)
    steps = steps_of(analysis)
    next(steps)
    (child,) = multiprocessing.active_children()
    child.kill()
    assert_as_one_by_one(gathered(steps), analysis)
    assert "process was lost" in caplog.text


def test_stopping_ends_the_child(patient):
    steps = steps_of(Analysis(patient, QUICK))
    next(steps)
    assert multiprocessing.active_children()
    steps.close()


def test_a_file_that_fails_is_reported_with_its_cause(patient):
    def fail(start, stop):
        raise RecordError("The disk has gone.")

    analysis = Analysis(replace(patient, ppg=replace(patient.ppg, fetch=fail)), QUICK)
    with pytest.raises(RecordError, match="disk has gone"):
        gathered(steps_of(analysis))


@given(st.lists(st.booleans(), min_size=1, max_size=80), st.integers(0, 90), st.integers(1, 6))
def test_runs_cover_what_waits_once_and_begin_with_what_is_in_view(flags, view_start, most):
    waiting, view = np.array(flags), range(view_start, view_start + 3)
    wanted, order, reached = np.flatnonzero(waiting).tolist(), [], 0
    while blocks := next_run(waiting, reached, view, most):
        assert len(blocks) <= most
        assert blocks.start in view or not waiting[view.start : view.stop].any()
        order += blocks
        waiting[blocks], reached = False, blocks.stop
    assert sorted(order) == wanted
