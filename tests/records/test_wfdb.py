"""WFDB records, held to the `wfdb` package where it can read them and to known values where it cannot."""

import shutil
import tracemalloc
from datetime import datetime

import numpy as np
import pytest
import wfdb

from abpview.base.errors import RecordError
from abpview.records.formats.wfdb import storage
from abpview.records.opening import find_records, open_record
from abpview.signals.signal import Signal
from tests.support.recordings import samples, write_segment


def level(name, value, length=250, unit="mmHg"):
    return Signal.of(name, unit, 125, np.full(length, value))


def notices(record):
    return " ".join(record.notices)


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(storage, "_PIECE_SAMPLES", 600)


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("code", ["8", "16", "24", "32", "61", "80", "160", "212", "310", "311"])
def test_every_plain_format_reads_as_the_library_reads_it(tmp_path, code):
    data = np.random.default_rng(0).integers(0, 256, 24_000, np.uint8)
    if code == "311":
        data[3::4] &= 63  # The top two bits of a group are unused.
    data.tofile(tmp_path / "r.dat")
    lines = [f"r.dat {code} {gain}({gain // 2})/mV 12 0 3 0 0 s{gain}" for gain in (10, 20, 30)]
    (tmp_path / "r.hea").write_text("\n".join(["r 3 125 1998", *lines]))
    expected = wfdb.rdrecord(tmp_path / "r").p_signal
    for signal, column in zip(open_record(tmp_path / "r").signals, expected.T, strict=True):
        np.testing.assert_allclose(samples(signal), column, rtol=1e-6)
        np.testing.assert_allclose(signal.read(1001, 1500), column[1001:1500], rtol=1e-6)


def write_flac(folder, code="516", length=60_000):
    stored = np.random.default_rng(0).integers(-100, 100, (length, 1))
    wfdb.wrsamp(
        "r",
        125,
        ["mmHg"],
        ["ABP"],
        d_signal=stored,
        fmt=[code],
        adc_gain=[2],
        baseline=[0],
        write_dir=str(folder),
    )
    return stored[:, 0] / 2


@pytest.mark.parametrize("code", ["508", "516", "524"])
def test_flac_is_read_from_any_place(tmp_path, small_pieces, code):
    expected = write_flac(tmp_path, code)
    np.testing.assert_array_equal(
        open_record(tmp_path / "r").abp.read(41_234, 45_000), expected[41_234:45_000]
    )


def test_a_flac_file_cut_short_keeps_its_beginning(tmp_path):
    expected = write_flac(tmp_path)
    data = (tmp_path / "r.dat").read_bytes()
    (tmp_path / "r.dat").write_bytes(data[: len(data) // 2])
    record = open_record(tmp_path / "r")
    assert 24_000 < record.abp.length <= 30_000
    np.testing.assert_array_equal(samples(record.abp), expected[: record.abp.length])
    assert "Cut short" in notices(record)


@pytest.mark.parametrize(
    "name",
    ["formats/wfdb/mixedsignals", "formats/wfdb/a103l", "formats/wfdb/041s/041s", "long/83404654_0020"],
)
def test_real_records_read_as_the_library_reads_them(shared_data, name):
    expected = wfdb.rdrecord(shared_data / name, smooth_frames=False)
    record = open_record(shared_data / name)
    assert [signal.name for signal in record.signals] == [each.strip() for each in expected.sig_name]
    for signal, values, count in zip(
        record.signals, expected.e_p_signal, expected.samps_per_frame, strict=True
    ):
        assert signal.fs == pytest.approx(expected.fs * count)
        np.testing.assert_allclose(samples(signal), values, rtol=1e-6)


def test_half_a_download_shows_its_segments_at_their_own_times(shared_data):
    whole, part = (open_record(shared_data / "long" / name) for name in ("83404654", "83404654_0018"))
    assert f"{part.start:%Y-%m-%d %H:%M:%S}" == "2135-01-23 10:29:09"
    at = round((part.start - whole.start).total_seconds() * whole.abp.fs)
    np.testing.assert_array_equal(whole.abp.read(at + 5000, at + 6000), part.abp.read(5000, 6000))
    assert np.isnan(whole.abp.read(at - 1000, at)).all()
    assert "83404654_0001.hea" in notices(whole)


@pytest.fixture
def stay(tmp_path):
    """Two seconds each: lead II, a gap, lead V with another gain, a segment that is absent."""
    write_segment(tmp_path, "a", [level("II", 1, unit="mV"), level("ABP", 80)])
    second = write_segment(tmp_path, "b", [level("ABP", 45), level("V", 2, unit="mV")])
    second.write_text(second.read_text().replace(" 64(0)", " 32(0)"))
    (tmp_path / "stay.hea").write_text("stay/6 3 125 1000\nstay_layout 0\na 250\n~ 250\nb 250\nc 250\n")
    return tmp_path / "stay.hea"


def test_segments_keep_their_own_gain_and_lead_and_the_rest_is_a_gap(stay):
    record = open_record(stay)
    np.testing.assert_array_equal(samples(record.abp), np.repeat([80, np.nan, 90, np.nan], 250))
    np.testing.assert_array_equal(samples(record.ecg), np.repeat([1, np.nan, 2, np.nan], 250))
    for said in (
        "declares 6 segments but lists 5",
        "stay_layout.hea is not there",
        "c.hea",
        "the ECG is from V",
    ):
        assert said in notices(record)


def test_a_damaged_segment_costs_only_itself(stay):
    stay.with_name("a.hea").write_text("nonsense")
    record = open_record(stay)
    np.testing.assert_array_equal(samples(record.abp), np.repeat([np.nan, np.nan, 90, np.nan], 250))
    assert "Unreadable, so shown as a gap: a.hea" in notices(record)


def test_a_folder_lists_records_and_not_their_parts(stay):
    stay.with_name("stay.cuff.csv").write_text("time,sys,dia\n1,120,80\n")
    stay.with_name("notes.txt").write_text("Bed 4\n")
    stay.with_name("export.csv").write_text("time,II\n0,1\n0.01,2\n")
    assert [path.name for path in find_records(stay.parent)] == ["export.csv", "stay.hea"]


@pytest.mark.parametrize("picked", ["bed 4 é", "bed 4 é.hea", "bed 4 é.dat", ""])
def test_any_part_of_a_record_opens_it_whatever_its_path(tmp_path, picked):
    header = write_segment(tmp_path / "Réa ü", "bed 4 é", [level("ABP", 80)])
    record = open_record(header.parent / picked)
    assert (record.name, samples(record.abp).tolist()) == ("bed 4 é", [80] * 250)


def test_a_record_is_known_by_its_content(tmp_path):
    header = write_segment(tmp_path / "one", "r", [level("ABP", 80)])
    moved = shutil.copytree(header.parent, tmp_path / "two")
    other = write_segment(tmp_path / "three", "r", [level("ABP", 81)])
    assert open_record(header).identity == open_record(moved).identity != open_record(other).identity


def test_without_a_length_the_signal_file_gives_it(tmp_path):
    header = write_segment(tmp_path, "r", [level("ABP", 80)])
    header.write_text(header.read_text().replace("125 250", "125"))
    assert open_record(header).duration_s == 2


def test_a_truncated_signal_file_is_shown_as_far_as_it_goes(tmp_path):
    header = write_segment(tmp_path, "r", [level("II", 1), level("ABP", 80)])
    (tmp_path / "r.dat").write_bytes((tmp_path / "r.dat").read_bytes()[:503])
    record = open_record(header)
    assert samples(record.abp).tolist() == [80] * 125
    assert "r.dat (50% is there)" in notices(record)


@pytest.mark.parametrize(
    ("clock", "start"),
    [
        ("17:02:28.5 21/1/2135", datetime(2135, 1, 21, 17, 2, 28, 500_000)),
        ("31:25 10/11/2896", datetime(2896, 11, 10, 0, 31, 25)),
        ("8:26:04 2019-07-11", datetime(2019, 7, 11, 8, 26, 4)),
        ("8:26:04 11-Jul-2019", datetime(2019, 7, 11, 8, 26, 4)),
        ("8:26:04 7/31/94", datetime(1994, 7, 31, 8, 26, 4)),
        ("8:26:04 0/0/0", datetime(1, 1, 2, 8, 26, 4)),
        ("noon", None),
    ],
)
def test_the_start_is_read_however_it_is_spelled(tmp_path, clock, start):
    assert open_record(write_segment(tmp_path, "r", [level("ABP", 80)], clock=clock)).start == start


def test_annotations_other_than_normal_beats_are_marks(tmp_path):
    header = write_segment(tmp_path, "r", [level("ABP", 80)])
    wfdb.wrann("r", "atr", np.array([25, 125]), ["N", "+"], aux_note=["", "(AFIB"], write_dir=str(tmp_path))
    assert [(mark.time_s, mark.text) for mark in open_record(header).annotations] == [(1, "Rhythm: AFIB")]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("r 1 125 1000000000000\nr.dat 16", "over the limit of 180 days"),
        ("r/1 1 125\nr_1 1000000000000", "over the limit of 180 days"),
        ("r 99999999 125", "over the limit of 512"),
        ("r 1 0 100\nr.dat 16", "sampling rate of 0 Hz"),
        ("r 2 125\nr.dat 16", "declares 2 signals but describes 1"),
        ("r 1 125 100\nr.dat 17", "format 17"),
        ("r 1 125 100\nother.dat 16", "Not found: other.dat"),
        ("r 1 125 100\n../r.dat 16", "outside the record's folder"),
        ("r 1 125 100\n{outside} 16", "outside the record's folder"),
        ("r 1 125 100\n..\\r.dat 16", "outside the record's folder"),
        ("r/1 1 125 100\n../r 100", "outside the record's folder"),
    ],
)
def test_a_header_that_cannot_be_followed_says_why(tmp_path, header, cause):
    write_segment(tmp_path, "r", [level("ABP", 80)])
    inner = write_segment(tmp_path / "inner", "r", [level("ABP", 80)])
    inner.write_text(header.format(outside=tmp_path / "r.dat"))
    with pytest.raises(RecordError, match=cause):
        open_record(inner)


def test_two_weeks_open_and_read_in_little_memory(tmp_path):
    frames = 14 * 86400 * 125
    header = write_segment(tmp_path, "r", [level("II", 1), level("PLETH", 1), level("ABP", 80)])
    header.write_text(header.read_text().replace("125 250", f"125 {frames}"))
    with (tmp_path / "r.dat").open("r+b") as file:
        file.seek(6 * (frames - 1))
        file.write(np.array([0, 0, 64 * 99], "<i2").tobytes())
    tracemalloc.start()
    try:
        last = open_record(header).abp.read(frames - 56_250, frames)[-1]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert last == 99
    assert peak < 64e6
