"""The Gaussian process and the doubting of readings, against textbook formulas and known answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.imputation.levels import process
from abpview.imputation.levels.doubt import fit_with_doubt

TIMES_S = np.array([0.0, -300, -600, -900, -1200, -1500])


def described(times_s, rng=None):
    """Points of one member. Without `rng`, the network says nothing about them."""
    shape = (1, 3, len(times_s), process.OUTPUTS)
    return process.points(np.zeros(shape) if rng is None else 0.5 * rng.standard_normal(shape), times_s)


def kernel(one, at, other, to):
    """Between two points of the systolic process, written out term by term."""
    total = 9.0
    for (memory_s, these), (_, those) in zip(one.features, other.features, strict=True):
        total += (
            these[0, 0, at] @ those[0, 0, to] * np.exp(-abs(one.time_s[at] - other.time_s[to]) / memory_s)
        )
    return total


@given(st.integers(0, 1000))
def test_the_estimate_and_its_spread_are_those_of_a_conditioned_gaussian(seed):
    rng = np.random.default_rng(seed)
    readings, beat, values = (
        described(TIMES_S, rng),
        described(np.array([120.0]), rng),
        rng.normal(size=(3, 6)),
    )
    fitted = process.fit(readings, values, 0.25, np.ones(6))
    estimate, scale = process.predict(fitted, beat)

    among = np.array([[kernel(readings, i, readings, j) for j in range(6)] for i in range(6)])
    among += np.diag(readings.noise[0, 0] + 0.25)
    across = np.array([kernel(beat, 0, readings, j) for j in range(6)])
    expected = beat.mean[0, 0, 0] + across @ np.linalg.solve(among, values[0] - readings.mean[0, 0])
    variance = kernel(beat, 0, beat, 0) - across @ np.linalg.solve(among, across) + beat.noise[0, 0, 0]
    assert estimate[0, 0, 0] == pytest.approx(expected)
    assert scale[0, 0, 0] ** 2 == pytest.approx(variance * beat.stretch[0, 0, 0] * fitted.surprise[0, 0, 0])


def test_a_reading_that_only_fills_a_batch_changes_nothing():
    rng = np.random.default_rng(0)
    outputs, values = rng.normal(size=(1, 3, 6, process.OUTPUTS)), rng.normal(size=(3, 6))
    beats = described(np.array([10.0, 200]), rng)
    padded = process.fit(process.points(outputs, TIMES_S), values, 0.1, np.array([1.0, 1, 1, 0, 0, 0]))
    bare = process.fit(process.points(outputs[:, :, :3], TIMES_S[:3]), values[:, :3], 0.1, np.ones(3))
    np.testing.assert_allclose(process.predict(padded, beats), process.predict(bare, beats))


def test_a_feature_that_went_with_pressure_at_the_readings_is_followed_between_them():
    outputs = np.zeros((1, 3, 7, process.OUTPUTS))
    outputs[..., -1] = feature = np.array([0.0, 2, -2, 1, -1, 2, -3])
    fitted = process.fit(process.points(outputs[:, :, :6], TIMES_S), 1.5 * feature[:6], 0.0, np.ones(6))
    estimate, _ = process.predict(fitted, process.points(outputs[:, :, 6:], np.array([100.0])))
    assert estimate.ravel() == pytest.approx([-4.5] * 3, abs=0.5)


def doubted(wild_mmhg, at=2, real=1.0, count=6):
    values = np.array([0.0, 3, -2, 1, -3, 2])[:count] + wild_mmhg * (np.arange(count) == at)
    in_units = values / process.USUAL_CHANGE[:, None]
    return list(np.flatnonzero(fit_with_doubt(described(TIMES_S[:count]), in_units, np.full(count, real))[2]))


def test_one_wild_reading_among_good_ones_is_doubted_and_ordinary_scatter_is_not():
    assert (doubted(45), doubted(-45, at=0), doubted(6)) == ([2], [0], [])


def test_neither_a_derived_reading_nor_one_of_only_two_is_doubted():
    assert doubted(45, real=0.0) == doubted(45, at=0, count=2) == []
