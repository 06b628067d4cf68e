from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.review.episodes import find_episodes


def low(pressure, least_s=60):
    """The episodes under 65 of a heart that beats once a second."""
    pressure = np.array(pressure, float)
    return find_episodes(np.arange(len(pressure), dtype=float), pressure, 65, least_s, below=True)


def test_times_lowest_value_and_area():
    (episode,) = low([80] * 20 + [60] * 60 + [50] * 30 + [80] * 20)
    assert (episode.start_s, episode.stop_s, episode.extreme) == (20, 110, 50)
    assert episode.area == pytest.approx(5 * 1 + 15 * 0.5)


@pytest.mark.parametrize(("beats", "count"), [(59, 0), (60, 1)])
def test_an_episode_must_last_the_whole_minute(beats, count):
    assert len(low([80] * 20 + [60] * beats + [80] * 20)) == count


def test_a_pressure_at_the_limit_is_not_under_it():
    assert low([65] * 200) == []


def test_a_stray_beat_neither_ends_an_episode_nor_sets_its_lowest_value():
    (episode,) = low([60] * 30 + [90] + [60] * 30 + [20] + [60] * 30)
    assert (episode.start_s, episode.stop_s, episode.extreme) == (0, 92, 60)


def test_a_short_hole_is_bridged_and_adds_no_area():
    (episode,) = low([60] * 36 + [np.nan] * 20 + [60] * 36)
    assert episode.stop_s == 92
    assert episode.area == pytest.approx(5 * 72 / 60)


def test_a_hole_does_not_count_towards_the_minute():
    assert low([60] * 20 + [np.nan] * 25 + [60] * 20) == []


def test_a_long_hole_splits_an_episode():
    assert [(e.start_s, e.stop_s) for e in low([60] * 70 + [np.nan] * 40 + [60] * 70)] == [
        (0, 70),
        (110, 180),
    ]


@pytest.mark.parametrize("pressure", [[], [50], [50, 50], [np.nan] * 100])
def test_next_to_no_beats_give_no_episode(pressure):
    assert low(pressure) == []


@given(st.lists(st.tuples(st.sampled_from([40, 60, 65, 90, np.nan]), st.integers(1, 50)), max_size=12))
def test_episodes_are_apart_and_mirror_those_above_a_limit(runs):
    pressure = np.array([value for value, count in runs for _ in range(count)], float)
    found = low(pressure, least_s=10)
    mirrored = find_episodes(np.arange(len(pressure), dtype=float), 130 - pressure, 65, 10, below=False)
    assert [(e.start_s, e.stop_s, e.area) for e in found] == [(e.start_s, e.stop_s, e.area) for e in mirrored]
    assert all(one.stop_s <= other.start_s for one, other in pairwise(found))
    assert all(0 < e.area <= (65 - e.extreme) * (e.stop_s - e.start_s) / 60 + 1e-9 for e in found)
