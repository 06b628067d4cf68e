from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from abpview.labelling.queues import CONTEXT, Item, Queues, uncertainty_rank
from abpview.quality.scoring import load_scorer
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.labelling import write_patients
from tests.support.recordings import write_record


@pytest.fixture
def folder(tmp_path):
    return write_patients(tmp_path / "records", motion_s=[(20, 28)])


def items(queue):
    return [each for each in queue if isinstance(each, Item)]


def names(queue):
    return [(item.window.record_name, item.window.start_s) for item in items(queue)]


def test_in_order_gives_every_window_with_its_surroundings(folder):
    assert names(Queues(folder, ()).in_order()) == [(f"p{p}", s) for p in range(3) for s in range(0, 40, 4)]
    item = items(Queues(folder, ()).in_order())[3]
    np.testing.assert_allclose(item.ppg[CONTEXT:-CONTEXT], item.window.samples, atol=1e-6)
    assert len(item.ecg) == len(item.ppg)


def test_the_random_order_covers_all_and_resumes(folder):
    order = names(Queues(folder, ()).at_random())
    assert order != sorted(order) == names(Queues(folder, ()).in_order())
    answered = {item.window.place for item in items(Queues(folder, ()).at_random())[:7]}
    assert names(Queues(folder, answered).at_random()) == order[7:]


def test_a_patient_with_a_long_record_is_drawn_no_more_often(tmp_path):
    write_patients(tmp_path, 1, 120)
    write_record(simulate(name="long", seed=9, duration_s=1200), tmp_path)
    drawn = Counter(name for name, _ in names(Queues(tmp_path, ()).at_random())[:40])
    assert min(drawn["p0"], drawn["long"]) >= 13


def test_least_certain_starts_nearest_to_the_threshold(folder):
    scorer = load_scorer()
    queue = items(Queues(folder, ()).least_certain(scorer))
    scores = scorer.score(np.concatenate([item.window.samples for item in queue]))
    assert len(queue) == 30
    assert (np.diff(uncertainty_rank(scores, scorer.threshold)) > -1e-3).all()
    assert 20 <= queue[0].window.start_s < 28


def test_flat_and_missing_windows_are_not_offered():
    record = simulate(duration_s=24)
    samples = record.ppg.read(0, record.ppg.length)
    samples[450:1050], samples[2200:2230] = 0.5, np.nan
    record = replace(record, ppg=Signal.of("PLETH", "", 125, samples))
    assert [start for _, start in names(Queues(record, ()).in_order())] == [0, 8, 12, 20]


def test_an_unusable_record_is_named_and_the_rest_are_served(folder):
    write_record(simulate(name="no-ppg", duration_s=20), folder, roles=("ecg",))
    queue = list(Queues(folder, ()).at_random())
    assert "no-ppg has no PPG." in queue
    assert len(items(queue)) == 30


def test_a_stored_window_finds_its_record_after_a_move_and_does_without_it(folder):
    stored = [items(Queues(folder, ()).in_order())[14].window]
    moved = folder.rename(folder.with_name("moved"))
    assert items(Queues(moved, ()).stored(stored))[0].ecg is not None
    (alone,) = items(Queues(None, ()).stored(stored))
    assert (alone.window, alone.ppg) == (stored[0], None)
