import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.labelling.labels import Flaw, Verdict
from abpview.labelling.queues import Item
from abpview.labelling.rater_progress import RaterProgress
from abpview.labelling.store import LabelStore
from abpview.userdata.database import Database
from tests.support.labelling import window

said = st.sampled_from(
    [*((verdict, None) for verdict in Verdict), *((Verdict.INVALID, flaw) for flaw in Flaw)]
)
steps = st.tuples(st.integers(0, 2), said)


@settings(max_examples=15)
@given(st.lists(steps, max_size=8))
def test_the_store_always_holds_what_the_screen_shows(tmp_path_factory, actions):
    store = LabelStore(Database(tmp_path_factory.mktemp("store") / "labels.sqlite"))
    rater_progress = RaterProgress(store, "Ann")
    done = [rater_progress.answer([Item(window(number))], *judgement) for number, judgement in actions]
    fresh = RaterProgress(store, "Ann")
    fresh.refresh()
    assert fresh.answers == {place: said for place, said in rater_progress.answers.items() if said}
    assert fresh.counts == rater_progress.counts
    before = store.judgements("Ann")
    for changes in filter(None, reversed(done)):
        rater_progress.undo(changes)
    assert store.labels() == []
    for changes in filter(None, done):
        rater_progress.redo(changes)
    assert store.judgements("Ann") == before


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
