from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from abpview.base.errors import AbpviewError
from abpview.base.timetext import duration_text, parse_moment, parse_time, time_text

EVENING = datetime(2020, 5, 1, 22, 30)


@pytest.mark.parametrize(
    ("time_s", "start", "decimals", "text"),
    [
        (3723.9, None, 0, "1:02:03"),
        (90_000, None, 0, "25:00:00"),
        (0.29, None, 2, "0:00:00.29"),
        (60, EVENING, 0, "22:31:00"),
        (6000, EVENING, 0, "d2 00:10:00"),
    ],
)
def test_times(time_s, start, decimals, text):
    assert time_text(time_s, start, decimals) == text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.5, "0.5 s"),
        (45, "45 s"),
        (59.7, "1 min"),
        (134, "2 min 14 s"),
        (11100, "3 h 5 min"),
        (187200, "2 d 4 h"),
    ],
)
def test_durations(seconds, text):
    assert duration_text(seconds) == text


@given(st.integers(0, 10**6), st.sampled_from([None, EVENING]))
def test_a_time_that_was_shown_can_be_typed(time_s, start):
    assert parse_time(time_text(time_s, start), start) == time_s


@pytest.mark.parametrize(("typed", "time_s"), [("90", 90), ("1,5 H", 5400), ("23:00", 1800), ("0:10", 6000)])
def test_typed_times(typed, time_s):
    assert parse_time(typed, EVENING) == time_s


@pytest.mark.parametrize("typed", ["", "nan", "-5", "1:75", "noon"])
def test_what_is_no_time_is_refused(typed):
    with pytest.raises(AbpviewError, match="not a time"):
        parse_time(typed)


@pytest.mark.parametrize(
    ("typed", "start", "duration_s", "time_s"),
    [
        ("4:40", None, 330, 280),
        ("0:03", None, 330, 3),
        ("4:40", None, 3 * 3600, 280),
        ("2:30", None, 3 * 3600, 9000),
        ("22:34", EVENING, 1800, 240),
        ("4:40", EVENING, 330, 280),
    ],
)
def test_two_numbers_mean_what_the_record_has_room_for(typed, start, duration_s, time_s):
    assert parse_moment(typed, start, duration_s) == time_s


@pytest.mark.parametrize(("start", "duration_s"), [(None, 330), (EVENING, 3 * 3600)])
def test_a_time_outside_the_record_is_refused(start, duration_s):
    with pytest.raises(AbpviewError, match="outside the record"):
        parse_moment("11:08", start, duration_s)
