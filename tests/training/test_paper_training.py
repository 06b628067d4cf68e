"""The parts of the published methods' training that their papers spell out."""

from dataclasses import replace

import numpy as np
import pytest

from abpview.records.simulation import simulate
from abpview.signals.conditioning import FS
from abpview.training.corpus import examples_of
from abpview.training.lstm.detrended import detrended_windows
from abpview.training.ptt.boltzmann import pretrain

pytest.importorskip("keras")
from abpview.training.conv_lstm.samples import samples_of
from abpview.training.vnet_paper import trainer as vnet_paper


@pytest.fixture(scope="module")
def example():
    (example,) = examples_of(simulate(seed=2, duration_s=200))
    return example


def raised(example, mmhg, first_s, last_s):
    abp = example.abp.copy()
    abp[first_s * FS : last_s * FS] += mmhg
    return replace(example, abp=abp)


def test_the_loss_has_a_part_for_the_wave_and_one_for_systole_and_diastole():
    batch = {"residual": np.float32([[1, 0, 0, 5]]), "extremes": np.float32([[1, 0, 0, 1]])}
    found = vnet_paper.two_part_loss(batch, np.float32([[[2], [2], [0], [2]]]))
    assert float(found) == pytest.approx((1 + 4 + 0 + 9) / 4 + (1 + 9) / 2 + 0.0005 * 3)


def test_windows_that_break_the_papers_rules_are_not_learned_from(example):
    clean, flushed = (
        vnet_paper.valid_windows([one], np.random.default_rng(0), lambda _: None)
        for one in (example, raised(example, 200, 100, 102))
    )
    assert len(clean) - len(flushed) == 2
    assert np.abs(flushed.residual).max() < 40
    beats = np.diff(np.searchsorted(example.stretch.pulses.peak, [0, 32 * FS]))
    np.testing.assert_allclose(clean.extremes.sum(axis=1), 2 * beats[0], atol=5)


def test_the_conv_lstm_learns_only_within_its_papers_limits(example):
    usual, hypotensive = samples_of([example]), samples_of([raised(example, -35, 0, 100)])
    assert len(usual) == pytest.approx(len(example.stretch.pulses) / 2, abs=4)
    assert len(hypotensive) == pytest.approx(len(usual) / 2, abs=4)
    assert (hypotensive.levels >= (90, 50)).all()


def test_windows_of_one_part_of_a_record_hold_nothing_of_the_next(example):
    before, after = (
        detrended_windows([one], "the part", 0, 120 * FS, 8 * FS)
        for one in (example, raised(example, 30, 120, 200))
    )
    assert len(before) >= 10
    np.testing.assert_array_equal(before.abp, after.abp)


def test_a_boltzmann_machine_learns_to_rebuild_what_it_has_seen_and_not_other_data():
    rng = np.random.default_rng(0)
    data = np.repeat(rng.choice([-1.0, 1.0], (2000, 2)), 3, axis=1) + rng.normal(0, 0.1, (2000, 6))
    machine = pretrain(data, 10, 0.002, 10, True, rng)

    def error(rows):
        return np.mean((machine.visible(machine.hidden(rows)) - rows) ** 2)

    assert error(data) < 0.15
    assert error(rng.permuted(data, axis=0)) > 0.5
