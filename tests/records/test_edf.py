from datetime import date, datetime, time

import edfio
import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import open_record
from tests.support.recordings import samples

PRESSURE = 60 + np.arange(1250) / 16


@pytest.fixture
def path(tmp_path):
    signals = [
        edfio.EdfSignal(np.arange(5000.0) % 500, 500, label="ECG II", physical_dimension="uV"),
        edfio.EdfSignal(PRESSURE, 125, label="ART", physical_dimension="mmHg"),
    ]
    edfio.Edf(
        signals,
        patient=edfio.Patient(code="P17", name="Someone"),
        recording=edfio.Recording(startdate=date(2024, 3, 9)),
        starttime=time(11, 8, 5, 250_000),
        annotations=[edfio.EdfAnnotation(2.5, None, "Incisión")],
    ).write(tmp_path / "case.edf")
    return tmp_path / "case.edf"


def test_channels_keep_their_rates_and_the_record_its_clock_and_marks(path):
    record = open_record(path)
    assert samples(record.abp) == pytest.approx(PRESSURE, abs=0.002)
    assert (record.ecg.fs, record.ecg.unit) == (500, "mV")
    assert record.ecg.read(1234, 1236) == pytest.approx([0.234, 0.235], abs=1e-4)
    assert (record.start, record.subject) == (datetime(2024, 3, 9, 11, 8, 5, 250_000), "P17")
    assert [(mark.time_s, mark.text) for mark in record.annotations] == [(2.5, "Incisión")]


def test_a_plain_file_with_its_date_removed_has_only_a_time_of_day(tmp_path):
    edfio.Edf([edfio.EdfSignal(PRESSURE, 125, label="ABP")], starttime=time(9, 30)).write(tmp_path / "a.edf")
    record = open_record(tmp_path / "a.edf")
    assert (record.dated, record.start.time(), record.subject) == (False, time(9, 30), "a")


def test_an_interruption_is_a_gap(path):
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+9.25\x14\x14\0", b"+19.25\x14\x14")
    path.write_bytes(data)
    expected = np.r_[PRESSURE[:1125], np.full(1250, np.nan), PRESSURE[1125:]]
    np.testing.assert_allclose(samples(open_record(path).abp), expected, atol=0.002)


def test_a_file_cut_short_is_shown_as_far_as_it_goes(path):
    path.write_bytes(path.read_bytes()[:-2000])
    record = open_record(path)
    assert samples(record.abp) == pytest.approx(PRESSURE[:1000], abs=0.002)
    assert "case.edf is cut short (80% is there)." in record.notices


def test_a_pressure_without_a_scale_is_not_used(path):
    path.write_bytes(path.read_bytes().replace(b"138.0625", b"60      "))
    record = open_record(path)
    assert record.abp is None
    assert "'uncalibrated', is not a pressure" in record.notices[0]


@pytest.mark.parametrize(
    ("kept", "cause"), [(100, "not an EDF file"), (400, "damaged"), (1024, "no samples|damaged")]
)
def test_a_header_without_data_says_so(path, kept, cause):
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(RecordError, match=cause):
        open_record(path)
