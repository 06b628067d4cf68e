import numpy as np
import pytest

from abpview.labelling.examples import Examples
from abpview.records.simulation import simulate
from abpview.signals.conditioning import conditioned
from abpview.training.quality import rule_labels
from abpview.training.quality.data import multiplied


def valid_share(record, delay=0, ppg=None):
    """Over several draws of the changes that stand for other monitors."""
    wave = conditioned(record.ppg, 0, 12000) if ppg is None else ppg
    pair = np.roll(wave, delay), conditioned(record.abp, 0, 12000)
    rng = np.random.default_rng(0)
    return np.concatenate([ok for _ in range(4) for _, ok, _ in rule_labels.rule_labelled(*pair, rng)]).mean()


@pytest.fixture
def nothing_injected(monkeypatch):
    monkeypatch.setattr(rule_labels, "_INJECTED_SHARE", 0)


@pytest.mark.usefixtures("nothing_injected")
@pytest.mark.parametrize("delay", [0, 100])
def test_an_irregular_rhythm_with_a_clean_signal_is_valid(delay):
    assert valid_share(simulate(duration_s=120, ectopic_s=np.arange(2, 118, 2.3)), delay) > 0.95


@pytest.mark.usefixtures("nothing_injected")
def test_a_ppg_that_the_arterial_line_does_not_explain_is_invalid():
    assert valid_share(simulate(duration_s=120, motion_s=[(0, 120)])) < 0.2


def test_injected_artifacts_spoil_some_cells_of_a_clean_record():
    assert 0.6 < valid_share(simulate(duration_s=120)) < 0.95


def test_multiplying_keeps_the_labels_and_never_turns_invalid_into_valid():
    cells = conditioned(simulate(duration_s=40).ppg, 0, 4000).reshape(10, 400)
    valid = np.arange(10) < 5
    labels = Examples(cells.copy(), valid, valid.astype(np.float32), np.where(valid, "good", "bad"))
    many = multiplied(labels, np.random.default_rng(0))
    np.testing.assert_array_equal(many.cells[:10], cells)
    np.testing.assert_array_equal(labels.cells, cells)
    assert not many.valid[many.patients == "bad"].any()
    assert 0.7 < many.valid[many.patients == "good"].mean() < 1
