import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from abpview.imputation.drawing import eased


@given(st.lists(st.integers(0, 59), min_size=1, max_size=12))
def test_a_value_is_held_until_six_samples_before_the_next_foot(feet):
    feet = np.sort(feet)
    values = np.random.default_rng(len(feet)).normal(80, 20, len(feet))
    held_until = np.maximum(np.r_[feet[1:] - 6, 60], feet)
    expected = np.interp(np.arange(60), np.column_stack([feet, held_until]).ravel(), values.repeat(2))
    expected[: feet[0]] = values[0]
    np.testing.assert_allclose(eased(values, feet, 60), expected, atol=1e-4)
