import multiprocessing

import numpy as np

from abpview.labelling.labels import Label, Verdict
from abpview.labelling.store import LabelStore
from tests.support.labelling import label_many, window


def verdicts(store):
    return [(label.rater, label.window.start_s, label.verdict) for label in store.labels()]


def test_a_label_keeps_its_samples_and_where_they_came_from():
    LabelStore().put("Ann", [(window(3, "rec", "patient"), Verdict.VALID)])
    (label,) = LabelStore().labels()
    assert (label.rater, label.verdict, label.window.patient) == ("Ann", Verdict.VALID, "patient")
    assert label.window.place == ("id-rec", "PLETH", 1200)
    assert label.labelled_at.endswith("+00:00")
    np.testing.assert_array_equal(label.window.samples, window(3).samples)


def test_each_raters_latest_verdict_stands_and_can_be_taken_back():
    store = LabelStore()
    store.put("Ann", [(window(0), Verdict.VALID), (window(1), Verdict.VALID)])
    store.put("Bo", [(window(0), Verdict.UNSURE)])
    store.put("Ann", [(window(0), Verdict.INVALID), (window(1), None)])
    assert verdicts(store) == [("Bo", 0, Verdict.UNSURE), ("Ann", 0, Verdict.INVALID)]
    assert [label.rater for label in store.labels("Bo")] == ["Bo"]


def test_a_change_counts_although_the_clock_was_set_back():
    store = LabelStore()
    store.merge([Label(window(0), "Ann", Verdict.VALID, "2999-01-01T00:00:00.000000+00:00")])
    store.put("Ann", [(window(0), Verdict.INVALID)])
    assert verdicts(store) == [("Ann", 0, Verdict.INVALID)]


def test_importing_an_old_export_does_not_undo_a_later_change():
    store = LabelStore()
    store.put("Ann", [(window(0), Verdict.INVALID)])
    store.merge([Label(window(0), "Ann", Verdict.VALID, "2020-01-01T00:00:00.000000+00:00")])
    assert verdicts(store) == [("Ann", 0, Verdict.INVALID)]


def test_a_table_that_changes_its_mind_is_imported_once():
    store = LabelStore()
    table = [Label(window(0), "Ann", verdict) for verdict in (Verdict.VALID, Verdict.INVALID, Verdict.VALID)]
    assert (store.merge(table), store.merge(table)) == (1, 0)
    assert verdicts(store) == [("Ann", 0, Verdict.VALID)]


def test_two_running_copies_label_at_once():
    context = multiprocessing.get_context("spawn")
    together = context.Barrier(2)
    copies = [context.Process(target=label_many, args=(name, 60, together)) for name in ("Ann", "Bo")]
    for copy in copies:
        copy.start()
    for copy in copies:
        copy.join(120)
    assert [copy.exitcode for copy in copies] == [0, 0]
    assert [set(said) for said in LabelStore().answers().values()] == [{"Ann", "Bo"}] * 60
