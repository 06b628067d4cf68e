import csv
from collections import Counter

import pytest

from abpview.cli.main import run
from abpview.records.opening import open_record
from abpview.records.simulation import simulate
from abpview.review.window_settings import FORMAT_VERSION, VIEW_KEY
from abpview.userdata.record_values import write_record_value
from tests.support.hearts import beats_at, heart_waves, record_of
from tests.support.recordings import write_record

CONFIRMED_BY = {
    "asystole": {"no_pulse"},
    "ventricular_flutter_fib": {"no_pulse"},
    "bradycardia": {"bradycardia", "no_pulse"},
    "tachycardia": {"tachycardia"},
}


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def record():
    return record_of(heart_waves(beats_at((1, 30, 60), (30, 60, 35), (60, 90, 75)), 90))


@pytest.mark.parametrize(("role", "source"), [("ecg", "ecg"), ("ppg", "ppg"), ("abp", "line")])
def test_one_channel_without_readings_is_enough(record, tmp_path, role, source):
    header = write_record(record, tmp_path, "bed", roles=[role], cuffs=False)
    assert run(["events", str(header), "--out", str(tmp_path / "out")]) == 0
    (row,) = [row for row in rows_of(tmp_path / "out" / "bed.events.csv") if row["kind"] == "bradycardia"]
    assert row["source"] == source
    assert float(row["extreme_rate"]) == pytest.approx(35, abs=1)


def test_a_limit_can_be_given_and_a_senseless_one_is_refused(record, tmp_path):
    header = write_record(record, tmp_path, "bed", roles=["ecg"], cuffs=False)
    command = ["events", str(header), "--out", str(tmp_path / "out"), "--low-rate"]
    assert run([*command, "30"]) == 0
    assert "bradycardia" not in [row["kind"] for row in rows_of(tmp_path / "out" / "bed.events.csv")]
    assert run([*command, "0"]) == 2


def test_it_derives_readings_where_the_window_does(tmp_path):
    header = write_record(simulate(duration_s=120), tmp_path, "bed")
    view = {"format_version": FORMAT_VERSION, "cuff_source": "derived"}
    write_record_value(open_record(header).identity, VIEW_KEY, view)
    assert run(["events", str(header), "--out", str(tmp_path), "--low-mean", "120"]) == 0
    assert {row["cuff_source"] for row in rows_of(tmp_path / "bed.events.csv")} == {"derived"}


def test_the_score_against_experts_verdicts_on_alarms(shared_data, tmp_path):
    """As in the PhysioNet Challenge 2015, a true alarm that is missed counts five times."""
    assert run(["events", str(shared_data / "alarms"), "--out", str(tmp_path), "--method", "cuff-hold"]) == 0
    outcomes, arrests = Counter(), 0
    for label in rows_of(shared_data / "alarms" / "labels.csv"):
        events = rows_of(tmp_path / f"{label['record']}.events.csv")
        kinds = {row["kind"] for row in events if float(row["start_s"]) <= 60 and float(row["stop_s"]) >= 45}
        wanted = CONFIRMED_BY[label["alarm"]]
        true, confirmed = label["true"] == "1", bool(kinds & wanted)
        outcomes[true, confirmed] += 1
        arrests += true and confirmed and wanted == {"no_pulse"}
    right = outcomes[True, True] + outcomes[False, False]
    score = 100 * right / (right + outcomes[False, True] + 5 * outcomes[True, False])
    print(f"score {score:.1f}, with {arrests} of 12 arrests")
    assert score >= 92
    assert arrests == 12


def test_patients_with_a_steady_circulation_have_no_arrest(shared_data, tmp_path):
    folder = shared_data / "icu" / "validation"
    assert run(["events", str(folder), "--out", str(tmp_path), "--method", "cuff-hold"]) == 0
    tables = list(tmp_path.glob("*.events.csv"))
    assert len(tables) == 98
    assert "no_pulse" not in {row["kind"] for table in tables for row in rows_of(table)}
