"""Cuff tables that could put a wrong reading before a clinician. The record runs from 10:20 to 10:40."""

import re
from functools import partial

import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import open_record
from abpview.records.tables.layout import UnclearTableError
from tests.support.tables import open_beside, readings, said, write_bed

READINGS = [(300, 118, 76), (600, 131, 82), (900, 104, 66)]


@pytest.fixture
def opened(tmp_path):
    return partial(open_beside, tmp_path, "cuff")


def table(header, row, times=(300, 600, 900)):
    rows = (
        row.format(t=time, s=sys, d=dia, m=dia + 14)
        for time, (_, sys, dia) in zip(times, READINGS, strict=True)
    )
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,NOM_PRESS_BLD_NONINV_SYS,NOM_PRESS_BLD_NONINV_DIA", "{t},{s},{d}"),
        ("Time,MDC_PRESS_CUFF_DIA,MDC_PRESS_CUFF_SYS", "{t},{d},{s}"),
        ("Zeit;Systole;Diastole;Puls", "{t};{s};{d};70"),
        ("Zeit;RR syst.;RR diast.", "{t};{s};{d}"),
        ("time,Systolic Blood Pressure (mmHg),Diastolic Blood Pressure (mmHg)", "{t},{s},{d}"),
        ("time,Non Invasive Blood Pressure systolic,Non Invasive Blood Pressure diastolic", "{t},{s},{d}"),
        ("time,nibp_systolic,nibp_diastolic,heart_rate", "{t},{s},{d},70"),
        ("time,NIBP-S,NIBP-D,NIBP-M", "{t},{s},{d},{m}"),
        ("time,sysBP,diaBP,meanBP", "{t},{s},{d},{m}"),
        ("time,BPsys,BPdia", "{t},{s},{d}"),
        ("time,SYS(mmHg),DIA(mmHg),Pulse(bpm)", "{t},{s},{d},70"),
        ("time,NIBP S/D (M)", "{t},{s}/{d} ({m})"),
        ("time,Sys/Dia", "{t},{s}/{d}"),
        ("Hora;TAS;TAD;TAM", "{t};{s};{d};{m}"),
        ("Hora;Presión sistólica;Presión diastólica", "{t};{s};{d}"),
        ("time,bloodPressureSystolicValue,bloodPressureDiastolicValue", "{t},{s},{d}"),
        (
            "time,HKQuantityTypeIdentifierBloodPressureSystolic,HKQuantityTypeIdentifierBloodPressureDiastolic",
            "{t},{s},{d}",
        ),
        ("Time,HR,Sys,Dia,Mean,NBP (Sys),NBP (Dia),NBP (Mean)", "{t},70,141,62,88,{s},{d},{m}"),
        ("Time,NBP [S],NBP [D],Sys,Dia", "{t},{s},{d},141,62"),
        ("Time,Sys,Dia,Cuff Sys,Cuff Dia", "{t},141,62,{s},{d}"),
        ("Time,SBP,DBP,MAP,NISBP,NIDBP", "{t},141,62,88,{s},{d}"),
        ("Time,Systolic,Diastolic,Systolic (non-invasive),Diastolic (non-invasive)", "{t},141,62,{s},{d}"),
        ("Time,Systolic (ART),Diastolic (ART),Systolic (NIBP),Diastolic (NIBP)", "{t},141,62,{s},{d}"),
        ("Time,ART_SBP,ART_DBP,SBP,DBP", "{t},141,62,{s},{d}"),
        ("Time,P1 sys,P1 dia,NIBP sys,NIBP dia", "{t},141,62,{s},{d}"),
        ("Time,PAP sys,PAP dia,sys,dia", "{t},41,22,{s},{d}"),
        ("Time,ABP,NIBP", "{t},141/62,{s}/{d}"),
        ("Time,Sys,Dia,NIBP", "{t},141,62,{s}/{d}"),
        (
            "time,systemicsystolic,systemicdiastolic,noninvasivesystolic,noninvasivediastolic",
            "{t},141,62,{s},{d}",
        ),
        (
            "time,parameter,value",
            "{t},NBP sys,{s}\n{t},ABP sys,141\n{t},NBP dia,{d}\n{t},ABP dia,62\n{t},HR,70",
        ),
        (",,ART,,NBP,\nTime,HR,Sys,Dia,Sys,Dia", "{t},70,141,62,{s},{d}"),
        ("Time,NBP,NBP,ART,ART\n,Sys,Dia,Sys,Dia", "{t},{s},{d},141,62"),
    ],
)
def test_the_cuffs_columns_are_found_among_the_others(opened, header, row):
    assert readings(opened(table(header, row))) == READINGS


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("time,ABP sys,ABP dia,HR,RR", "an arterial line's, not a cuff's"),
        ("time,Arterial Blood Pressure systolic,Arterial Blood Pressure diastolic,a,b", "an arterial line's"),
        ("time,PAS,PAD,HR,RR", "does not have the columns"),
        ("time,Sys,Dia,Sys,Dia", "More than one pair"),
    ],
)
def test_pressures_that_may_be_the_lines_are_asked_about(opened, header, cause):
    with pytest.raises(UnclearTableError, match=cause):
        opened(table(header, "{t},{s},{d},141,62"))


@pytest.mark.parametrize(
    "times",
    [
        ("1025", "1030", "1035"),
        ("10.25", "10.3", "10.35"),
        ('"10,25"', '"10,30"', '"10,35"'),
        ("102500", "103000", "103500"),
        ("1025.0", "1030.0", "1035.0"),
        ("10h25", "10h30", "10 h 35"),
        ("1025h", "1030h", "1035h"),
        ("1025 hrs", "1030 hrs", "1035 hrs"),
        ("10:25 Uhr", "10:30 Uhr", "10:35 Uhr"),
        ("10.25.00", "10.30.00", "10.35.00"),
        ("10.25 am", "10.30 am", "10.35 am"),
        ("10:25", "1030", "10:35"),
        ("0.434027778", "0.4375", "0.440972222"),
        ("4.34028E-01", "4.37500E-01", "4.40972E-01"),
        ("45372.434028", "45372.4375", "45372.440972"),
        ("202403211025", "202403211030", "202403211035"),
        ("21/03/2024 1025", "21/03/2024 1030", "21/03/2024 1035"),
        ("1899-12-30 10:25:00", "1899-12-30 10:30:00", "1899-12-30 10:35:00"),
        ("1/0/1900 10:25", "1/0/1900 10:30", "1/0/1900 10:35"),
    ],
    ids=lambda times: times[1],
)
def test_clock_times_in_other_forms_are_not_read_as_seconds(opened, times):
    assert readings(opened(table("time,sys,dia", "{t},{s},{d}", times))) == READINGS


@pytest.mark.parametrize(
    ("clock", "times", "expected_s"),
    [
        ("08:50:00", ("855", "900", "905"), [300, 600, 900]),
        ("23:50:00", ("2355", "0000", "0005"), [300, 600, 900]),
        ("23:50:00", ("2355", "0", "5"), [300, 600, 900]),
        ("00:05:00", ("0010", "0015", "0020"), [300, 600, 900]),
        ("23:50:00", ("0.996527778", "1", "1.003472222"), [300, 600, 900]),
        ("14:20:00", ("2:25", "2:30", "2:35"), None),
        ("10:20:00", ("300", "600", "900"), [300, 600, 900]),
        ("02:50:00", ("0", "300", "600"), [0, 300, 600]),
    ],
)
def test_bare_numbers_go_where_they_make_sense(opened, clock, times, expected_s):
    read = partial(opened, table("time,sys,dia", "{t},{s},{d}", times), clock=clock, duration_s=4000)
    if expected_s is None:
        with pytest.raises(RecordError, match="falls within the record"):
            read()
    else:
        assert [cuff.time_s for cuff in read().cuffs] == expected_s


@pytest.mark.parametrize(
    "times", [("1025", "1030", "1035"), ("10.25", "10.30", "10.35"), ("0.434", "0.4375", "0.441")]
)
def test_without_a_clock_such_numbers_are_asked_about(opened, times):
    with pytest.raises(UnclearTableError, match="clock times or fractions of a day"):
        opened(table("time,sys,dia", "{t},{s},{d}", times), clock="")


def test_numbers_that_fit_both_as_seconds_and_on_the_clock_are_asked_about(opened):
    text, bed = (
        table("time,sys,dia", "{t},{s},{d}", (900, 930, 1000)),
        {"clock": "09:00:00", "duration_s": 4000},
    )
    with pytest.raises(UnclearTableError, match="may be seconds or clock times"):
        opened(text, **bed)
    for form, expected_s in (("hhmm", [0, 1800, 3600]), ("s", [900, 930, 1000])):
        assert [cuff.time_s for cuff in opened(text, [f"cuff:time=time:{form}"], **bed).cuffs] == expected_s


@pytest.mark.parametrize("time", ["1025", "0.434027778", "10.25"])
def test_a_single_number_that_may_be_a_clock_time_is_not_placed_in_silence(opened, time):
    assert re.search("clock times|of a day", said(opened(f"time,sys,dia\n{time},118,76\n")))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("formattedTimestamp,sys,dia", "2024-03-21 {t},{s},{d}"),
        ("sys,dia,Measured on", "{s},{d},21.03.2024 {t}"),
        ("Date of birth,taken,sys,dia", "1950-02-01 00:00,2024-03-21 {t},{s},{d}"),
        ("storetime,charttime,sys,dia", "2024-03-21 10:39,2024-03-21 {t},{s},{d}"),
        ("Measurement Date,Measurement Time,sys,dia", "21 Mar 2024,{t},{s},{d}"),
        ("Datum,Uhrzeit,sys,dia", "21.03.24,{t},{s},{d}"),
        ("Date,sys,dia", "2024-03-21 {t},{s},{d}"),
        ("Time zone,recorded_at,sys,dia", "Europe/Oslo,2024-03-21T{t},{s},{d}"),
        (",sys,dia", "{t},{s},{d}"),
    ],
)
def test_the_time_is_found_under_any_heading(opened, header, row):
    assert readings(opened(table(header, row, ("10:25:00", "10:30:00", "10:35:00")))) == READINGS


def test_a_date_under_any_heading_keeps_other_days_out(opened):
    text = "Measurement Date,Time,sys,dia\n2024-03-20,10:22,180,100\n2024-03-21,10:25,118,76\n"
    assert readings(opened(text)) == READINGS[:1]


@pytest.mark.parametrize(
    ("heading", "own", "other"),
    [
        ("patient_id", "5001", "5002"),
        ("Subject", "P05001", "P15001"),
        ("MRN", "5001.0", "50010.0"),
        ("Pat.-Nr.", "5001", "7"),
        ("caseid", "5001", "5002"),
        ("who", "5001", "5002"),
        ("record", "bed", "bed2"),
    ],
)
def test_only_the_rows_of_the_records_patient_are_used(opened, heading, own, other):
    record = opened(table(f"time,sys,dia,{heading}", f"{{t}},182,104,{other}\n{{t}},{{s}},{{d}},{own}"))
    assert readings(record) == READINGS
    assert "left out: 3" in said(record)


def test_a_patient_named_once_has_the_rows_below(opened):
    text = "patient,time,sys,dia\n5002,100,182,104\n,200,180,100\n5001,300,118,76\n,600,131,82\n"
    assert readings(opened(text)) == READINGS[:2]


@pytest.mark.parametrize(
    ("heading", "names", "subject", "cause"),
    [
        ("patient", ("5002", "5003"), "5001", "several patients"),
        ("patient", ("5001", "5002"), "", "does not say whose"),
        ("Name", ("Ames", "Boyd"), "5001", "several patients"),
        ("Bed", ("A", "B"), "5001", "several patients"),
        ("Patient initials", ("AB", "CD"), "5001", "several patients"),
        ("patientunitstayid", ("141168", "141169"), "5001", "several patients"),
        ("subject_id", ("5002", "5002"), "5001", "is of patient 5002"),
    ],
)
def test_rows_that_may_be_anothers_are_asked_about(opened, heading, names, subject, cause):
    text = table(f"{heading},time,sys,dia", f"{names[0]},{{t}},{{s}},{{d}}\n{names[1]},{{t}},182,104")
    with pytest.raises(UnclearTableError, match=cause):
        opened(text, subject=subject)


def test_the_user_says_which_patient_is_meant(opened):
    text = table("Name,time,sys,dia", "Ames,{t},182,104\nBoyd,{t},{s},{d}")
    assert readings(opened(text, ["cuff:Name=patient:Boyd"])) == READINGS


def test_two_readings_at_one_time_throughout_are_not_one_patients(opened):
    with pytest.raises(UnclearTableError, match="same time"):
        opened(table("code word,time,sys,dia", "oak,{t},{s},{d}\nelm,{t},182,104"))


def test_the_source_column_tells_derived_readings_from_a_cuffs(opened):
    record = opened(
        "time,sys,dia,source\n10,118,76,derived\n300,131,82,cuff\n600,104,66,\n900,110,70,DERIVED\n"
    )
    assert [cuff.source for cuff in record.cuffs] == ["derived", "measured", "measured", "derived"]
    assert "derived from the arterial line: 2" in said(record)


def test_without_a_source_column_readings_are_a_cuffs(opened):
    assert {cuff.source for cuff in opened(table("time,sys,dia", "{t},{s},{d}")).cuffs} == {"measured"}


@pytest.mark.parametrize("heading", ["source", "Type", "Method", "BP location"])
def test_rows_of_the_line_never_pass_for_a_cuffs(opened, heading):
    record = opened(table(f"time,sys,dia,{heading}", "{t},{s},{d},NIBP\n{t},141,62,Arterial line"))
    assert readings(record) == READINGS


def test_a_source_that_is_not_understood_is_named(opened):
    assert "'omron'" in said(opened("time,sys,dia,source\n10,118,76,omron\n"))


@pytest.mark.parametrize("name", ["bed.cuff.tsv", "bed.CUFF.CSV", "bed.cuff.txt"])
def test_the_table_beside_the_record_is_found_in_any_case(tmp_path, name):
    (tmp_path / name).write_text(table("time,sys,dia", "{t},{s},{d}"))
    assert readings(open_record(write_bed(tmp_path))) == READINGS


@pytest.mark.parametrize(
    "name",
    [
        "bed.cuff.ods",
        "bed.cuff.xls",
        "bed_nibp.csv",
        "bed.cuff (1).csv",
        "bed_cuff_readings.csv",
        "bed.cuff.csv.csv",
        "bed.bp.csv",
    ],
)
def test_a_file_that_seems_meant_for_the_record_is_not_passed_over_in_silence(tmp_path, name):
    (tmp_path / name).write_text(table("time,sys,dia", "{t},{s},{d}"))
    assert f"{name} is not read" in said(open_record(write_bed(tmp_path)))
