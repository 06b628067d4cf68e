from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.base.errors import ModelError
from abpview.models.model import Model
from abpview.quality.scoring import Scorer, load_scorer
from abpview.records.simulation import simulate
from abpview.signals.conditioning import conditioned
from abpview.signals.signal import Signal


@pytest.fixture(scope="module")
def clean():
    return conditioned(simulate(duration_s=80).ppg, 0, 8000)


def accepted(samples, fs=100):
    scorer = load_scorer()
    ppg = conditioned(Signal.of("PPG", "", fs, samples), 0, int(len(samples) / fs * 100))
    return scorer.score(ppg) >= scorer.threshold


def test_a_clean_pulse_is_accepted(clean):
    assert accepted(clean).all()


def test_ectopic_beats_with_a_clean_signal_are_accepted():
    assert accepted(conditioned(simulate(duration_s=60, ectopic_s=range(3, 58, 3)).ppg, 0, 6000)).all()


@pytest.mark.parametrize("level", [0, 1, -3.5, 4095])
def test_a_flat_line_scores_zero(level):
    assert load_scorer().score(np.full(1200, level, np.float32)).tolist() == [0, 0, 0]


@pytest.mark.parametrize("fs", [50, 125, 500])
def test_white_noise_is_rejected(fs):
    assert not accepted(np.random.default_rng(fs).normal(size=400 * fs), fs).any()


@pytest.mark.parametrize(("low", "high"), [(0, 0.3), (0, 0.5), (0.35, 0.65), (0.49, 0.51)])
def test_a_saturated_sensor_is_rejected(clean, low, high):
    assert not accepted(np.clip(clean, *np.quantile(clean, [low, high]))).any()


def test_a_cell_with_a_missing_sample_has_no_score_and_spoils_no_other(clean):
    gapped = clean.copy()
    gapped[500] = np.nan
    expected = load_scorer().score(clean)
    expected[1] = np.nan
    np.testing.assert_allclose(load_scorer().score(gapped), expected, atol=1e-5)


def test_a_score_depends_on_its_own_cell_alone(clean):
    alone = [load_scorer().score(cell)[0] for cell in clean.reshape(-1, 400)]
    np.testing.assert_allclose(alone, load_scorer().score(clean), atol=1e-5)


@settings(max_examples=20)
@given(exponent=st.floats(-5, 5), offset=st.floats(-20, 20))
def test_gain_and_offset_do_not_matter(clean, exponent, offset):
    scorer = load_scorer()
    np.testing.assert_allclose(scorer.score((clean + offset) * 10**exponent), scorer.score(clean), atol=0.01)


@pytest.mark.parametrize("parameters", [{}, {"threshold": 2}, {"threshold": "high"}])
def test_a_card_without_a_usable_threshold_is_refused(parameters):
    model = load_scorer().model
    with pytest.raises(ModelError, match="threshold"):
        Scorer(Model(replace(model.card, parameters=parameters), model.graph))
