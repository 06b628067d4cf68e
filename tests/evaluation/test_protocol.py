"""Simulated cuff errors, falls, hindsight, and saying which protocol gave the figures."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import abpview
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.evaluation.cohort import pool
from abpview.evaluation.files import write_table
from abpview.evaluation.printout import evaluation_text
from abpview.evaluation.protocol import with_baselines
from abpview.evaluation.scoring import score_record, score_summary
from abpview.imputation.registry import METHODS
from abpview.records.simulation import Fall, simulate

METHOD = "ppg-scaling"
ERRING = Settings((METHOD,), cuff_source="derived", derived_interval_s=32, cuff_error_sd=5)


def evaluated(record, settings):
    return pool([score_record(Analysis(record, with_baselines(settings)), record.name)])


def readings(record, settings):
    found = Analysis(record, settings).cuffs_between(0, record.duration_s)
    return np.array([(cuff.sys, cuff.dia, cuff.map) for cuff in found])


@pytest.fixture(scope="module")
def falling():
    """Readings at 6 and 326 s. From 128 s on, the mean is far under 65 mmHg."""
    return simulate(seed=5, duration_s=400, fall=Fall(122, 128, 38), cuff_interval_s=320)


def test_a_simulated_error_has_its_sd_moves_all_three_pressures_and_follows_the_seed(patient):
    erring = readings(patient, ERRING)
    errors = erring - readings(patient, replace(ERRING, cuff_error_sd=0))
    assert np.ptp(errors, axis=1).max() < 1e-6
    assert 3 < errors[:, 0].std() < 7
    assert Analysis(patient, ERRING).cuff_at(650).sys == erring[20, 0], "whichever is asked for first"
    assert not np.allclose(readings(patient, replace(ERRING, cuff_error_seed=1)), erring)
    assert not np.allclose(readings(replace(patient, identity="another"), ERRING), erring)


def test_the_method_takes_an_erring_reading_for_a_cuffs_and_the_user_is_told_it_is_derived(
    falling, monkeypatch
):
    sources, scaling = set(), METHODS[METHOD]

    def watched(interval):
        sources.update(cuff.source for cuff in interval.cuffs)
        return scaling.estimator(interval)

    monkeypatch.setitem(METHODS, METHOD, replace(scaling, estimator=watched))
    evaluation = evaluated(falling, ERRING)
    assert (sources, evaluation.records[0].cuff_sources) == ({"measured"}, ("derived",))
    assert "derived from the arterial line, with a simulated error of SD 5" in " ".join(evaluation.caveats)
    for departure in "Not the standard", "in place of a record's own", "every 32 s", "SD 5 mmHg, seed 0":
        assert departure in evaluation.protocol.text


@pytest.mark.parametrize("sd", [-1, float("nan"), 31])
def test_an_impossible_error_is_refused(patient, sd):
    with pytest.raises(AbpviewError, match="from 0 to 30"):
        Analysis(patient, replace(ERRING, cuff_error_sd=sd))


def test_falls_are_counted_only_until_a_reading_shows_them_and_ranked_by_the_stated_chance(falling):
    analysis = Analysis(falling, Settings((METHOD,), quality_threshold=0))
    summary = analysis.whole()
    chance = np.where(summary.cells.time_s >= 128, 0.5, 0.1)
    cells = replace(summary.cells, p_hypotension={METHOD: chance})
    found = pool([score_summary(analysis, replace(summary, cells=cells))]).methods[METHOD].all
    own, held = found.estimate.falls, found.held_cuff.falls
    assert (own.windows, own.seen, own.auc, own.found) == (10, 6, 1, 1)
    assert own.expected == pytest.approx(4 * 0.1 + 6 * 0.5)
    assert (held.seen, held.auc, held.found) == (6, 0.5, 0)


def test_hindsight_stands_beside_the_cuff_line_between_readings_and_catches_no_fall(falling, tmp_path):
    analysis = Analysis(falling, with_baselines(Settings(("vnet-hindsight", METHOD))))
    summary = analysis.whole()
    evaluation = pool([score_summary(analysis, summary)])
    found = evaluation.methods["vnet-hindsight"].all
    beats = summary.beats.between(6, 326)
    beats = beats.take(beats.paired(["vnet-hindsight"]))
    line = np.interp(beats.time_s, (4, 324), [cuff.map for cuff in falling.cuffs])
    assert found.estimate.beats == found.cuff_line.beats == found.held_cuff.beats == len(beats)
    assert found.cuff_line.map.mae == pytest.approx(np.abs(line - beats.true[:, 2]).mean(), abs=0.05)
    assert found.estimate.falls.windows == 0
    assert evaluation.methods[METHOD].all.cuff_line is None

    in_hindsight, forward = evaluation_text(evaluation).split("== ")[1:]
    assert "over the cuff line's" in in_hindsight
    assert ("Falls under" in in_hindsight, "Falls under" in forward) == (False, True)
    write_table(tmp_path / "table.csv", evaluation)
    first, second, *_ = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert (first["hindsight"], first["falls"], second["cuff_line_map_mae"]) == ("1", "", "")
    assert float(first["cuff_line_map_mae"]) == pytest.approx(found.cuff_line.map.mae, abs=1e-4)


def test_the_api_sets_hindsight_beside_the_cuff_line_without_being_asked():
    record = simulate(duration_s=120, cuff_interval_s=100)
    found = abpview.evaluate(record, "vnet-hindsight").methods["vnet-hindsight"].all
    assert found.cuff_line.beats == found.estimate.beats > 50


def test_with_one_reading_hindsight_has_no_figure_and_the_record_does_not_fail():
    evaluation = evaluated(simulate(duration_s=40), Settings(("vnet-hindsight",)))
    assert evaluation.methods["vnet-hindsight"].all.estimate.beats == 0
    assert "only between two readings" in evaluation_text(evaluation)
