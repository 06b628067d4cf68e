from abpview.review.episodes import Episode
from abpview.review.event import Event, Kind
from abpview.review.gravity import worst_first


def episode(kind, source, extreme):
    return Event(kind, 0, 60, "", source=source, episode=Episode(0, 60, extreme, 0, 1))


def test_the_measured_come_first_then_the_gravest_kind_then_the_furthest():
    in_order = [
        Event(Kind.NO_PULSE, 0, 30, "", source="ecg"),
        Event(Kind.NO_PULSE, 0, 5, "", source="ecg"),
        episode(Kind.HYPOTENSION, "cuff", 31),
        episode(Kind.HYPOTENSION, "line", 55),
        Event(Kind.BRADYCARDIA, 0, 5, "", source="ecg", extreme_rate=25),
        Event(Kind.BRADYCARDIA, 0, 50, "", source="ecg", extreme_rate=39),
        Event(Kind.TACHYCARDIA, 0, 5, "", source="ppg", extreme_rate=190),
        Event(Kind.TACHYCARDIA, 0, 50, "", source="ppg", extreme_rate=145),
        episode(Kind.HYPERTENSION, "line", 220),
        episode(Kind.HYPERTENSION, "line", 185),
        episode(Kind.HYPOTENSION, "imputed", 30),
    ]
    not_the_patients = [episode(Kind.HYPOTENSION, "unconfirmed", 20), Event(Kind.LINE_FAILURE, 0, 900, "")]
    assert worst_first([*not_the_patients, *reversed(in_order)]) == in_order
