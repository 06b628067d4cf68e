from datetime import timedelta

import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import open_record
from tests.support.recordings import write_hour

PLAIN = "start,end,drug,rate,unit,weight\n"
MIMIC = "subject_id,starttime,endtime,itemid,rate,rateuom,patientweight,statusdescription,comments\n"
SPAN = "2024-03-01 23:40:00,2024-03-02 00:10:00"


@pytest.fixture
def infusions(tmp_path):
    def infusions(content, name="r.drugs.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        record = open_record(write_hour(tmp_path))
        return [(i.start_s, i.end_s, i.drug, round(i.rate, 6), i.unit) for i in record.infusions]

    return infusions


NOREPINEPHRINE = [(600, 2400, "norepinephrine", 0.1, "mcg/kg/min")]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN + "600,2400,Noradrenaline,0.1,µg/kg/min,",
        PLAIN + "-,-,,-,,\n23:40,00:10,Levophed,8,mcg/min,80",
        PLAIN + f"{SPAN},norepinephrine,0.48,mg/h,80",
        PLAIN + "600,2400,NOREPINEPHRINE,100,ng/kg/min,",
        "Pumpe 1\nStart;Stop;Medication;Dose;Units\n600;2400;Noradrenalin;0,1;µg/kg/min".encode("cp1252"),
        (PLAIN + "600,2400,norepinephrine,0.1,µg/kg/min,\n# dose réduite ").encode() + b"\xe9",
    ],
    ids=range(6),
)
def test_names_units_and_times_come_to_the_same_infusion(infusions, content):
    assert infusions(content) == NOREPINEPHRINE


def test_a_rate_without_an_end_runs_to_the_next_or_to_the_end_of_the_record(infusions):
    assert infusions(PLAIN + "0,,vasopressin,2.4,units/hour\n900,,vasopressin,0.02,U/min") == [
        (0, 900, "vasopressin", 0.04, "units/min"),
        (900, 3600, "vasopressin", 0.02, "units/min"),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0,60,norepinephrine,5,drops/min,80", "'drops/min' cannot be converted"),
        ("0,900,norepinephrine,5,mcg,80", "'mcg' cannot be converted"),
        ("0,60,norepinephrine,0.1,,", "has no unit"),
        ("0,60,norepinephrine,0.1,mg/kg/min,", "far above any dose"),
        ("60,0,norepinephrine,0.1,mcg/kg/min,", "the end is before the start"),
    ],
)
def test_a_rate_is_refused_rather_than_assumed(infusions, row, cause):
    with pytest.raises(RecordError, match=f"line 2: .*{cause}"):
        infusions(PLAIN + row)


@pytest.mark.parametrize(
    ("item", "comment"), [("221906", ""), ('"221,906"', ""), ("221906.0", '"two\nlines"')]
)
def test_inputevents_give_only_this_patients_rows(infusions, item, comment):
    rows = [
        f"170,{SPAN},221906,0.5,mcg/kg/min,80,Stopped,",
        f"17,{SPAN},{item},0.1,mcg/kg/min,80,Stopped,{comment}",
        f"17,{SPAN},221906,0.3,mcg/kg/min,80,Rewritten,",
        f"17,{SPAN},225158,100,mL/hour,80,Stopped,",
        f"18,{SPAN},221906,0.17,mcg/kg/min,80,Stopped,",
    ]
    assert infusions(MIMIC + "\n".join(rows), "inputevents.csv") == NOREPINEPHRINE


def test_a_charted_rate_of_mimic_3_runs_until_it_is_stopped(infusions):
    rows = ["17,2024-03-01 23:40:00,30120,0.1,mcgkgmin,", "17,2024-03-02 00:10:00,30120,,,D/C'd"]
    header = "SUBJECT_ID,CHARTTIME,ITEMID,RATE,RATEUOM,STOPPED\n"
    assert infusions(header + "\n".join(rows), "INPUTEVENTS_CV.csv") == NOREPINEPHRINE


def test_norepinephrine_starts_at_its_charted_time_in_a_real_stay(shared_data):
    record = open_record(shared_data / "long/83404654_0018")
    first = next(each for each in record.infusions if each.drug == "norepinephrine")
    assert f"{record.start + timedelta(seconds=first.start_s):%H:%M:%S}" == "11:08:00"
    assert first.rate == pytest.approx(0.03, abs=1e-4)


def test_names_in_an_unknown_code_page_come_with_a_notice(tmp_path):
    (tmp_path / "r.drugs.csv").write_bytes((PLAIN + "0,60,пропофол,2,mg/h,").encode("cp1251"))
    assert "save it as UTF-8" in open_record(write_hour(tmp_path)).notices[-1]
