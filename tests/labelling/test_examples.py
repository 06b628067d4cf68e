import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.base.errors import TrainingError
from abpview.labelling.examples import Examples, split_by_patient


def examples(valid, patients):
    valid = np.array(valid, bool)
    return Examples(np.zeros((len(valid), 400)), valid, valid.astype(float), np.array(patients, str))


@given(st.integers(2, 40), st.integers(0, 1000))
def test_three_patients_in_ten_are_held_out_whole(count, seed):
    training, held_out = split_by_patient(examples([0, 1] * 10 * count, np.arange(count).repeat(20)), seed)
    assert set(training.patients).isdisjoint(held_out.patients)
    assert len(set(held_out.patients)) == round(0.3 * count)
    assert len(training) + len(held_out) == 20 * count


@pytest.mark.parametrize(
    ("valid", "patients", "missing"),
    [
        ([], [], "40 more labels"),
        ([0, 1] * 15, list("abc") * 10, "10 more labels"),
        ([1] * 60, list("abc") * 20, "4 more labelled invalid"),
        ([0, 1] * 30, ["a"] * 60, "at least two patients"),
        ([0, 1] * 30, list("ab") * 30, "both valid and invalid labels from more patients"),
    ],
)
def test_what_is_missing_is_said_instead_of_training(valid, patients, missing):
    with pytest.raises(TrainingError, match=missing):
        split_by_patient(examples(valid, patients))
