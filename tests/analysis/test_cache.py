import os
import shutil
import sys

import numpy as np
import pytest

from abpview.analysis import cache
from abpview.analysis.cache import load_arrays, store_arrays
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.records.opening import open_record
from tests.support.recordings import write_record

ARRAYS = {
    "a/b": np.arange(6, dtype=np.float32).reshape(2, 3),
    "none": np.empty((0, 3)),
    "text": np.array("é"),
}
SETTINGS = Settings(("ppg-scaling",))


def files(home):
    return sorted((home / "cache" / "analysis").iterdir())


def test_arrays_come_back_as_they_were_stored():
    store_arrays("key", ARRAYS)
    np.testing.assert_equal(load_arrays("key"), ARRAYS)
    assert load_arrays("other") is None


@pytest.mark.parametrize("damage", [lambda b: b[:-1], lambda b: b[:-9] + b"x" + b[-8:], lambda b: b""])
def test_a_damaged_file_is_a_miss(home, damage):
    store_arrays("key", ARRAYS)
    (path,) = files(home)
    path.write_bytes(damage(path.read_bytes()))
    assert load_arrays("key") is None


@pytest.mark.parametrize("frozen", [False, True])
def test_what_other_code_stored_is_a_miss(tmp_path, monkeypatch, frozen):
    code = tmp_path / ("abpview.exe" if frozen else "signals/beats.py")
    code.parent.mkdir(exist_ok=True)
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    monkeypatch.setattr(cache, "_code_digest", cache._code_digest.__wrapped__)
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "abpview.exe"))
    code.write_text("LIMIT = 1")
    store_arrays("key", ARRAYS)
    code.write_text("LIMIT = 2")
    assert load_arrays("key") is None
    code.write_text("LIMIT = 1")
    assert load_arrays("key")


def test_a_cache_that_cannot_be_written_is_no_error(home):
    (home / "cache").write_text("a file in the folder's place")
    store_arrays("key", ARRAYS)
    assert load_arrays("key") is None


def test_the_cache_stays_within_its_limit_and_keeps_what_is_used(home, monkeypatch):
    monkeypatch.setattr(cache, "LIMIT_BYTES", 100_000)
    store_arrays("used", {"x": np.zeros(250)})
    for number in range(150):
        store_arrays(f"key{number}", {"x": np.zeros(250)})
        os.utime(next(path for path in files(home) if path.stem == f"key{number}"), (number, number))
        assert load_arrays("used")
        assert sum(path.stat().st_size for path in files(home)) <= 100_000
    assert load_arrays("key0") is None
    assert load_arrays("key149")


def test_reopening_reads_no_signal_until_the_readings_change_or_the_cache_goes(
    patient, tmp_path, home, monkeypatch
):
    header, computed, impute = write_record(patient, tmp_path), [], Analysis._impute
    monkeypatch.setattr(Analysis, "_impute", lambda self, *run: computed.append(run[0]) or impute(self, *run))

    def reopened():
        return Analysis(open_record(header), SETTINGS).summary(2)

    first, second = reopened(), reopened()
    assert computed == [2]
    np.testing.assert_equal(second.to_arrays(), first.to_arrays())
    shutil.rmtree(home / "cache")
    np.testing.assert_equal(reopened().to_arrays(), first.to_arrays())
    header.with_suffix(".cuff.csv").write_text("time,sys,dia,map\n600,170,95,120\n")
    assert reopened().beats.estimates["cuff-hold"][-1].tolist() == [170, 95, 120]
    assert computed == [2, 2, 2]
