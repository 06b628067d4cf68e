import pytest

from abpview.labelling.labels import SETTLED, Label, Verdict
from abpview.labelling.raters import agreement, consensus, examples_from, rater_names
from tests.support.labelling import window

V, X, U, S = Verdict


def answers(pairs):
    return {window(n).place: {"Ann": ann, "Bo": bo} for n, (ann, bo) in enumerate(pairs)}


def test_kappa_of_a_table_worked_by_hand():
    # Observed 35/50, and by chance 0.5 * 0.6 + 0.5 * 0.4. Unsure and skipped windows do not count.
    table = [(V, V)] * 20 + [(V, X)] * 5 + [(X, V)] * 10 + [(X, X)] * 15 + [(U, V), (X, S)]
    found = agreement(answers(table), "Ann", "Bo")
    assert (found.windows, found.percent, len(found.unsettled)) == (50, 70, 15)
    assert found.kappa == pytest.approx(0.4)


def test_kappa_is_undefined_without_variety_or_shared_windows():
    assert agreement(answers([(V, V)] * 3), "Ann", "Bo").cells[2:5] == ("3", "100.0%", "–")
    assert agreement(answers([(V, U)]), "Ann", "Bo").cells[2:5] == ("0", "–", "–")


def test_settling_leaves_the_raters_agreement_as_it_was():
    said = answers([(V, X), (X, V)])
    said[window(0).place][SETTLED] = V
    found = agreement(said, "Ann", "Bo")
    assert (found.percent, found.unsettled, rater_names(said)) == (0, (window(1).place,), ["Ann", "Bo"])


@pytest.mark.parametrize(
    ("said", "valid"),
    [
        ({"a": V, "b": X}, None),
        ({"a": V, "b": X, "c": X}, False),
        ({"a": V, "b": U}, True),
        ({"a": X, "b": X, SETTLED: V}, True),
        ({"a": V, SETTLED: U}, None),
        ({"a": V, SETTLED: S}, True),
    ],
)
def test_consensus(said, valid):
    assert consensus(said) is valid


def test_training_gets_each_decided_window_once():
    given = [(0, "a", V), (0, "b", V), (1, "a", U), (2, "a", X), (3, "a", V), (3, "b", X)]
    examples = examples_from([Label(window(n), rater, verdict) for n, rater, verdict in given])
    assert examples.valid.tolist() == [True, False]
    assert (examples.cells[1] == window(2).samples).all()
