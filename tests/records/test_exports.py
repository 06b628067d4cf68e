"""Waveform tables as recording programs and wearables export them."""

from datetime import datetime

import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import OpenOptions, open_record
from abpview.records.saturation import spo2_at
from abpview.records.tables.layout import UnclearTableError
from tests.support.exports import ABP, COUNT, ECG, EXPORTS, FS, PPG, TABS, TIMES, table
from tests.support.recordings import samples
from tests.support.tables import readings, said


@pytest.fixture
def opened(tmp_path):
    def opened(text, name="export.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return open_record(tmp_path / name, OpenOptions(**options))

    return opened


def assert_whole(record):
    for signal, expected in ((record.ecg, ECG), (record.ppg, PPG), (record.abp, ABP)):
        assert signal.fs == pytest.approx(FS)
        np.testing.assert_allclose(samples(signal), expected, atol=1e-4)


@pytest.mark.parametrize("name", EXPORTS)
def test_every_export_gives_the_same_three_channels(opened, name):
    assert_whole(opened(EXPORTS[name]))


@pytest.mark.parametrize(
    "name", ["labchart", "labchart without times", "labchart with times of day", "opensignals"]
)
def test_the_start_above_the_samples_is_the_records(opened, name):
    assert opened(EXPORTS[name]).start == datetime(2024, 3, 15, 10)


def test_a_second_block_of_labchart_is_not_joined_to_the_first(opened):
    with pytest.raises(RecordError, match="another block begins"):
        opened(EXPORTS["labchart without times"] * 2)


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        ("time,1,2,3", "{t},{e},{p},{a}", {}),
        ("Time (s),1,2,3", "{t},{e},{p},{a}", {}),
        ("t,101,205,307", "{t},{e},{p},{a}", {}),
        (",1,2,3", "{n},{e},{p},{a}", {"fs": FS}),
        ("1\t2\t3", TABS, {"fs": FS}),
        ("# one, two, three\n# End of header", "{e},{p},{a}", {"fs": FS}),
        ("// logger 4\n// started by hand", TABS, {"fs": FS}),
    ],
)
def test_channels_without_names_are_chosen_by_number(opened, head, row, options):
    assert_whole(opened(table(head, row), ecg="1", ppg="2", abp="3", **options))


@pytest.mark.parametrize(
    "head",
    [
        "1710599580.000000\n125.000000",
        "2024-03-16 14:33:00\n125",
        "PPG\n1710599580000\n125",
        "125\n1710599580",
    ],
)
def test_a_wristbands_start_and_rate_are_not_samples(opened, head):
    record = opened(table(head, "{p}"), "BVP.csv")
    assert (record.ppg.fs, record.start) == (FS, datetime(2024, 3, 16, 14, 33))
    np.testing.assert_allclose(samples(record.ppg), PPG, atol=1e-4)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Time,II,Time,PLETH", "{0},{1},{2},{3}"),
        ("t_ecg,ecg,t_ppg,ppg", "{0},{1},{2},{3}"),
        ("ECG time (s),PPG time (s),ECG,PPG", "{0},{2},{1},{3}"),
        ("II,Time,PLETH,Time.1", "{1},{0},{3},{2}"),
        ("Time1,II,,Time2,PLETH", "{0},{1},,{2},{3}"),
        ("x1,II,x2,PLETH", "{0},{1},{2},{3}"),
        ("X [s],II,X [s],PLETH", "{0},{1},{2},{3}"),
    ],
)
def test_each_channel_follows_its_own_column_of_times(opened, head, row):
    slow = [(1 + n / 25, PPG[5 * n]) if n < 100 else ("", "") for n in range(COUNT)]
    record = opened("\n".join([head, *(row.format(n / FS, ECG[n], *slow[n]) for n in range(COUNT))]))
    assert (record.ecg.fs, record.ecg.length, record.ppg.fs) == (FS, COUNT, 25)
    np.testing.assert_allclose(samples(record.ppg), np.r_[[np.nan] * 25, PPG[:500:5]], atol=1e-4)


@pytest.mark.parametrize(
    "marker",
    [
        "-32768",
        "32767",
        "-9999",
        "9999",
        "-999",
        "65535",
        "-999.25",
        "8388607",
        "-3276.8",
        "-3.4e38",
        "1e9",
        "-2048",
        "-1",
        "-32.768",
        "-1e6",
        "-1234567",
    ],
)
def test_a_number_that_no_sample_is_near_marks_a_missing_one(opened, marker):
    rows = [f"{n / FS},{PPG[n]},{marker if 200 <= n < 260 else ABP[n]}" for n in range(COUNT)]
    record = opened("\n".join(["time,PLETH,ABP", *rows]))
    assert np.flatnonzero(np.isnan(samples(record.abp))).tolist() == list(range(200, 260))


def test_a_channel_that_reaches_the_end_of_its_range_keeps_those_samples(opened):
    clipped = np.minimum(np.round((PPG - 1) * 90000), 32767)
    record = opened("\n".join(["PLETH", *map(str, clipped)]), fs=FS)
    np.testing.assert_array_equal(samples(record.ppg), clipped)


def test_a_column_of_comments_is_no_channel_however_late_it_begins(opened):
    rows = [f"{n / FS},{PPG[n % COUNT]},{'head up' * (n > 2500)}" for n in range(3000)]
    assert [signal.name for signal in opened("\n".join(["time,PLETH,Note", *rows])).signals] == ["PLETH"]


@pytest.mark.parametrize("name", ["Solar8000/PLETH_SPO2", "SpO2", "SpO2 (%)", "Pleth SpO2", "%SpO2"])
def test_the_saturation_is_a_number_beside_the_ppg(opened, name):
    record = opened(table(f"time,{name},SNUADC/PLETH", "{t},97,{p}"))
    assert (record.ppg.name, spo2_at(record, 3)) == ("SNUADC/PLETH", 97)


@pytest.mark.parametrize(
    "names",
    [
        "NBP (Sys),NBP (Dia)",
        "NIBP [S],NIBP [D]",
        "Sys (NIBP),Dia (NIBP)",
        "NBP (Sys) [mmHg],NBP (Dia) [mmHg]",
        "Solar8000/NIBP_SBP,Solar8000/NIBP_DBP",
        "NIBP",
    ],
)
def test_cuff_columns_among_the_waves_are_the_records_readings(opened, names):
    empty, reading = (",", "131,84") if "," in names else ("", "131/84")
    text = table(f"time,{names},PLETH,ABP", f"{{t}},{empty},{{p}},{{a}}").replace(
        f"\n2.0,{empty},", f"\n2.0,{reading},"
    )
    assert readings(opened(text)) == [(2, 131, 84)]


def test_pressures_among_the_waves_that_may_be_the_lines_are_named_and_not_used(opened):
    record = opened(table("time,PLETH,Sys,Dia", "{t},{p},131,84"))
    assert not record.cuffs
    assert "not read as a cuff's: 'Sys', 'Dia'" in said(record)


def test_the_waves_of_several_patients_are_never_joined(opened):
    text = table("patient,time,PLETH", "8,{t},1\n7,{t},{p}")
    with pytest.raises(UnclearTableError, match="several patients"):
        opened(text)
    record = opened(text, columns=("patient=patient:7",))
    np.testing.assert_allclose(samples(record.ppg), PPG, atol=1e-4)
    assert record.identity != opened(text, columns=("patient=patient:8",)).identity


def test_lone_empty_cells_stay_missing_and_are_said_to_be_bridged(opened):
    record = opened(
        "\n".join(["time,PLETH", *(f"{n / FS},{'' if n % 250 == 99 else PPG[n]}" for n in range(COUNT))])
    )
    assert np.isnan(samples(record.ppg)).sum() == 3
    assert "bridged for analysis in PLETH (3)" in said(record)


@pytest.mark.parametrize("packet", [5, 25])
def test_jitter_between_packets_loses_no_sample(opened, packet):
    late = np.random.default_rng(0).uniform(-0.012, 0.012, COUNT // packet).repeat(packet)
    record = opened(
        "\n".join(["time,PLETH", *(f"{t:.4f},{p}" for t, p in zip(10 + TIMES + late, PPG, strict=True))])
    )
    np.testing.assert_allclose(samples(record.ppg), PPG, atol=1e-4)


@pytest.mark.parametrize(("cell", "count"), [("1234567", 1), ("inf", 200)])
def test_a_start_that_is_no_pressure_is_missing_and_the_rest_is_kept(opened, cell, count):
    rows = [f"{n / FS},{PPG[n]},{cell if n < count else ABP[n]}" for n in range(COUNT)]
    record = opened("\n".join(["time,PLETH,ABP", *rows]))
    np.testing.assert_allclose(samples(record.abp), np.r_[[np.nan] * count, ABP[count:]], atol=1e-4)
