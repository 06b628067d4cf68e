import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from abpview.imputation.drawing import drawn, unit_beats

FEET = np.arange(0, 800, 80)
PULSES = np.tile(
    np.r_[np.linspace(0, 1, 15, endpoint=False), np.linspace(1, 0, 65, endpoint=False) ** 1.6], 10
)


def test_unit_beats_have_lost_gain_and_offset():
    np.testing.assert_allclose(unit_beats(500 + 37 * PULSES, FEET), PULSES, atol=1e-4)


@given(st.floats(30, 110), st.floats(15, 110), st.floats(0.3, 0.5))
def test_drawn_beats_have_the_pressures_asked_for(diastolic, height, form):
    levels = [diastolic + height, diastolic, diastolic + form * height]
    beats = drawn(PULSES, FEET, np.tile(levels, (10, 1))).reshape(10, 80)
    measured = np.column_stack([beats.max(axis=1), beats.min(axis=1), beats.mean(axis=1)])
    np.testing.assert_allclose(measured, np.tile(levels, (10, 1)), atol=0.01)


def test_a_change_of_pressure_leaves_no_jump_between_beats():
    levels = np.array([[120, 60]] * 5 + [[150, 80]] * 5, float)
    wave = drawn(PULSES, FEET, levels)
    np.testing.assert_allclose(wave.reshape(10, 80).max(axis=1), levels[:, 0], atol=0.3)
    assert np.abs(wave[FEET[1:]] - wave[FEET[1:] - 1]).max() < 1
