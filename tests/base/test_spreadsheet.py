import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.base.spreadsheet import guard_text, unguard_text


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@SUM(A1)", "\tx", "\rx", "  =1"])
def test_a_formula_is_guarded(text):
    assert guard_text(text) == "'" + text


@pytest.mark.parametrize("text", ["", "O'Neill", "'t Hart", "a=b"])
def test_ordinary_text_is_left_alone(text):
    assert guard_text(text) == unguard_text(text) == text


@given(st.text("'=+-@ \t\ra"))
def test_any_text_round_trips(text):
    assert unguard_text(guard_text(text)) == text
