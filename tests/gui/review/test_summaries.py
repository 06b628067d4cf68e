import weakref
from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import Summary
from abpview.analysis.settings import Settings
from abpview.gui.feeds import pairs
from abpview.gui.state import summaries
from abpview.gui.state.summaries import Summaries
from abpview.records.simulation import simulate

METHODS = ("ppg-scaling", "cuff-hold")


@pytest.fixture(scope="module")
def parts():
    analysis = Analysis(simulate(seed=2, duration_s=1000), Settings(METHODS))
    return [analysis.summary(index) for index in range(analysis.block_count)]


@pytest.mark.parametrize("disk_works", [True, False])
def test_what_does_not_fit_in_memory_comes_back_whole(parts, home, monkeypatch, disk_works):
    monkeypatch.setattr(summaries, "IN_MEMORY", 1)
    if not disk_works:
        (home / "cache").write_text("a file in the folder's place")
    store, alive = Summaries(), weakref.WeakSet()
    for index in (2, 0, 3, 1):
        earlier, summary = store, replace(parts[index])
        alive.add(summary)
        store = store.plus(index, summary)
    assert len(alive) == (1 if disk_works else 4)
    assert (list(earlier), list(store)) == ([0, 2, 3], [0, 1, 2, 3])
    for index, part in enumerate(parts):
        np.testing.assert_equal(store[index].to_arrays(), part.to_arrays())
    joined = store.joined("ppg-scaling").beats.estimates
    np.testing.assert_equal(joined, {"ppg-scaling": Summary.join(parts).beats.estimates["ppg-scaling"]})


def test_agreement_gathered_in_batches_is_that_of_all_the_beats(parts, monkeypatch):
    monkeypatch.setattr(pairs, "_BATCH_BLOCKS", 1)
    found = pairs.find_pairs(dict(enumerate(parts)), ((0.0, 500.0), (500.0, 1000.0)), METHODS)
    whole = Summary.join(parts)
    beats = whole.beats.take(whole.beats.paired(METHODS))
    errors = (beats.estimates["ppg-scaling"] - beats.true)[:, 0].astype(float)
    method = found.methods["ppg-scaling"]
    cloud = method.clouds[0]
    assert found.beats == cloud.count.sum() == len(errors)
    expected = errors.mean(), errors.std(ddof=1), np.abs(errors).mean()
    assert (cloud.limits.bias, cloud.limits.sd, cloud.limits.mae) == pytest.approx(expected, abs=1e-5)
    assert beats.time_s[np.abs(errors).argmax()] in cloud.time_s
    assert method.rmse == pytest.approx(np.nanmean(whole.windows.rmse["ppg-scaling"][whole.windows.scored]))
