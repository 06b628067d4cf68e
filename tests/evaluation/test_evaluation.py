from dataclasses import replace

import numpy as np
import pytest

import abpview
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from tests.support.arterial import with_samples

METHOD = "ppg-scaling"


def raised(record, mmhg, start_s=0, stop_s=np.inf):
    return with_samples(record, "abp", lambda abp, s: abp + mmhg * ((s >= start_s) & (s < stop_s)))


@pytest.fixture(scope="module")
def evaluation(patient):
    return abpview.evaluate(patient, METHOD)


def test_the_method_and_the_held_cuff_are_scored_on_the_same_answered_beats(patient, evaluation):
    beats = Analysis(patient, Settings((METHOD,))).whole().beats
    offered = beats.scored & (beats.time_s >= patient.cuffs[0].time_s)
    answered = offered & np.isfinite(beats.estimates[METHOD][:, 0])
    held = [[c for c in patient.cuffs if c.time_s <= time_s][-1].sys for time_s in beats.time_s[answered]]
    found = evaluation.methods[METHOD].all
    assert 0.9 < found.answered == answered.sum() / offered.sum() < 0.99
    assert found.estimate.beats == found.held_cuff.beats == answered.sum()
    true = beats.true[answered, 0]
    assert found.held_cuff.sys.mae == pytest.approx(np.abs(held - true).mean())
    assert found.estimate.sys.bias == pytest.approx((beats.estimates[METHOD][answered, 0] - true).mean())


def test_the_share_of_time_answered_is_that_of_the_imputed_samples(patient, evaluation):
    answered = np.isfinite(abpview.impute(patient, METHOD).abp).mean()
    assert evaluation.methods[METHOD].time_answered == pytest.approx(answered, abs=0.005)
    assert evaluation.methods[METHOD].withheld_s["poor PPG quality"] > 0


def test_an_estimate_is_never_slid_in_level(patient, evaluation):
    higher = abpview.evaluate(raised(patient, 10), METHOD).methods[METHOD].all.estimate
    for before, after in zip(
        evaluation.methods[METHOD].all.estimate.pressures, higher.pressures, strict=True
    ):
        assert after.bias == pytest.approx(before.bias - 10, abs=0.05)


def test_the_worst_stretch_is_where_the_error_is(patient):
    assert abpview.evaluate(raised(patient, 45, 96, 128), METHOD).records[0].worst_s[METHOD] == 96


def test_moved_windows_are_those_of_the_fall(evaluation):
    method = evaluation.methods[METHOD]
    assert 4 <= evaluation.windows["moved"] <= 8
    assert method.moved.held_cuff.map.bias > 15
    assert method.moved.estimate.beats < method.all.estimate.beats / 2


def test_records_of_one_patient_pool_as_one_and_gains_are_paired(patient):
    cohort = [patient, raised(patient, 3), replace(raised(patient, -6), subject="another")]
    evaluation = abpview.evaluate(cohort, [METHOD, "cuff-hold"])
    method = evaluation.methods[METHOD]
    assert (len(evaluation.records), evaluation.subjects, len(method.patients)) == (3, 2, 2)
    # Two patients can be drawn in three ways, so the interval runs from one's gain to the other's.
    gains = sorted(own.held_cuff.dia.mae - own.estimate.dia.mae for own in method.patients.values())
    assert method.all.gain_intervals[1] == pytest.approx(gains)
    assert np.abs(evaluation.methods["cuff-hold"].all.gain_intervals).max() == 0


def test_the_caveats_say_what_the_figures_rest_on(patient):
    cohort = [replace(patient, cuffs=(), ecg=None), replace(patient, ecg=None, simulated=False)]
    evaluation = abpview.evaluate(cohort, "vnet-paper")
    caveats = " ".join(evaluation.caveats)
    assert list(evaluation.methods) == [METHOD]
    for words in "1 of 2 records are simulated", "In 1 of 2 records the cuff", "no ECG", "not certification":
        assert words in caveats


def test_a_record_that_cannot_be_scored_is_listed_with_the_cause(patient):
    dead = with_samples(replace(patient, name="dead"), "abp", lambda abp, _: 0 * abp + 40)
    failed = abpview.evaluate([patient, dead, replace(patient, name="no line", abp=None)], METHOD).failed
    assert "arterial line dead" in failed["dead"]
    assert "no arterial line" in failed["no line"]
