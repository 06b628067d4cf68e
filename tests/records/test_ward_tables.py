"""Workbooks, titles and logs as a ward keeps them. Patient 5001's record runs from 10:20 to 10:40."""

from datetime import date, datetime, time, timedelta
from functools import partial

import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import open_record
from abpview.records.tables.layout import UnclearTableError
from tests.support.tables import infusions, open_beside, readings, said, write_bed, write_workbook

READINGS = [(300, 118, 76), (600, 131, 82), (900, 104, 66)]
HEADER = ["time", "sys", "dia"]
OWN, OTHER = "300,118,76\n600,131,82\n900,104,66\n", "330,158,96\n"
FIVE_MINUTES = [(300, 600, "norepinephrine", 0.05, "mcg/kg/min")]


@pytest.fixture
def cuffs(tmp_path):
    return partial(open_beside, tmp_path, "cuff")


@pytest.fixture
def drugs(tmp_path):
    return partial(open_beside, tmp_path, "drugs")


def at(times):
    return "time,sys,dia\n" + "".join(f"{t},{s},{d}\n" for t, (_, s, d) in zip(times, READINGS, strict=True))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["time"], lambda s: [s]),
        (["time"], lambda s: [time(10, 20 + s // 60)]),
        (["time"], lambda s: [timedelta(seconds=s)]),
        (["time"], lambda s: [(37_200 + s) / 86_400]),
        (["time"], lambda s: [datetime(2024, 3, 21, 10, 20 + s // 60)]),
        (["Date", None, "Time"], lambda s: [date(2024, 3, 21), None, time(10, 20 + s // 60)]),
    ],
)
def test_a_workbook_beside_the_record_gives_its_readings(tmp_path, header, cells):
    rows = [["Ward 4"], [], [*header, "BP"], *([*cells(t), f"{s}/{d}"] for t, s, d in READINGS)]
    write_workbook(tmp_path / "bed.cuff.xlsx", {"Notes": [["See the next sheet"]], "Vitals": rows})
    assert readings(open_record(write_bed(tmp_path))) == READINGS


def test_a_workbook_of_drugs_is_read(tmp_path):
    rows = [["start", "end", "drug", "rate"], [time(10, 25), time(10, 30), "Levophed", "0.05 mcg/kg/min"]]
    write_workbook(tmp_path / "bed.drugs.xlsx", {"Drugs": rows})
    assert infusions(open_record(write_bed(tmp_path))) == FIVE_MINUTES


def test_of_a_sheet_for_each_patient_only_the_records_is_read(tmp_path):
    sheets = {"5002": [HEADER, [330, 158, 96]], "Patient 5001": [HEADER, *READINGS]}
    write_workbook(tmp_path / "bed.cuff.xlsx", sheets)
    assert readings(open_record(write_bed(tmp_path))) == READINGS
    with pytest.raises(RecordError, match="several sheets that could be meant"):
        open_record(write_bed(tmp_path, subject="5003"))


@pytest.mark.parametrize(
    ("content", "cause"), [(b"PK\x03\x04 cut", "damaged workbook"), (b"\xd0\xcf\x11\xe0", r"old \.xls")]
)
def test_a_workbook_that_cannot_be_read_says_why(tmp_path, content, cause):
    (tmp_path / "bed.cuff.xlsx").write_bytes(content)
    with pytest.raises(RecordError, match=cause):
        open_record(write_bed(tmp_path))


@pytest.mark.parametrize(
    "text",
    [
        f"Patient ID: 5001\ntime,sys,dia\n{OWN}",
        f"Patient 5002\ntime,sys,dia\n{OTHER}\nPatient 5001\ntime,sys,dia\n{OWN}",
        f"time,sys,dia\nPatient 5001,,\n{OWN}Patient 5002,,\n{OTHER}",
        f"# subject_id 5001\ntime,sys,dia\n{OWN}# subject_id 5002\n{OTHER}",
        f"MRN,5001\ntime,sys,dia\n{OWN}MRN,5002\n{OTHER}",
    ],
)
def test_only_the_rows_under_the_patients_own_title_are_used(cuffs, text):
    assert readings(cuffs(text)) == READINGS


def test_a_table_under_anothers_title_is_refused(cuffs):
    with pytest.raises(RecordError, match="is of patient 5002, and the record is of patient 5001"):
        cuffs(f"Patient: 5002\ntime,sys,dia\n{OWN}")
    with pytest.raises(RecordError, match="the record does not say whose it is"):
        cuffs(f"Patient 1\ntime,sys,dia\n{OWN}Patient 2\n{OTHER}", subject="")


def test_a_first_column_that_holds_the_patients_number_names_patients(cuffs):
    record = cuffs("Who,time,sys,dia\n7,300,118,76\n8,330,158,96\n7,600,131,82\n7,900,104,66", subject="7")
    assert readings(record) == READINGS


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("X,time,sys,dia\nAB,300,118,76\nCD,330,158,96\nAB,600,131,82", True),
        ("time,sys,dia,X\n300,118,76,H17\n330,158,96,H22\n600,131,82,H17", True),
        ("time,sys,dia,X\n300,118,76,72\n330,158,96,80\n600,131,82,72", False),
    ],
)
def test_an_unused_column_that_may_name_patients_is_pointed_out(cuffs, text, is_doubted):
    assert ("If 'X' tells patients apart" in said(cuffs(text))) == is_doubted


@pytest.mark.parametrize("cuff", ["PNI PAS,PNI PAD", "NIBP_SAP,NIBP_DAP", "NIBPsy,NIBPdi", "NInvSys,NInvDia"])
def test_short_names_of_the_cuffs_parts_win_over_plain_ones(cuffs, cuff):
    assert readings(cuffs(f"time,Sys,Dia,{cuff}\n300,141,62,118,76")) == READINGS[:1]


@pytest.mark.parametrize(
    "header", ["P1 sys,P1 dia,a,b", "Finapres sys,Finapres dia,a,b", "Sys,Dia,NBP high,NBP low"]
)
def test_pressures_that_may_be_another_devices_are_not_used_in_silence(cuffs, header):
    assert "are taken for the cuff's" in said(cuffs(f"time,{header}\n300,141,62,118,76"))


def test_a_plain_table_raises_no_doubt(cuffs):
    notices = cuffs(
        "time,Systolic (mmHg),Diastolic (mmHg),Mean,Pulse\n300,118,76,90,70\n600,131,82,98,70"
    ).notices
    assert not [notice for notice in notices if "bed.cuff.csv" in notice]


@pytest.mark.parametrize("form", ["10-{}", "10 {}", "10:{}:00:000", "21MAR2024:10:{}:00"])
def test_clock_times_with_other_separators(cuffs, form):
    assert readings(cuffs(at(map(form.format, (25, 30, 35))))) == READINGS


@pytest.mark.parametrize(
    ("times", "form"),
    [(("05:00", "10:00", "15:00"), "mm:ss"), (("0:05", "0:10", "0:15"), "elapsed"), ((3e5, 6e5, 9e5), "ms")],
)
def test_times_that_miss_the_record_are_asked_about_and_read_in_the_form_given(cuffs, times, form):
    with pytest.raises(UnclearTableError, match="falls within the record"):
        cuffs(at(times))
    assert readings(cuffs(at(times), columns=[f"cuff:time=time:{form}"])) == READINGS


def test_clock_times_without_a_colon_are_asked_about_in_a_record_of_days_too(cuffs):
    with pytest.raises(UnclearTableError, match="seconds or clock times"):
        cuffs(at((1030, 1100, 1130)), duration_s=100_000)


def test_seconds_that_would_fill_the_record_as_minutes_are_pointed_out(cuffs):
    assert "may be minutes" in said(cuffs(at((0, 30, 60)), duration_s=7200))


@pytest.mark.parametrize(
    "text",
    [
        "time,drug,rate,action\n300,{},start\n600,{},stop",
        "start,end,drug,rate,status\n300,600,{},Stopped\n700,900,{},cancelled",
        "start,duration (min),drug,rate\n300,5,{}",
        "start,duration,drug,rate\n300,300 s,{}",
        "on,off,drug,rate\n10:25,10:30,{}",
        "start,discontinued,drug,rate\n10:25,10:30,{}",
    ],
)
def test_a_drug_ends_however_its_end_is_charted(drugs, text):
    assert infusions(drugs(text.replace("{}", "Norepinephrinum,0.05 mcg/min/kg"))) == FIVE_MINUTES


def test_an_end_that_is_not_understood_is_not_passed_over_in_silence(drugs):
    assert "Not used: 'Loppu'" in said(drugs("start,Loppu,drug,rate\n300,600,norepi,0.05 mcg/kg/min"))
    with pytest.raises(UnclearTableError, match="the duration has no unit"):
        drugs("start,duration,drug,rate\n300,5,norepi,0.05 mcg/kg/min")


def test_any_drug_under_two_spellings_does_not_overlap_itself(drugs):
    record = drugs("start,drug,rate\n300,Midazolam,5 mg/h\n600,midazolam infusion,6 mg/h")
    assert [each[:2] for each in infusions(record)] == [(300, 600), (600, 1200)]


@pytest.mark.parametrize("name", ["norepinephirne", "NA"])
def test_a_misspelt_vasopressor_is_pointed_out_and_not_counted(drugs, name):
    record = drugs(f"start,drug,rate\n300,{name},0.1 mcg/kg/min")
    assert not record.infusions[0].is_vasopressor
    assert "not counted as norepinephrine" in said(record)
