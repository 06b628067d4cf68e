import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.base.errors import StoreError
from abpview.records.opening import open_record
from abpview.review.notes import Notebook, search_notes
from abpview.signals.signal import Signal
from tests.support.recordings import write_segment


def texts(book):
    return [note.text for note in book.notes()]


def test_notes_are_kept_by_record_in_time_order_with_their_text_untouched():
    odd = "'); DROP TABLE notes; -- <b>低血圧</b>\nsecond line"
    Notebook("a").add(odd, "Ann", 50, 80)
    Notebook("a").add("earlier", "Bo", 10)
    assert [(n.text, n.author, n.start_s, n.end_s) for n in Notebook("a").notes()] == [
        ("earlier", "Bo", 10, None),
        (odd, "Ann", 50, 80),
    ]
    assert Notebook("b").notes() == []


@settings(max_examples=10)
@given(st.uuids(), st.lists(st.sampled_from(["add", "edit", "remove"]), max_size=6))
def test_the_opposite_exchanges_pass_through_every_earlier_state(identity, steps):
    book, changes = Notebook(str(identity)), []
    for number, step in enumerate(steps):
        before = book.notes()
        if step == "add" or not before:
            old, new = None, book.add(f"note {number}", "Ann", number, number + 1, strip=number % 2 == 1)
        elif step == "edit":
            old, new = before[0], book.edit(before[0], f"edit {number}", "Bo")
        else:
            old, new = before[0], None
            book.exchange(old, new)
        changes.append((before, old, new))
    for before, old, new in reversed(changes):
        book.exchange(new, old)
        assert book.notes() == before


@pytest.fixture
def stay(tmp_path):
    """The notebooks of a stay and of its two segments of 10 s, which start at 0 s and at 30 s."""
    for level, name in enumerate(("stay_0001", "stay_0002"), 1):
        write_segment(tmp_path, name, [Signal.of("PLETH", "NU", 100, np.linspace(0, level, 1000) ** level)])
    segments = "stay_0001 1000\n~ 2000\nstay_0002 1000\nstay_0003 500\n"
    (tmp_path / "stay.hea").write_text(f"stay/4 1 100 4500\n{segments}")
    return [Notebook.of(open_record(tmp_path / f"{name}.hea")) for name in ("stay", "stay_0001", "stay_0002")]


def places(book):
    return [(note.text, note.start_s, note.end_s) for note in book.notes()]


def test_a_note_on_a_segment_shows_in_the_whole_stay_and_the_reverse(stay):
    whole, first, second = stay
    second.add("on the segment", "Ann", 2, 4)
    whole.add("across the gap", "Bo", 8, 31)
    whole.add("in the gap", "Bo", 20)
    assert places(whole) == [("across the gap", 8, 31), ("in the gap", 20, None), ("on the segment", 32, 34)]
    assert places(first) == [("across the gap", 8, 31)]
    assert places(second) == [("across the gap", -22, 1), ("on the segment", 2, 4)]


def test_a_note_reworded_in_the_whole_stay_remains_its_segments(stay):
    whole, _, second = stay
    note = second.add("first", "Ann", 2)
    whole.edit(whole.notes()[0], "second", "Bo")
    assert places(Notebook(note.record)) == [("second", 2, None)]


def test_another_windows_wording_is_never_overwritten():
    mine, theirs = Notebook("a"), Notebook("a")
    note = mine.add("first", "Ann", 1)
    theirs.edit(note, "second", "Bo")
    for change in (lambda: mine.edit(note, "third", "Ann"), lambda: mine.exchange(note, None)):
        with pytest.raises(StoreError, match="another window"):
            change()
    assert texts(mine) == ["second"]


def test_an_empty_note_is_refused():
    with pytest.raises(StoreError, match="needs some text"):
        Notebook("a").add(" \n", "Ann", 1)


def test_search_wants_every_word_in_the_text_or_the_author():
    book = Notebook("a")
    book.add("Fluid bolus", "Ann", 1)
    book.add("bolus 100%", "Bo", 2)
    assert [note.author for note in search_notes(book.notes(), "BOLUS ann")] == ["Ann"]
    assert [note.author for note in search_notes(book.notes(), "%")] == ["Bo"]
