"""The shipped `vnet` must not get worse. After a change that is meant, store its output again:

python -m tests.imputation.test_shipped
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pytest

import abpview

STORED = Path(__file__).with_name("shipped_on_demo.csv")
COLUMNS = "start_s,lowest,mean,highest,band,p_hypotension,hindsight_mean"
STEP_S = 30


def demo_output():
    """A row for each 30 s of the simulated patient; NaN if any of it is withheld."""
    now, later = (abpview.impute(abpview.demo_record(), method) for method in ("vnet", "vnet-hindsight"))
    waves = now.abp, now.high - now.low, now.p_hypotension, later.abp
    abp, band, chance, hindsight = (wave.reshape(-1, STEP_S * now.fs) for wave in waves)
    pressures = np.quantile(abp, 0.05, axis=1), abp.mean(axis=1), np.quantile(abp, 0.95, axis=1)
    means = (wave.mean(axis=1) for wave in (band, 100 * chance, hindsight))
    return np.column_stack([np.arange(len(abp)) * STEP_S, *pressures, *means])


def over_the_held_cuff(comparison):
    pairs = zip(comparison.estimate.pressures, comparison.held_cuff.pressures, strict=True)
    return np.array([own.mae / held.mae for own, held in pairs])


def test_the_simulated_patient_gets_the_stored_output():
    np.testing.assert_allclose(demo_output(), np.loadtxt(STORED, delimiter=","), atol=0.5)


@pytest.mark.parametrize(
    ("folder", "answered", "ratios"),
    [("surgery/validation", 0.76, (0.79, 0.78, 0.77)), ("icu/validation", 0.98, (0.82, 0.81, 0.73))],
)
def test_it_keeps_its_lead_over_the_held_cuff_on_real_patients(shared_data, folder, answered, ratios):
    figures = abpview.evaluate(shared_data / folder).methods["vnet"].all
    assert figures.answered > answered
    np.testing.assert_array_less(over_the_held_cuff(figures), ratios)
    assert 0.85 < figures.estimate.in_band < 0.95
    assert figures.estimate.falls.auc > 0.86


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ABPVIEW_HOME"] = home
        np.savetxt(STORED, demo_output(), "%.1f", ",", header=COLUMNS)
