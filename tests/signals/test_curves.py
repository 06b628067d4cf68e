import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from abpview.signals.curves import moving_max, through_points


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
