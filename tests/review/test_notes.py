import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.base.errors import StoreError
from abpview.review.notes import Notebook, search_notes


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
def test_undo_and_redo_pass_through_every_earlier_state(identity, steps):
    book = Notebook(str(identity))
    states = [book.notes()]
    for number, step in enumerate(steps):
        if step == "add" or not states[-1]:
            book.add(f"note {number}", "Ann", number)
        elif step == "edit":
            book.edit(states[-1][0], f"edit {number}", "Bo")
        else:
            book.remove(states[-1][0])
        states.append(book.notes())
    for state in reversed(states[:-1]):
        book.undo()
        assert book.notes() == state
    for state in states[1:]:
        book.redo()
        assert book.notes() == state
    assert not book.can_redo


def test_another_windows_wording_is_never_overwritten():
    mine, theirs = Notebook("a"), Notebook("a")
    note = mine.add("first", "Ann", 1)
    theirs.edit(note, "second", "Bo")
    for change in (lambda: mine.edit(note, "third", "Ann"), lambda: mine.remove(note), mine.undo):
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
