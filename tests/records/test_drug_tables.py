"""Drug names, logs of rates, boluses, and MIMIC's ways of charting. The record runs from 10:20 to 10:40."""

from datetime import timedelta
from functools import partial

import pytest

from abpview.records.drugs.names import usual_name
from abpview.records.events import VASOPRESSOR_UNITS, Bolus
from abpview.records.opening import open_record
from abpview.records.tables.layout import UnclearTableError
from tests.support.tables import infusions, open_beside, said

PER_KG = "mcg/kg/min"
NOREPINEPHRINE = [(300, 600, "norepinephrine", 0.05, PER_KG), (600, 1200, "norepinephrine", 0.1, PER_KG)]


@pytest.fixture
def opened(tmp_path):
    return partial(open_beside, tmp_path, "drugs")


@pytest.mark.parametrize(
    "text",
    [
        "start,drug,rate,unit\n300,norepinephrine,0.05,mcg/kg/min\n600,norepinephrine,0.1,mcg/kg/min",
        "time,drug,rate,unit\n600,Levophed,0.1,mcg/kg/min\n300,noradrenaline,0.05,mcg/kg/min",
        "start,end,drug,rate,unit\n300,,Nor-Adrenaline,0.05,ug/kg/min\n600,,NOREPI 4mg/250mL,0.1,mcg/kg/min",
        "start,end,drug,rate,unit\n300,,NE,0.05,ug/kg/min\n600,,Norepinephrine (Levophed),0.1,mcg/kg/min",
        "start,drug,rate\n300,Norepinephrine (mcg/kg/min),0.05\n600,Norepinephrine [µg/kg/min],0.1",
        "start,drug,rate\n300,Norepinephrine mcg/kg/min,0.05\n600,Norepinephrine - mcg/kg/min,0.1",
        "start,drug,rate\n300,Norepinephrine 4 mg/250 mL (mcg/kg/min),0.05\n"
        "600,norepinephrine_mcg_kg_min,0.1",
        "start,drug,rate\n300,norepinephrine,0.05 mcg/kg/min\n600,norepinephrine,0.1mcg/kg/min",
        "start,drug,rate (mcg/kg/min)\n300,norepinephrine,0.05\n600,norepinephrine,0.1",
        "start,drug,rate_mcg_kg_min\n300,norepinephrine,0.05\n600,norepinephrine,0.1",
        "start,drug,rate,unit\n1025,norepinephrine,0.05,mcg/kg/min\n1030,norepinephrine,0.1,mcg/kg/min",
        "start,end,drug,rate,unit\n0.434028,0.4375,norepi,0.05,mcg/kg/min\n0.4375,,norepi,0.1,mcg/kg/min",
        "start,end,drug,rate,unit\n1025,1030,norepi,0.05,mcg/kg/min\n1030,ongoing,norepi,0.1,mcg/kg/min",
        "Uhrzeit;Medikament;Dosis;Einheit\n10:25;Arterenol;0,05;µg/kg/min\n10:30;Arterenol;0,1;µg/kg/min",
        "start,drug,rate,unit,Weight (lb)\n300,norepi,4,mcg/min,176.37\n600,norepi,8,mcg/min,",
        "Start date,Start time,drug,rate,unit\n2024-03-21,10:25,norepi,0.05,mcg/kg/min\n"
        "2024-03-21,10:30,norepi,0.1,mcg/kg/min",
        "MRN,start,drug,rate,unit\n5001,300,norepi,0.05,mcg/kg/min\n5002,400,norepi,0.4,mcg/kg/min\n5001,600,norepi,0.1,mcg/kg/min",
        "start,end,drug,rate,unit\n300,600,norepi,0.05,mcg/kg/min\n300,600,Levophed,0.05,mcg/kg/min\n600,,norepi,0.1,mcg/kg/min",
        "time,Norepinephrine (mcg/kg/min),Vasopressin (units/min)\n300,0.05,\n600,0.1,",
    ],
    ids=lambda text: text.partition("\n")[2][:40],
)
def test_every_way_of_charting_two_rates_gives_the_same(opened, text):
    assert infusions(opened(text)) == NOREPINEPHRINE


@pytest.mark.parametrize("stop", ["0,mcg/kg/min", "off,", "Stopped,", "0,"])
def test_a_drug_that_is_stopped_runs_no_further(opened, stop):
    record = opened(f"start,drug,rate,unit\n300,norepinephrine,0.05,mcg/kg/min\n600,Levophed,{stop}")
    assert [each for each in infusions(record) if each[3]] == NOREPINEPHRINE[:1]


def test_rates_of_one_vasopressor_that_overlap_are_pointed_out(opened):
    record = opened(
        "start,end,drug,rate,unit\n0,900,norepi,0.05,mcg/kg/min\n600,1000,Levophed,0.1,mcg/kg/min"
    )
    assert "overlap" in said(record)


@pytest.mark.parametrize(
    "name",
    [
        "Epi fentanyl",
        "Epidural bupivacaine",
        "epi/bupivacaine",
        "Epoprostenol",
        "Ephedrine",
        "Neostigmine",
        "Neo-Mercazole",
        "Levofloxacin",
        "Levo thyroxine",
        "Levosimendan",
        "Dopexamine",
        "Vaso dilator",
        "Phenytoin",
        "Phenyl butyrate",
        "Lidocaine with epinephrine",
        "Epinephrine / lidocaine",
        "Epinephrine nebuliser",
        "Phenylephrine eye drops",
        "Dopamine antagonist",
        "Desmopressin",
    ],
)
def test_a_name_that_only_resembles_a_vasopressor_is_none(name):
    assert usual_name(name) not in VASOPRESSOR_UNITS


def test_a_doubtful_name_is_shown_as_written_and_pointed_out(opened):
    record = opened("start,end,drug,rate,unit\n20,170,Epi fentanyl,40,mcg/h")
    assert infusions(record) == [(20, 170, "epi fentanyl", 40, "mcg/h")]
    assert "not counted as epinephrine" in said(record)


@pytest.mark.parametrize(("unit", "lacking"), [("mL/h", "concentration"), ("mcg/min", "weight")])
def test_a_rate_that_cannot_be_converted_is_shown_as_charted(opened, unit, lacking):
    record = opened(f"start,end,drug,rate,unit\n0,60,norepinephrine,5,{unit}")
    assert infusions(record) == [(0, 60, "norepinephrine (as charted)", 5, unit)]
    assert lacking in said(record)


def test_a_table_of_other_patients_is_asked_about(opened):
    with pytest.raises(UnclearTableError, match="several patients"):
        opened("patient,start,drug,rate,unit\n7,0,norepi,0.1,mcg/kg/min\n8,0,epi,0.1,mcg/kg/min")


@pytest.mark.parametrize(
    "text",
    [
        "start,end,drug,rate,unit\n60,,Phenylephrine,100,mcg\n300,900,Ringer's lactate,500,mL",
        "time,drug,amount,unit\n10:21,Neo-Synephrine,100,µg\n10:25,Ringer's lactate,0.5,L",
        "time,drug,dose\n60,phenylephrine bolus,100 mcg\n300,Ringer's lactate,500 ml",
    ],
)
def test_an_amount_given_at_once_is_a_bolus(opened, text):
    record = opened(text)
    assert record.boluses == (
        Bolus(60, "phenylephrine", 100, "mcg"),
        Bolus(300, "Ringer's lactate", 500, "mL", True),
    )
    assert not record.infusions


@pytest.mark.parametrize(
    ("text", "end_s"),
    [
        ("date,start,end,drug,rate,unit\n2024-03-21,10:25,00:20,propofol,2,mg/h", 50_400),
        (
            "Start date,Start time,End date,End time,drug,rate,unit\n"
            "21.03.2024,10:25,23.03.2024,10:30,propofol,2,mg/h",
            173_400,
        ),
    ],
)
def test_an_end_on_a_later_day(opened, text, end_s):
    assert infusions(opened(text))[0][:2] == (300, end_s)


def test_a_bolus_does_not_end_the_infusion_of_its_drug(opened):
    record = opened("start,drug,rate,unit\n0,phenylephrine,0.5,mcg/kg/min\n60,phenylephrine,100,mcg")
    assert infusions(record) == [(0, 1200, "phenylephrine", 0.5, PER_KG)]
    assert len(record.boluses) == 1


def test_a_volume_over_hours_is_an_infusion(opened):
    record = opened("start,end,drug,amount,unit\n0,28800,saline,1000,mL")
    assert (infusions(record), record.boluses) == ([(0, 28800, "saline", 125, "mL/h")], ())


def test_metavision_boluses_leave_out_carriers_and_rewritten_orders(opened):
    header = (
        "subject_id,starttime,endtime,itemid,amount,amountuom,rate,rateuom,ordercategoryname,"
        "ordercomponenttypedescription,statusdescription"
    )
    span = "5001,2024-03-21 10:25:00,2024-03-21 10:26:00"
    rows = [
        f"{span},225158,500,ml,,,03-IV Fluid Bolus,Main order parameter,FinishedRunning",
        f"{span},225158,250,ml,,,03-IV Fluid Bolus,Main order parameter,Rewritten",
        f"{span},220949,5,ml,,,01-Drips,Mixed solution,FinishedRunning",
        f"{span},225153,10,mg,,,05-Med Bolus,Main order parameter,FinishedRunning",
    ]
    boluses = opened("\n".join([header, *rows])).boluses
    assert boluses == (Bolus(300, "NaCl 0.9%", 500, "mL", True), Bolus(300, "labetalol", 10, "mg"))


def carevue(*rows):
    """Each row is charted at 9, 10 and 11 o'clock."""
    lines = [f"5001,2024-03-21 {hour}:00:00,{row}" for hour in ("09", "10", "11") for row in rows]
    return "\n".join(["SUBJECT_ID,CHARTTIME,ITEMID,AMOUNT,AMOUNTUOM,RATE,RATEUOM", *lines])


@pytest.mark.parametrize("order", [1, -1])
def test_of_a_carevue_rate_in_two_units_that_for_each_kg_counts(opened, order):
    record = opened(carevue(*["30047,,,8,mcgmin", "30120,,,0.1,mcgkgmin"][::order]))
    assert infusions(record) == [(-1200, 2400, "norepinephrine", 0.1, PER_KG)]


def test_a_carevue_rate_without_a_weight_is_shown_as_charted(opened):
    assert infusions(opened(carevue("30047,,,8,mcgmin"))) == [
        (-1200, 2400, "norepinephrine (as charted)", 8, "mcg/min")
    ]


def test_carevue_amounts_give_a_rate_only_where_none_is_charted(opened):
    record = opened(carevue("30051,2.4,U,,", "30120,0.5,mg,,", "30120,,,0.1,mcgkgmin"))
    assert [each[2:4] for each in infusions(record)] == [("norepinephrine", 0.1), ("vasopressin", 0.04)]
    assert "an amount but no rate for vasopressin" in said(record)


def test_the_fluid_bolus_of_a_real_stay(shared_data):
    record = open_record(shared_data / "long/83404654_0018")
    (bolus,) = record.boluses
    assert f"{record.start + timedelta(seconds=bolus.time_s):%H:%M}" == "10:54"
    assert (bolus.amount, bolus.unit, bolus.fluid) == (500, "mL", True)
