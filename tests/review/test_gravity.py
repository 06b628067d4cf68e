from abpview.review.episodes import Episode
from abpview.review.event import Event, Kind
from abpview.review.gravity import worst_first


def episode(kind, source, extreme, lasts_s=60):
    return Event(kind, 0, lasts_s, "", source=source, episode=Episode(0, lasts_s, extreme, 0, 1))


def rate(kind, extreme, lasts_s=5):
    return Event(kind, 0, lasts_s, "", source="ecg", extreme_rate=extreme)


def test_the_severe_come_first_then_the_measured_then_the_gravest_kind_then_the_furthest():
    in_order = [
        Event(Kind.NO_PULSE, 0, 30, "", source="ecg"),
        Event(Kind.NO_PULSE, 0, 5, "", source="ecg"),
        episode(Kind.HYPOTENSION, "cuff", 31, lasts_s=0),
        episode(Kind.HYPOTENSION, "line", 45),
        rate(Kind.BRADYCARDIA, 25),
        rate(Kind.TACHYCARDIA, 190),
        episode(Kind.HYPERTENSION, "line", 230),
        episode(Kind.HYPOTENSION, "imputed", 30),
        episode(Kind.HYPOTENSION, "line", 62),
        rate(Kind.BRADYCARDIA, 39, lasts_s=50),
        rate(Kind.TACHYCARDIA, 145, lasts_s=50),
        episode(Kind.HYPERTENSION, "line", 185),
        episode(Kind.HYPOTENSION, "imputed", 55),
    ]
    not_the_patients = [episode(Kind.HYPOTENSION, "unconfirmed", 20), Event(Kind.LINE_FAILURE, 0, 900, "")]
    assert worst_first([*not_the_patients, *reversed(in_order)]) == in_order


def test_of_two_episodes_about_as_deep_the_longer_is_the_worse():
    brief, long = episode(Kind.HYPOTENSION, "line", 53.6), episode(Kind.HYPOTENSION, "line", 54.2, 500)
    assert worst_first([brief, long]) == [long, brief]
