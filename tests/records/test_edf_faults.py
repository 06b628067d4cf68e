"""EDF and BDF files as recorders and anonymisers really write them."""

from datetime import datetime

import edfio
import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import find_records, open_record
from tests.support.recordings import samples

STORED = np.round(1500 * np.sin(np.arange(1000) / 17)).astype("<i2")
PRESSURE = 100 + STORED / 20
HEAD = {
    "version": (8, "0"),
    "patient": (80, "X"),
    "recording": (80, "ward"),
    "date": (8, "04.03.21"),
    "time": (8, "08.30.05"),
    "size": (8, "512"),
    "variant": (44, ""),
    "records": (8, "16"),
    "seconds": (8, "0.5"),
    "signals": (4, "1"),
    "label": (16, "ABP"),
    "transducer": (80, ""),
    "unit": (8, "mmHg"),
    "bottom": (8, "-2.4"),
    "top": (8, "202.4"),
    "low": (8, "-2048"),
    "high": (8, "2048"),
    "filters": (80, ""),
    "samples": (40, "50"),
}


@pytest.fixture
def opened(tmp_path):
    """Opens 8 s of `stored` under a header with the given fields changed."""

    def opened(stored=STORED[:800], after=b"", padding=b" ", name="a.edf", **changes):
        fields = [(changes.get(key, usual), width) for key, (width, usual) in HEAD.items()]
        head = [(each if isinstance(each, bytes) else each.encode()).ljust(n, padding) for each, n in fields]
        (tmp_path / name).write_bytes(b"".join(head) + stored.astype("<i2").tobytes() + after)
        return open_record(tmp_path / name)

    return opened


@pytest.mark.parametrize(
    "changes",
    [
        {"padding": b"\0"},
        {"label": b"ABP\0junk", "high": b"2048\0\xcc\xcc"},
        {"bottom": "-2,4", "top": "202,4", "seconds": "0,5"},
        {"low": "-2048.0", "records": "-1"},
        {"bottom": "202.4", "top": "-2.4", "low": "2048", "high": "-2048"},
        {"size": "256"},
        {"size": ""},
        {"name": "a.rec"},
        {"name": "a.EDF"},
    ],
    ids=str,
)
def test_an_odd_header_with_one_meaning_is_read(opened, tmp_path, changes):
    record = opened(**changes)
    np.testing.assert_allclose(samples(record.abp), PRESSURE[:800], atol=1e-4)
    assert (record.duration_s, record.notices, record.name) == (8, (), "a")
    assert find_records(tmp_path) == [record.path]


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"time": "8:30:05"}, "2021-03-04 08:30:05"),
        ({"time": " 8.30. 5", "date": "4/3/21"}, "2021-03-04 08:30:05"),
        ({"time": "083005", "date": "04.03.91"}, "1991-03-04 08:30:05"),
        ({"date": "14.03.yy", "recording": "Startdate 14-MAR-2131 X X X"}, "2131-03-14 08:30:05"),
        ({"date": "14.03.yy", "recording": "Startdate 14-MRT-2131 X X X"}, "2131-03-14 08:30:05"),
        ({"date": "4.3.2021"}, "2021-03-04 08:30:05"),
        ({"date": "04032021"}, "2021-03-04 08:30:05"),
        ({"date": "20210304"}, "2021-03-04 08:30:05"),
        ({"date": "99.99.99"}, "0001-01-02 08:30:05"),
        ({"date": "00.00.00"}, "0001-01-02 08:30:05"),
        ({"date": "xx.xx.xx"}, "0001-01-02 08:30:05"),
        ({"date": ""}, "0001-01-02 08:30:05"),
    ],
)
def test_the_start_is_kept_however_it_is_written(opened, changes, start):
    record = opened(**changes)
    assert (record.start, record.notices) == (datetime.fromisoformat(start), ())


def test_an_impossible_date_costs_only_the_date(opened):
    record = opened(date="03.14.21")
    assert record.start == datetime(1, 1, 2, 8, 30, 5)
    assert "'03.14.21', is not understood" in record.notices[0]


@pytest.mark.parametrize("name", ["a.sig", "a.dat", "a.edf+", "a"])
def test_a_file_under_any_other_name_is_known_by_its_header(opened, name):
    np.testing.assert_allclose(samples(opened(name=name).abp), PRESSURE[:800], atol=1e-4)


def test_a_longer_header_is_believed_only_if_the_files_size_confirms_it(opened):
    padded = np.concatenate([np.zeros(20), STORED[:800]])
    np.testing.assert_allclose(samples(opened(padded, size="552").abp), PRESSURE[:800], atol=1e-4)
    with pytest.raises(RecordError, match="size of its header"):
        opened(padded, size="768")


def test_samples_that_are_declared_as_unsigned_are_read_so(opened):
    record = opened(STORED[:800].astype(int) + 32768, low="0", high="65535", bottom="-1538.4", top="1738.35")
    np.testing.assert_allclose(samples(record.abp), PRESSURE[:800], atol=1e-3)


def test_an_impossible_start_is_left_out_with_a_word(opened):
    record = opened(time="25.61.00")
    assert record.start is None
    assert "not understood" in record.notices[0]


@pytest.mark.parametrize("unit", ["uV", "µV", "μV", b"\xb5V", b"\xe6V", b"\x83\xcaV", "ÂµV", "microV", "uv"])
def test_microvolts_in_any_spelling_become_millivolts(opened, unit):
    ecg = opened(label="II", unit=unit).ecg
    assert ecg.unit == "mV"
    np.testing.assert_allclose(samples(ecg), PRESSURE[:800] / 1000, atol=1e-6)


@pytest.mark.parametrize("after", [bytes(300), b"\xff" * 200, bytes(range(250))])
def test_filler_after_the_declared_records_is_not_a_pressure(opened, after):
    record = opened(after=after)
    assert record.duration_s == 8
    assert "the rest is left out" in record.notices[0]


@pytest.mark.parametrize("records", ["-1", "0", "10"])
def test_filler_is_left_out_after_records_that_were_never_counted(opened, records):
    record = opened(after=bytes(700), records=records)
    np.testing.assert_allclose(samples(record.abp), PRESSURE[:800], atol=1e-4)
    assert "filler" in record.notices[0]


def test_records_that_a_recorder_never_counted_are_shown(opened):
    record = opened(STORED)
    np.testing.assert_allclose(samples(record.abp), PRESSURE, atol=1e-4)
    assert "all 20 are shown" in record.notices[0]


def test_peaks_beyond_a_range_that_is_too_narrow_stay_on_the_scale(opened):
    record = opened(low="-100", high="100", bottom="95", top="105")
    np.testing.assert_allclose(samples(record.abp), PRESSURE[:800], atol=1e-4)
    assert "outside its declared range" in record.notices[0]


@pytest.mark.parametrize("marker", [-32768, 32767, -2049, -9999, 4095])
def test_one_value_beyond_the_range_marks_missing_samples(opened, marker):
    missing = np.arange(800) // 100 == 3
    record = opened(np.where(missing, marker, STORED[:800]))
    np.testing.assert_allclose(samples(record.abp), np.where(missing, np.nan, PRESSURE[:800]), atol=1e-4)


def test_bdf_reads_as_the_library_reads_it(tmp_path):
    signals = [edfio.BdfSignal(PRESSURE, 125, label="ABP"), edfio.BdfSignal(STORED[:400] / 7, 50, label="V")]
    edfio.Bdf(signals, annotations=[edfio.EdfAnnotation(2.5, None, "Flush")]).write(tmp_path / "a.bdf")
    record = open_record(tmp_path / "a.bdf")
    for signal, expected in zip(record.signals, edfio.read_bdf(tmp_path / "a.bdf").signals, strict=True):
        np.testing.assert_allclose(signal.read(133, 390), expected.data[133:390], rtol=1e-6)
    assert [(mark.time_s, mark.text) for mark in record.annotations] == [(2.5, "Flush")]
