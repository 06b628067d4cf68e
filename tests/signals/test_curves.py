import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from abpview.signals.curves import median, moving_max, rows_from, slope_of, through_points
from abpview.signals.peaks import highest


@given(st.lists(st.integers(-40, 440), min_size=1, max_size=20), st.integers(1, 100))
def test_a_line_through_points_is_what_numpy_interpolates(quarters, length):
    at = np.sort(quarters) / 4
    values = np.random.default_rng(len(at)).normal(80, 20, len(at))
    expected = np.interp(np.arange(length), at, values)
    np.testing.assert_allclose(through_points(at, values, length), expected, atol=1e-4)


@given(st.lists(st.floats(-9, 9), min_size=1, max_size=90), st.integers(0, 30))
def test_the_moving_maximum_is_scipys(values, reach):
    x = np.array(values)
    assert (moving_max(x, reach) == ndimage.maximum_filter1d(x, 2 * reach + 1, mode="nearest")).all()


@given(st.lists(st.integers(-30, 50), max_size=8), st.integers(1, 40))
def test_rows_hold_the_end_values_beyond_the_ends(firsts, width):
    x, firsts = np.arange(20.0), np.array(firsts, int)
    assert (rows_from(x, firsts, width) == np.clip(firsts[:, None] + np.arange(width), 0, 19)).all()


@given(st.integers(1, 6), st.integers(2, 9))
def test_the_slope_and_the_median_are_numpys(rows, columns):
    x = np.random.default_rng(rows).normal(size=(rows, columns))
    assert (slope_of(x) == np.gradient(x, axis=1)).all()
    assert (median(x) == np.median(x, axis=0)).all()


@given(st.integers(-12, 40), st.integers(0, 9))
def test_the_highest_sample_is_looked_for_in_its_range_alone(first, span):
    x = np.random.default_rng(span).normal(size=30)
    inside = np.clip(np.arange(first, first + span + 1), 0, 29)
    assert highest(x, np.array([first]), np.array([first + span]), 10) == inside[x[inside].argmax()]
