"""Cuff readings from tables and from monitors, and the user's corrections."""

import csv
import gzip
from dataclasses import replace

import numpy as np
import pytest
import wfdb

from abpview.base.errors import RecordError
from abpview.records.cuffs.typed import typed_reading
from abpview.records.opening import OpenOptions, open_record
from abpview.records.remembered import correct_cuffs
from abpview.signals.signal import Signal
from abpview.userdata.record_values import write_record_value
from tests.support.recordings import write_hour, write_segment

READINGS = [(60, 120, 80, 93), (2100, 101, 62, 75.5)]


def values(record):
    return [(round(c.time_s, 2), round(c.sys, 1), round(c.dia, 1), round(c.map, 1)) for c in record.cuffs]


@pytest.fixture
def opened(tmp_path):
    def opened(content, **record):
        header = write_hour(tmp_path, **record)
        header.with_suffix(".cuff.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return open_record(header)

    return opened


@pytest.mark.parametrize(
    "content",
    [
        "time,sys,dia,map\n60,120,80,93\n2100,101,62,75.5\n",
        "MAP,Diastolic,Systolic,Time (min)\n75.5,62,101,35\n93,80,120,1\n",
        "Tensión, cama 4\n\nTIME;SYS;DIA;MAP\n60;120;80;93\n;;;\n2100;101;62;75,5\n".encode("cp1252"),
        "time\tsys\tdia\tmap\r\ns\tmmHg\tmmHg\tmmHg\r\n60\t120\t80\t93\r\n2100\t101\t62\t75.5".encode(
            "utf-16"
        ),
        "\ufefftime,BP\n23:31,120/80 (93)\n00:05,101/62/75.5 mmHg\n",
        "time,NBPs,NBPd,NBPm,Mean\n11:31 PM,120,80,93,50\n12:05 AM,101,62,75.5,50\n",
        "time,sys,dia,map\n2024-03-01T23:31:00,120,80,93\n2024-03-02T00:05:00,101,62,75.5\n",
        "date,time,sys,dia,map\n01/03/2024,23:31,120,80,93\n02/03/2024,0:05,101,62,75.5\n",
        "date,time,sys,dia,map\n03/01/2024,23:31,120,80,93\n03/02/2024,0:05,101,62,75.5\n",
        "date,time,sys,dia,map\n45352,23:31,120,80,93\n45353,0:05,101,62,75.5\n",
        "time,sys,dia,map\n45352.97986111,120,80,93\n45353.00347222,101,62,75.5\n",
        "elapsed,sys,dia,map\n0:01:00,120,80,93\n0:35:00,101,62,75.5\n",
        "time,sys (kPa),dia (kPa),map (kPa)\n60,15.999,10.666,12.399\n2100,13.466,8.266,10.066\n",
        "time,sys,dia,map\n60,120,80,93\n120,120,80,93\n180,120,80,93\n2100,101,62,75.5\n",
    ],
    ids=range(14),
)
def test_every_ordinary_table_gives_the_same_readings(opened, content):
    assert values(opened(content)) == READINGS


def test_a_missing_mean_is_estimated_and_marked(opened):
    record = opened("time,sys,dia,map\n60,120,60,\n400,120,60,85\n")
    assert [(c.map, c.map_estimated) for c in record.cuffs] == [(80, True), (85, False)]


def test_pseudo_readings_are_derived_wherever_they_are_found(opened):
    assert opened("time,pseudo_NIBP_sys_5min,pseudo_NIBP_dias_5min\n60,120,80\n").cuffs[0].source == "derived"


def test_an_impossible_reading_is_left_out_and_reported_with_its_row(opened):
    record = opened("time,sys,dia,map\n60,120,80,93\n90,80,120,93\n")
    assert values(record) == READINGS[:1]
    assert "r.cuff.csv, line 3: diastolic 120 is above systolic 80" in record.notices[-1]


def test_only_the_last_reading_before_the_record_is_kept(opened):
    record = opened("time,bp\n23:10,110/70\n23:20,115/75\n23:40,120/80\n02:00,125/85\n")
    assert [(c.time_s, c.sys) for c in record.cuffs] == [(-600, 115), (600, 120)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("when,high,low\n1,2,3\n", "does not have the columns time, sys and dia"),
        ("time,sys,dia\n60,16,10\n", "line 2: systolic 16 is outside"),
        ("time,sys,dia\nsoon,120,80\n", "line 2: 'soon' is not a time"),
        ("time,sys,dia\n60,120,80\n23:45,120,80\n", "not written like the other times"),
        ("time,sys,dia\n2023-03-01 23:31,120,80\n", "No reading in r.cuff.csv falls within the record"),
        ('time,sys,dia\n"1,200",120,80\n', "decimals or thousands"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(opened, content, cause):
    with pytest.raises(RecordError, match=cause):
        opened(content)


def test_a_clock_time_is_not_guessed_at_in_a_record_without_a_clock(opened):
    with pytest.raises(RecordError, match="does not say when it starts"):
        opened("time,sys,dia\n00:05,120,80\n", clock="")


def test_numerics_have_their_own_start_and_rate_and_repeats_count_once(tmp_path):
    header = write_hour(tmp_path)
    held = {"NBPSys": [0, 120, 120, 120, 101], "NBPDias": [0, 80, 80, 80, 62], "ABPSys": [90] * 5}
    signals = [Signal.of(name, "mmHg", 1 / 60, numbers) for name, numbers in held.items()]
    write_segment(tmp_path, "rn", signals, clock="23:30:20 01/03/2024")
    assert [each[:3] for each in values(open_record(header))] == [(80, 120, 80), (260, 101, 62)]


def test_real_mimic_2_numerics(shared_data):
    folder = shared_data / "formats/wfdb/s25047"
    record = open_record(folder / "s25047-2704-05-04-10-44")
    numerics = wfdb.rdrecord(
        folder / "s25047-2704-05-04-10-44n", channel_names=["NBPSys", "NBPDias", "NBPMean"]
    )
    offset_s = (numerics.base_datetime - record.start).total_seconds()
    assert len(record.cuffs) >= 15
    for time_s, *pressures in values(record):
        assert pressures == numerics.p_signal[round((time_s - offset_s) / 60)].tolist()


def test_real_mimic_4_numerics_count_ticks(shared_data, tmp_path):
    table = shared_data / "formats/cuff/83411188n.csv.gz"
    with gzip.open(table, "rt") as file:
        first = next(row for row in csv.DictReader(file) if row["NBPs [mmHg]"])
    header = write_segment(tmp_path, "83411188", [Signal.of("x", "NU", 1, np.zeros(400_000))])
    header.write_text(header.read_text().replace(" 1 1 ", " 1 1/999.56 "))
    tmp_path.joinpath(table.name).symlink_to(table)
    expected = (round(int(first["time"]) / 999.56, 2), *(float(first[f"NBP{p} [mmHg]"]) for p in "sdm"))
    assert values(open_record(header))[0] == pytest.approx(expected, abs=0.011)


def test_a_given_table_replaces_the_one_beside_the_record(opened, tmp_path):
    record = opened("time,bp\n60,120/80\n")
    (tmp_path / "other.csv").write_text("time,bp\n90,100/70\n")
    assert values(open_record(record.path, OpenOptions(cuff=tmp_path / "other.csv"))) == [(90, 100, 70, 80)]


def test_corrections_are_kept_apart_from_the_file_and_can_be_undone(opened):
    record = opened("time,bp\n60,120/80\n600,180/80\n")
    correct_cuffs(record, [record.cuffs[0], typed_reading(["23:40", "130/85 (99)", "", ""], record)])
    corrected = open_record(record.path)
    assert corrected.cuffs == (
        record.cuffs[0],
        replace(record.cuffs[1], sys=130, dia=85, map=99, source="typed", map_estimated=False),
    )
    correct_cuffs(corrected, corrected.unedited_cuffs)
    assert open_record(record.path).cuffs == record.cuffs


def test_corrections_from_a_newer_version_are_not_applied(opened):
    record = opened("time,bp\n60,120/80\n")
    write_record_value(record.identity, "cuffs", {"format_version": 99})
    again = open_record(record.path)
    assert again.cuffs == record.cuffs
    assert "newer abpview" in again.notices[-1]


@pytest.mark.parametrize(
    ("typed", "time_s"), [("23:25", -300), ("00:10", 2400), ("90 s", 90), ("-0:02:00", -120)]
)
def test_a_typed_time_may_be_just_before_the_record_or_after_midnight(tmp_path, typed, time_s):
    assert typed_reading([typed, "120", "80", ""], open_record(write_hour(tmp_path))).time_s == time_s
