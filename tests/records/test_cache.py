"""A file that must be decoded whole is decoded once, in little memory, and can be stopped."""

import os
import threading
import tracemalloc

import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.formats import cache, spill
from abpview.records.formats.progress import in_steps
from abpview.records.formats.vital import packets, reader, waves
from abpview.records.opening import open_record
from abpview.records.simulation import simulate
from tests.support.recordings import samples, write_vital
from tests.support.vital import VitalWriter, write_operation


@pytest.fixture
def decoded(monkeypatch):
    """The names of the files decoded so far. Even the smallest is cached."""
    names, decode = [], reader._decode
    monkeypatch.setattr(cache, "SMALLEST_FILE_BYTES", 0)
    monkeypatch.setattr(reader, "_decode", lambda path: names.append(path.name) or decode(path))
    return names


@pytest.fixture
def entries(home):
    return lambda: sorted((home / "cache/samples").glob("*"))


def write_noise(path, count):
    noise = np.random.default_rng(0).integers(0, 200, count, np.int16)
    with VitalWriter(path) as file:
        file.wave("M/CVP", "mmHg", 500, noise, per_packet=50_000, dtype="i2")
    return noise


def test_a_file_reopens_from_the_cache_with_all_that_it_held(tmp_path, request):
    path = tmp_path / "case.vital"
    write_operation(path, simulate(duration_s=40))
    plain = reader.read_vital(path)
    decoded = request.getfixturevalue("decoded")
    _, again = reader.read_vital(path), reader.read_vital(path)
    assert decoded == ["case.vital"]
    assert all((plain.cuffs, plain.infusions, plain.start))
    assert vars(again) | {"channels": ()} == vars(plain) | {"channels": ()}
    for kept, made in zip(again.channels, plain.channels, strict=True):
        assert (repr(kept.signal), kept.spans) == (repr(made.signal), made.spans)
        np.testing.assert_array_equal(samples(kept.signal), samples(made.signal))


def test_a_changed_file_or_other_choices_are_decoded_again(tmp_path, decoded):
    path = tmp_path / "case.vital"
    write_noise(path, 1000)
    open_record(path)
    expected = write_vital(path)
    np.testing.assert_array_equal(samples(open_record(path).abp), expected)
    cache.cached(path, "other choices", lambda: reader._decode(path))
    assert len(decoded) == 3


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[400:],
        lambda data: data.replace(b"120", b"190"),
    ],
)
def test_a_damaged_entry_is_made_again(tmp_path, decoded, entries, damage):
    expected = write_vital(tmp_path / "case.vital")
    open_record(tmp_path / "case.vital")
    entries()[0].write_bytes(damage(entries()[0].read_bytes()))
    record = open_record(tmp_path / "case.vital")
    np.testing.assert_array_equal(samples(record.abp), expected)
    assert (record.cuffs[0].sys, len(decoded)) == (120, 2)


def test_the_entry_used_longest_ago_makes_room_and_its_open_record_still_reads(
    tmp_path, decoded, entries, monkeypatch
):
    monkeypatch.setattr(cache, "LIMIT_BYTES", 50_000)  # two entries
    for name in "abc":
        expected = write_vital(tmp_path / f"{name}.vital")
    _, second = open_record(tmp_path / "a.vital"), open_record(tmp_path / "b.vital")
    for entry in entries():
        os.utime(entry, (0, 0))
    for name in "acab":
        open_record(tmp_path / f"{name}.vital")
    assert decoded == ["a.vital", "b.vital", "c.vital", "b.vital"]
    assert sum(entry.stat().st_size for entry in entries()) <= 50_000
    np.testing.assert_array_equal(samples(second.abp), expected)


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path, decoded, home):
    home.mkdir(exist_ok=True)
    (home / "cache").write_text("in the way")
    expected = write_vital(tmp_path / "case.vital")
    np.testing.assert_array_equal(samples(open_record(tmp_path / "case.vital").abp), expected)


def test_decoding_holds_only_a_piece_in_memory(tmp_path, monkeypatch):
    for module, name in (
        (spill, "_MOST_HELD_BYTES"),
        (cache, "_PIECE"),
        (waves, "_PIECE"),
        (packets, "_PIECE_BYTES"),
    ):
        monkeypatch.setattr(module, name, 2**14)
    noise = write_noise(tmp_path / "case.vital", 3_000_000)
    tracemalloc.start()
    try:
        (channel,) = reader.read_vital(tmp_path / "case.vital").channels
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < noise.nbytes / 3
    np.testing.assert_array_equal(samples(channel.signal), noise)


def test_progress_rises_and_stopping_leaves_nothing(tmp_path, entries):
    path, threads = tmp_path / "case.vital", threading.active_count()
    write_noise(path, 1_500_000)
    reached, stopped = threading.Event(), threading.Event()

    def held_up():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(os, "fsync", lambda _: reached.set())
            cache.report_progress(0)
            stopped.wait(0.2)
            return open_record(path)

    steps = in_steps(held_up)
    next(steps)
    steps.close()
    assert (reached.is_set(), entries(), threading.active_count()) == (False, [], threads)
    done = [done / total for done, total in in_steps(lambda: open_record(path))]
    assert done == sorted(done)
    assert (done[0] < 0.2, done[-1], len(entries())) == (True, 1, 1)


def test_an_error_while_reading_reaches_the_caller(tmp_path):
    with pytest.raises(RecordError, match="There is no record"):
        list(in_steps(lambda: open_record(tmp_path / "absent.vital")))
