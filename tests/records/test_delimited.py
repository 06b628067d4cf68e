"""Waveform tables, as monitors, scripts and spreadsheets write them."""

import gzip
import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import NeedsRateError, OpenOptions, open_record
from tests.support.recordings import samples

START = datetime(2135, 1, 23, 23, 59, 55)
COUNT = 1500


def pressure(n):
    """Different for every sample, so that one out of place shows."""
    return 60 + np.asarray(n) / 16


def table(stamp, heading="time", rows=range(COUNT), fs=125):
    return f"{heading},II,ABP\n" + "".join(f"{stamp(n / fs)},{n % 7 / 10},{pressure(n)}\n" for n in rows)


def at(seconds):
    return START + timedelta(seconds=seconds)


@pytest.fixture
def opened(tmp_path):
    def opened(content, name="patient.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_record(tmp_path / name, OpenOptions(**options))

    return opened


def assert_holds(record, rows=range(COUNT), fs=125):
    expected = np.full(max(rows) + 1, np.nan)
    expected[list(rows)] = pressure(rows)
    assert record.abp.fs == pytest.approx(fs, rel=2e-4)
    np.testing.assert_allclose(samples(record.abp), expected)


EPOCH_S = (START - datetime(1970, 1, 1)).total_seconds()
SERIAL = (START - datetime(1899, 12, 30)) / timedelta(1)
CLOCK = START.replace(1, 1, 2)


@pytest.mark.parametrize(
    ("heading", "stamp", "start"),
    [
        ("time", lambda t: f"{t:.3f}", None),
        ("Time (s)", lambda t: t + 1000, None),
        ("time_ms", lambda t: round(t * 1000), None),
        ("time", lambda t: round(t * 1000), None),
        ("Time [min]", lambda t: t / 60, None),
        ("", lambda t: f"{t:.3f}", None),
        ("time", lambda t: f"{t:.2f}", None),
        ("Elapsed time", lambda t: f"0:{t:06.3f}", None),
        ("time", lambda t: str(timedelta(seconds=t)), None),
        ("time", lambda t: f"{at(t):%M:%S.%f}"[:-5], None),
        ("timestamp", lambda t: f"{EPOCH_S + t:.3f}", START),
        ("timestamp", lambda t: round((EPOCH_S + t) * 1e3), START),
        ("timestamp", lambda t: round((EPOCH_S + t) * 1e3) * 10**6, START),
        ("time", lambda t: f"{SERIAL + t / 86400:.10f}", START),
        ("", lambda t: at(t).isoformat(" ", "milliseconds"), START),
        ("when", lambda t: at(t).isoformat() + "+09:00", START),
        ("time", lambda t: f"{at(t):%d/%m/%Y %H:%M:%S.%f}", START),
        ("time", lambda t: f"{at(t):%m/%d/%Y %I:%M:%S.%f %p}", START),
        ("time", lambda t: f"{at(t):%Y-%m-%d %H:%M:%S}", START),
        ("Date,Time", lambda t: f"{at(t):%Y-%m-%d,%H:%M:%S.%f}", START),
        ("time", lambda t: f"[{at(t):%H:%M:%S.%f}]", CLOCK),
    ],
)
def test_every_way_of_writing_the_time_gives_the_same_samples(opened, heading, stamp, start):
    record = opened(table(stamp, heading))
    assert_holds(record)
    assert record.start == start


@pytest.mark.parametrize("fs", [62.5, 100, 124.945, 240, 256, 300, 360, 400, 500, 600, 1000, 2000])
def test_times_rounded_to_milliseconds_lose_no_sample(opened, fs):
    assert_holds(opened(table(lambda t: f"{t:.3f}", "time_s", fs=fs)), fs=fs)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "  "),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
        lambda text: f"Exporté le 3 mars\n\nLit 4,Réa\n{text}".encode("cp1252"),
        lambda text: text.lower().replace("\n", "\n\n"),
        lambda text: text.replace("ABP\n", "ABP\ns,mV,mmHg\n"),
        lambda text: text.replace("ABP\n", "ABP\ns,-,-\n"),
        lambda text: text.replace("ABP\n", "ABP\n-,-,-\n") + ",,\n,,\nEnd of export\n",
        lambda text: text.replace("\n4.0,", "\ntime,II,ABP\n4.0,"),
        lambda text: "".join(f'"{line}"\n' for line in text.splitlines()),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_every_way_of_saving_gives_the_same_samples(opened, save):
    assert_holds(opened(save(table(str))))


@pytest.mark.parametrize(
    "rows",
    [
        [*range(300), *range(900, COUNT)],
        [n for n in range(COUNT) if n % 97 != 50],
        [*range(500), 499, 499, *range(500, COUNT)],
        [*range(800), *range(500, COUNT)],
        [*range(700), 701, 700, *range(702, COUNT)],
        list(range(COUNT))[::-1],
    ],
    ids=["gap", "dropped", "repeated", "overlap", "swapped", "newest first"],
)
def test_each_row_lands_at_its_own_time(opened, rows):
    assert_holds(opened(table(str, rows=rows)), rows)


def test_whole_second_stamps_place_a_start_and_a_gap_within_their_second(opened):
    rows = [*range(80, 800), *range(2040, 3500)]
    record = opened(table(lambda t: f"{at(t):%Y-%m-%d %H:%M:%S}", rows=rows))
    expected = np.where(np.isin(np.arange(80, 3500), rows), pressure(np.arange(80, 3500)), np.nan)
    np.testing.assert_allclose(samples(record.abp), expected)
    assert record.start == at(80 / 125)


@pytest.mark.parametrize("stamped", [lambda n: n % 50 != 7, lambda n: n % 125 == 0])
def test_rows_without_a_time_follow_those_before(opened, stamped):
    assert_holds(opened(table(lambda t: t if stamped(round(t * 125)) else "")))


def test_jitter_in_the_times_changes_no_sample(opened):
    random = np.random.default_rng(0)
    assert_holds(opened(table(lambda t: f"{t + random.uniform(0, 0.006):.4f}")))


def test_a_rate_that_changes_is_interpolated_and_said_to_be(opened):
    times = np.r_[np.arange(1000) / 125, 8 + np.arange(1000) / 100]
    record = opened("time,ABP\n" + "".join(f"{t:.3f},{60 + t:.3f}\n" for t in times))
    np.testing.assert_allclose(
        samples(record.abp), 60 + np.arange(record.abp.length) / record.abp.fs, atol=1e-3
    )
    assert record.duration_s == pytest.approx(18, abs=0.02)
    assert any("interpolated" in notice for notice in record.notices)


def test_a_clock_that_is_set_back_is_refused_with_its_line(opened):
    with pytest.raises(RecordError, match="line 1002: the time goes back"):
        opened(table(lambda t: f"{t - 5 * (t >= 8):.3f}"))


def test_a_gap_of_weeks_costs_no_memory(opened):
    record = opened(table(lambda t: f"{t + 2e6 * (t >= 8):.3f}"))
    assert record.abp.read(250_001_000, 250_001_002).tolist() == pressure([1000, 1001]).tolist()


@pytest.mark.parametrize("heading", ["", "sample", "time"])
def test_a_count_of_rows_is_not_taken_for_a_time(opened, heading):
    text = table(lambda t: round(t * 125), heading)
    with pytest.raises(NeedsRateError, match="--fs"):
        opened(text)
    assert_holds(opened(text, fs=125))


def test_without_times_an_empty_row_is_a_missing_sample(opened):
    record = opened("II,ABP\n1,80\n,\n\n3,82\n,\n", fs=100)
    np.testing.assert_array_equal(samples(record.abp), [80, np.nan, 82])


def test_columns_without_names_are_chosen_by_number(opened):
    assert samples(opened("2,80\n1,81\n", fs=100, abp="2").abp).tolist() == [80, 81]


def test_the_tables_own_times_win_over_a_given_rate(opened):
    record = opened(table(str), fs=250)
    assert_holds(record)
    assert any("250 Hz is not used" in notice for notice in record.notices)


def test_a_column_filled_in_every_fourth_row_has_a_quarter_of_the_rate(opened):
    rows = "".join(f"{n / 500},{n % 9},{'' if n % 4 else pressure(n // 4)}\n" for n in range(4 * COUNT))
    record = opened("time,II,ABP\n" + rows)
    assert_holds(record)
    assert record.ecg.fs == 500


def test_an_unreadable_cell_is_a_gap_and_is_named(opened):
    record = opened(table(str).replace(",60.625\n", ",6O.625\n"))
    assert_holds(record, [n for n in range(COUNT) if n != 10])
    assert any("line 12: '6O.625' is not a number" in notice for notice in record.notices)


def test_kilopascals_in_a_heading_are_converted(opened):
    assert samples(opened("t,ART (kPa)\n0,16\n0.01,8\n").abp) == pytest.approx([120.01, 60.005], abs=0.01)


def test_a_date_that_reads_both_ways_is_not_guessed(opened):
    record = opened(table(lambda t: f"01/02/2024 10:00:{t:06.3f}"))
    assert not record.dated
    assert f"{record.start:%H:%M}" == "10:00"


@pytest.mark.parametrize("held", [True, False])
def test_the_layout_of_the_papers_code_gives_derived_readings(opened, held):
    def cuff(n):
        return ",," if n < 200 or (n % 700 != 200 and not held) else "120,70,90" if n < 900 else "110,60,80"

    header = ",ekg,ppg,art,pseudo_NIBP_sys_5min,pseudo_NIBP_dias_5min,pseudo_NIBP_mean_5min\n"
    rows = (
        f"{at(n / 100).isoformat(' ', 'milliseconds')},0.1,0.2,{pressure(n)},{cuff(n)}\n"
        for n in range(COUNT)
    )
    record = opened(gzip.compress((header + "".join(rows)).encode()), "patient.csv.gz")
    assert_holds(record, fs=100)
    assert (record.name, record.ecg.name, record.ppg.name) == ("patient", "ekg", "ppg")
    assert [(c.time_s, c.sys, c.dia, c.map, c.source) for c in record.cuffs] == [
        (2, 120, 70, 90, "derived"),
        (9, 110, 60, 80, "derived"),
    ]


def test_an_export_of_a_simulated_patient_stays_simulated(opened, tmp_path):
    (tmp_path / "patient.json").write_text(json.dumps({"simulated": "yes"}))
    assert opened(table(str)).simulated


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04 workbook", "Save the table as CSV"),
        (b"time,sys,dia\n0,120,80\n300,121,81\n", "no waveforms"),
        (b"time,II,ABP\n0,1,2\n0,01,1,5,80,5\n", "more cells"),
        (gzip.compress(table(str).encode())[:-200], "incomplete gzip"),
        (table(lambda t: t + 1e12 * (t > 8), "time_s").encode(), "over the limit"),
    ],
    ids=range(6),
)
def test_a_table_that_cannot_be_used_says_why(opened, content, cause):
    with pytest.raises(RecordError, match=cause):
        opened(content)


def test_a_mimic_export_saved_again_by_a_spreadsheet(shared_data):
    record = open_record(shared_data / "formats/csv/3400003_pat.csv")
    assert (record.abp.fs, record.abp.unit, f"{record.start:%H:%M:%S}") == (125, "mmHg", "21:57:47")
    path = shared_data / "formats/csv/3400003_pat.csv"
    written = [float(line.strip('"').rpartition(",")[2]) for line in path.read_text().splitlines()[2:]]
    assert samples(record.abp) == pytest.approx(written)
