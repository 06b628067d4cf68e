from abpview.records.events import Bolus, Infusion
from abpview.review.drugs import bolus_events, drug_changes, running_doses


def test_drug_changes_leave_out_restated_rates_and_what_lies_outside_the_record():
    rows = [(-50, 100, 0.05), (100, 200, 0.050004), (150, 200, 0.1), (200, 300, 0.02), (900, 2000, 1)]
    changes = drug_changes([Infusion(a, b, "dopamine", rate, "u") for a, b, rate in rows], 600)
    assert [(event.start_s, event.title, *event.details) for event in changes] == [
        (0, "Dopamine running", "at 0.05 u"),
        (150, "Dopamine raised", "from 0.05 to 0.15 u"),
        (200, "Dopamine lowered", "from 0.15 to 0.02 u"),
        (300, "Dopamine stopped", "from 0.02 u"),
    ]


def test_boluses_within_the_record_are_events_with_their_amount():
    boluses = [Bolus(-5, "LR", 250, "mL", True), Bolus(30, "NaCl 0.9%", 500, "mL", True)]
    boluses += [Bolus(60, "phenylephrine", 0.1, "mg"), Bolus(601, "LR", 250, "mL", True)]
    assert [(event.start_s, event.title, *event.details) for event in bolus_events(boluses, 600)] == [
        (30, "NaCl 0.9% bolus", "500 mL"),
        (60, "Phenylephrine bolus", "0.1 mg"),
    ]


def test_running_doses_add_up_and_put_vasopressors_first():
    infusions = [
        Infusion(0, 100, "heparin", 600, "units/hour"),
        Infusion(10, 50, "norepinephrine", 0.03, "mcg/kg/min"),
        Infusion(20, 50, "norepinephrine", 0.02, "mcg/kg/min"),
    ]
    heparin = ("Heparin", "600 units/hour")
    assert running_doses(infusions, 20) == [("Norepinephrine", "0.05 mcg/kg/min"), heparin]
    assert running_doses(infusions, 50) == [heparin]
    assert running_doses(infusions, 100) == []
