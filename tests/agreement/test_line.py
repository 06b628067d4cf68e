import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.agreement.line import MEMORY, Line, line_states
from abpview.records.opening import open_record
from abpview.signals.conditioning import conditioned
from tests.support.arterial import pulses

NOISE = np.random.default_rng(0).normal(size=1200)


def states_of(path, start_s=0, stop_s=None):
    record = open_record(path)
    return line_states(conditioned(record.abp, start_s * 100, round((stop_s or record.duration_s) * 100)))


@pytest.mark.parametrize(
    ("sys", "dia", "rate"), [(120, 70, 75), (45, 25, 130), (230, 120, 60), (150, 45, 32), (90, 60, 190)]
)
def test_a_sick_patient_still_has_a_working_line(sys, dia, rate):
    assert not line_states(pulses(40, sys, dia, rate)).any()


@pytest.mark.parametrize(
    ("fault", "state"),
    [
        (0.3 * NOISE, Line.ZEROED),
        (80 + 0.3 * NOISE, Line.DEAD),
        (np.full(1200, 290.0), Line.FLUSHED),
        (pulses(12, 95, 86), Line.DAMPED),
        (np.linspace(70, 190, 1200), Line.DEAD),
        (pulses(12, 60, -20), Line.IMPLAUSIBLE),
        (90 + 25 * NOISE, Line.IMPLAUSIBLE),
        (np.full(1200, np.nan), Line.MISSING),
    ],
)
def test_each_fault_is_named_and_the_line_recovers(fault, state):
    states = line_states(np.r_[pulses(16), fault, pulses(16)])
    assert states[4:7].tolist() == [state] * 3
    assert not states[:4].any()
    assert not states[8:].any()


def test_a_tap_shut_in_mid_cell_is_caught_in_that_cell():
    states = line_states(np.r_[pulses(9.6), np.linspace(75, 130, 240)])
    assert states.tolist() == [Line.OK, Line.OK, Line.DEAD]


@given(st.lists(st.sampled_from([0, 8, 22, 50, 250]), min_size=MEMORY + 3, max_size=16))
def test_a_state_depends_only_on_the_cells_just_before(heights):
    trace = np.concatenate([pulses(4, 80 + height, 80) for height in heights])
    cell = len(heights) - 2
    assert line_states(trace[(cell - MEMORY) * 400 : (cell + 1) * 400])[-1] == line_states(trace)[cell]


@pytest.mark.parametrize(
    ("name", "commonest"),
    [("a123l", Line.FLUSHED), ("b389l", Line.ZEROED), ("v323l", Line.DEAD), ("v498s", Line.MISSING)],
)
def test_real_failed_lines_never_pass(shared_data, name, commonest):
    states = states_of(shared_data / "formats" / "failed-line" / name)
    assert states.all()
    assert np.bincount(states).argmax() == commonest


def test_a_real_blood_draw_is_caught_from_its_first_cell(shared_data):
    states = states_of(shared_data / "long" / "83404654_0018", 6160, 6192)
    assert (states != Line.OK).tolist() == [False] * 4 + [True] * 4


def test_real_working_lines_pass(shared_data):
    headers = sorted((shared_data / "icu" / "train").glob("*.hea"))[::60]
    assert np.mean(np.concatenate([states_of(header) for header in headers]) == Line.OK) > 0.97
