"""WFDB records whose headers and side files are not quite as specified."""

import struct
from datetime import datetime

import numpy as np
import pytest
import scipy.io
import wfdb

from abpview.base.errors import RecordError
from abpview.records.channels.leads import other_leads
from abpview.records.coverage import record_times, unrecorded_times
from abpview.records.opening import OpenOptions, find_records, open_record
from abpview.signals.signal import Signal
from tests.support.recordings import samples, write_segment

WAVE = np.round(30 * np.sin(np.arange(1000) / 17))
STORED = {"II": WAVE, "PLETH": 500 + 2 * WAVE, "ABP": 90 + WAVE, "RESP": 900 - WAVE}
UNITS = {"II": "mV", "PLETH": "NU", "ABP": "mmHg", "RESP": "NU"}


def write(folder, stored, described, count=None, frames=1000, checksums=True, prefix="", firsts=False):
    np.column_stack([STORED[name] for name in stored]).astype("<i2").tofile(folder / "r.dat")
    lines = [f"{prefix}r {count or len(described)} 125 {frames or ''}"]
    for name in described:
        checksum = int(STORED[name][:frames].sum()) % 65536 * checksums
        first = int(STORED[name][0]) * firsts
        lines.append(f"{prefix}r.dat 16 1/{UNITS[name]} 16 0 {first} {checksum} 0 {name}")
    (folder / "r.hea").write_text("\n".join(lines))
    return folder / "r.hea"


@pytest.mark.parametrize(
    ("stored", "described", "count"),
    [
        ("II PLETH ABP", "II PLETH ABP", 2),
        ("II PLETH ABP", "PLETH ABP", None),
        ("II PLETH RESP ABP", "II ABP", None),
        ("PLETH ABP", "II PLETH ABP", None),
        ("ABP PLETH", "ABP PLETH RESP", 2),
        ("ABP PLETH", "ABP PLETH", 3),
        ("ABP PLETH RESP", "ABP PLETH", 3),
    ],
)
@pytest.mark.parametrize("evidence", [{}, {"checksums": False, "firsts": True}], ids=["sums", "firsts"])
def test_a_wrong_count_of_signals_scrambles_none(tmp_path, stored, described, count, evidence):
    record = open_record(write(tmp_path, stored.split(), described.split(), count, **evidence))
    assert {signal.name for signal in record.signals} == set(stored.split()) & set(described.split())
    for signal in record.signals:
        np.testing.assert_array_equal(samples(signal), STORED[signal.name])
    assert "signals" in record.notices[0]


@pytest.mark.parametrize("frames", [None, 500, 1234], ids=["no length", "longer", "cut short"])
def test_a_wrong_count_is_seen_where_the_files_size_says_nothing(tmp_path, frames):
    stored, described = ["II", "PLETH", "ABP"], ["PLETH", "ABP"]
    record = open_record(write(tmp_path, stored, described, frames=frames, checksums=False, firsts=True))
    np.testing.assert_array_equal(samples(record.abp), STORED["ABP"][:frames])
    assert "holds 3 signals" in record.notices[0]


@pytest.mark.parametrize("frames", [1000, None])
def test_without_checksums_a_wrong_count_is_refused(tmp_path, frames):
    with pytest.raises(RecordError, match="holds 3 signals where its header describes 2"):
        open_record(write(tmp_path, ["II", "PLETH", "ABP"], ["PLETH", "ABP"], frames=frames, checksums=False))


@pytest.mark.parametrize("checksums", [True, False])
def test_a_header_for_just_half_of_its_file_is_no_wrong_count(tmp_path, checksums):
    record = open_record(write(tmp_path, ["II", "ABP"], ["II", "ABP"], frames=500, checksums=checksums))
    np.testing.assert_array_equal(samples(record.abp), STORED["ABP"][:500])


@pytest.mark.parametrize("prefix", ["export/", "./", "../out/2024/", "/home/ward/", "C:\\data\\"])
def test_the_writers_folder_before_the_names_is_passed_over(tmp_path, prefix):
    record = open_record(write(tmp_path, ["ABP"], ["ABP"], prefix=prefix))
    np.testing.assert_array_equal(samples(record.abp), STORED["ABP"])


@pytest.mark.parametrize(("header", "signals"), [("bed 7.hea", "bed 7.dat"), ("R.HEA", "R.DAT")])
def test_a_record_whose_files_were_renamed_still_opens(tmp_path, header, signals):
    write(tmp_path, ["ABP"], ["ABP"]).rename(tmp_path / header)
    (tmp_path / "r.dat").rename(tmp_path / signals)
    np.testing.assert_array_equal(samples(open_record(tmp_path / header).abp), STORED["ABP"])


def test_decimal_commas_are_read_unless_they_could_set_off_thousands(tmp_path):
    header = write(tmp_path, ["ABP"], ["ABP"])
    header.write_text("r 1 62,5 1000\nr.dat 16 0,5(0)/mmHg 16 0 0 0 0 ABP")
    line = open_record(header).abp
    assert (line.fs, line.read(0, 1)[0]) == (62.5, 180)
    header.write_text("r 1 1,000 1000\nr.dat 16")
    with pytest.raises(RecordError, match="'1,000', is not a number"):
        open_record(header)


@pytest.mark.parametrize("level", ["4", "5"])
def test_an_atm_export_is_read_by_its_info_file(tmp_path, level):
    matrix = np.array([STORED["II"], 10 * STORED["ABP"] - 1600], np.int16)
    with (tmp_path / "rm.mat").open("wb") as file:
        scipy.io.savemat(file, {"val": matrix}, format=level)
    if level == "5":  # The ATM gives the matrix's name a field of its own, where SciPy packs it.
        data = (tmp_path / "rm.mat").read_bytes()
        (tmp_path / "rm.mat").write_bytes(data[:168] + struct.pack("<ii8s", 1, 3, b"val") + data[176:])
    (tmp_path / "rm.info").write_text(
        "Source: record db/r  Start: [19:46:25.000 26/10/1994]\n"
        "val has 2 rows (signals) and 1000 columns (samples/signal)\n"
        "Sampling frequency: 125 Hz  Sampling interval: 0.008 sec\n"
        "Row\tSignal\tGain\tBase\tUnits\n1\tECG II\t1\t0\tmV\n2\tABP\t10\t-1600\tmmHg\n"
    )
    (tmp_path / "other.info").write_text("Not a record")
    record = open_record(tmp_path / "rm.mat")
    np.testing.assert_array_equal(samples(record.abp), STORED["ABP"])
    assert (record.ecg.name, record.start) == ("ECG II", datetime(1994, 10, 26, 19, 46, 25))
    assert find_records(tmp_path) == [tmp_path / "rm.info"]


def marks(header):
    return [(mark.time_s, mark.text) for mark in open_record(header).annotations]


def test_a_free_note_at_the_start_of_an_annotation_file_ends_nothing(tmp_path):
    header = write(tmp_path, ["ABP"], ["ABP"])
    note = struct.pack("<HH", 22 << 10, 63 << 10 | 7) + b"## seen\0"
    header.with_suffix(".atr").write_bytes(note + struct.pack("<HH", 5 << 10 | 250, 0))
    assert marks(header) == [(2, "Premature ventricular contraction")]


def test_annotations_keep_their_own_rate_codes_and_long_pauses(tmp_path):
    header = write(tmp_path, ["ABP"], ["ABP"])
    ticks, own = np.array([10, 100_000, 140_000]), [(42, "z", "Flush")]
    wfdb.wrann(
        "r",
        "atr",
        ticks,
        ["N", "z", "/"],
        chan=np.arange(3),
        fs=20_000,
        custom_labels=own,
        write_dir=str(tmp_path),
    )
    assert marks(header) == [(5, "Flush"), (7, "Paced beat")]


def test_an_annotation_file_cut_short_costs_only_its_marks(tmp_path):
    header = write(tmp_path, ["ABP"], ["ABP"])
    header.with_suffix(".atr").write_bytes(struct.pack("<HB", 59 << 10, 1))
    assert "r.atr cannot be read" in open_record(header).notices[0]


def signal(name, values, unit="mV"):
    return Signal.of(name, unit, 125, values)


@pytest.mark.parametrize(
    ("role", "best", "other", "unit"),
    [("ecg", "II", "V", "mV"), ("ppg", "PLETH", "BVP", "NU"), ("abp", "ABP", "ART", "mmHg")],
)
def test_a_channel_that_was_never_connected_gives_way_to_one_that_works(tmp_path, role, best, other, unit):
    flat = signal(best, np.zeros(1000), unit)
    record = open_record(write_segment(tmp_path, "r", [flat, signal(other, WAVE / 4, unit)]))
    assert getattr(record, role).name == other
    assert f"{best} shows no wave" in record.notices[0]
    assert getattr(open_record(write_segment(tmp_path, "s", [flat])), role).name == best


def test_the_other_leads_come_best_first_and_in_millivolts(tmp_path):
    leads = [
        signal("V", WAVE / 4, "uV"),
        signal("II", WAVE / 8),
        signal("I", WAVE / 2),
        signal("RESP", WAVE / 2),
    ]
    header = write_segment(tmp_path, "r", leads)
    first, second = other_leads(open_record(header))
    assert (first.name, second.name, second.unit) == ("I", "V", "mV")
    np.testing.assert_allclose(samples(second), WAVE / 4000, atol=1e-7)
    assert other_leads(open_record(header, OpenOptions(ecg="none"))) == []


def test_absent_segments_are_known_as_not_recorded(tmp_path):
    write_segment(tmp_path, "a", [signal("II", WAVE / 4), signal("ABP", 90 + WAVE, "kPa")])
    write_segment(tmp_path, "b", [signal("II", WAVE / 4)])
    (tmp_path / "stay.hea").write_text("stay/5 2 125 5000\nabsent 1000\na 1000\nb 1000\n~ 1000\na 1000\n")
    record = open_record(tmp_path / "stay.hea")
    assert record_times(record) == [(8, 24), (32, 40)]
    assert unrecorded_times([record.abp], record.duration_s) == [(0, 8), (16, 32)]


def test_numerics_that_are_cut_short_are_named(tmp_path):
    header = write(tmp_path, ["ABP"], ["ABP"])
    cuff = [
        Signal.of(name, "mmHg", 1, [0] * 7 + [value]) for name, value in (("NBPSys", 120), ("NBPDias", 80))
    ]
    numerics = write_segment(tmp_path, "rn", cuff).with_suffix(".dat")
    numerics.write_bytes(numerics.read_bytes()[:12])
    assert any("rn.dat" in notice and "Cut short" in notice for notice in open_record(header).notices)
