import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.labelling.labels import Verdict
from abpview.labelling.queues import Item
from abpview.labelling.rater_progress import RaterProgress
from abpview.labelling.store import LabelStore
from abpview.userdata.database import Database
from tests.support.labelling import window

steps = st.one_of(st.sampled_from(["undo", "redo"]), st.tuples(st.integers(0, 2), st.sampled_from(Verdict)))


@settings(max_examples=25)
@given(st.lists(steps, max_size=14))
def test_the_store_always_holds_what_the_screen_shows(tmp_path_factory, actions):
    store = LabelStore(Database(tmp_path_factory.mktemp("store") / "labels.sqlite"))
    rater_progress = RaterProgress(store, "Ann")
    for action in actions:
        if isinstance(action, str):
            getattr(rater_progress, action)()
        else:
            rater_progress.answer([Item(window(action[0]))], action[1])
    fresh = RaterProgress(store, "Ann")
    fresh.refresh()
    assert fresh.answers == {place: said for place, said in rater_progress.answers.items() if said}
    assert fresh.counts == rater_progress.counts
    while rater_progress.can_undo:
        rater_progress.undo()
    assert store.labels() == []


def test_skipping_a_labelled_window_keeps_its_verdict():
    rater_progress, item = RaterProgress(LabelStore(), "Ann"), Item(window(0))
    rater_progress.answer([item], Verdict.INVALID)
    rater_progress.answer([item], Verdict.SKIPPED)
    assert LabelStore().labels()[0].verdict is Verdict.INVALID


def test_a_break_does_not_count_against_the_pace(monkeypatch):
    rater_progress = RaterProgress(LabelStore(), "Ann")
    for number, now in enumerate([0, 2, 4, 600, 602]):
        monkeypatch.setattr("time.monotonic", lambda now=now: now)
        rater_progress.answer([Item(window(number))], Verdict.VALID)
    assert rater_progress.per_minute == pytest.approx(30)
