import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.labelling.labels import Verdict
from abpview.labelling.queues import Item
from abpview.labelling.rater_progress import Sitting
from abpview.labelling.store import LabelStore
from abpview.userdata.database import Database
from tests.support.labelling import window

steps = st.one_of(st.sampled_from(["undo", "redo"]), st.tuples(st.integers(0, 2), st.sampled_from(Verdict)))


@settings(max_examples=25)
@given(st.lists(steps, max_size=14))
def test_the_store_always_holds_what_the_screen_shows(tmp_path_factory, actions):
    store = LabelStore(Database(tmp_path_factory.mktemp("store") / "labels.sqlite"))
    sitting = Sitting(store, "Ann")
    for action in actions:
        if isinstance(action, str):
            getattr(sitting, action)()
        else:
            sitting.answer([Item(window(action[0]))], action[1])
    fresh = Sitting(store, "Ann")
    fresh.refresh()
    assert fresh.answers == {place: said for place, said in sitting.answers.items() if said}
    assert fresh.counts == sitting.counts
    while sitting.can_undo:
        sitting.undo()
    assert store.labels() == []


def test_skipping_a_labelled_window_keeps_its_verdict():
    sitting, item = Sitting(LabelStore(), "Ann"), Item(window(0))
    sitting.answer([item], Verdict.INVALID)
    sitting.answer([item], Verdict.SKIPPED)
    assert LabelStore().labels()[0].verdict is Verdict.INVALID


def test_a_break_does_not_count_against_the_pace(monkeypatch):
    sitting = Sitting(LabelStore(), "Ann")
    for number, now in enumerate([0, 2, 4, 600, 602]):
        monkeypatch.setattr("time.monotonic", lambda now=now: now)
        sitting.answer([Item(window(number))], Verdict.VALID)
    assert sitting.per_minute == pytest.approx(30)
