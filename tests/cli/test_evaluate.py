import csv
import json
from dataclasses import replace

import pytest

import abpview
from abpview.cli.main import run
from abpview.records.simulation import simulate
from tests.support.recordings import write_record

SCALING = ("--method", "ppg-scaling")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    write_record(simulate(seed=1, duration_s=100), folder, "a")
    write_record(replace(simulate(seed=2, duration_s=100), subject="@1+1"), folder, "b", cuffs=False)
    return folder


def evaluate(*words):
    return run(["evaluate", *map(str, words)])


def test_text_json_csv_and_the_api_give_the_same_figures(folder, tmp_path, capsys):
    expected = abpview.evaluate(folder, "ppg-scaling").methods["ppg-scaling"].all
    own, held = expected.estimate.sys.mae, expected.held_cuff.sys.mae
    assert evaluate(folder, *SCALING, "--json", "--csv", tmp_path / "table.csv") == 0
    found = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    pooled = found["methods"]["ppg-scaling"]["all"]
    assert (found["format_version"], found["subjects"], len(found["records"])) == (1, 2, 2)
    assert [pooled[side]["sys"]["mae"] for side in ("estimate", "held_cuff")] == pytest.approx(
        [own, held], abs=1e-4
    )
    with (tmp_path / "table.csv").open() as file:
        first, second, total = csv.DictReader(file)
    assert [float(total[key]) for key in ("sys_mae", "held_cuff_sys_mae")] == pytest.approx(
        [own, held], abs=1e-4
    )
    assert (first["cuff"], second["cuff"], second["subject"]) == ("measured", "derived", "'@1+1")
    assert evaluate(folder, *SCALING) == 0
    text = capsys.readouterr().out
    for words in f"{own:.2f} ({held:.2f})", "2 patients", "AAMI", "not certification", "In 1 of 2 records":
        assert words in text


def test_deriving_readings_more_often_takes_the_place_of_the_real_ones(folder, capsys):
    assert evaluate(folder / "a", *SCALING, "--json", "--derive-every", 40) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["records"][0]["cuff_sources"] == ["derived"]
    assert (
        max(age["age_s"] for age in found["methods"]["ppg-scaling"]["all"]["estimate"]["by_cuff_age"]) == 30
    )


def test_a_cuff_error_and_a_dropped_ecg_change_the_figures_and_are_declared(folder, capsys):
    found = []
    for words in (), ("--cuff-sd", 20, "--seed", 3, "--ecg", "none"):
        assert evaluate(folder / "b", *SCALING, "--json", *words) == 0
        found.append(json.loads(capsys.readouterr().out))
    exact, erring = (each["methods"]["ppg-scaling"]["all"]["held_cuff"]["map"] for each in found)
    assert erring["bias"] != exact["bias"]
    assert erring["sd"] == pytest.approx(exact["sd"], abs=0.05), "one reading, so one error for all beats"
    assert [each["protocol"]["departures"] for each in found] == [
        [],
        ["a simulated cuff error of SD 20 mmHg, seed 3", "none as the ECG"],
    ]


def test_a_record_without_a_line_fails_and_the_rest_are_pooled(folder, tmp_path, capsys):
    header = write_record(simulate(duration_s=20), tmp_path, roles=("ecg", "ppg"))
    assert evaluate(folder, header, *SCALING, "--json", "--jobs", 2) == 1
    found = json.loads(capsys.readouterr().out)
    assert len(found["records"]) == 2
    assert "no arterial line" in found["failed"][str(header)]


@pytest.mark.parametrize(("name", "fault"), [("a123l", "flushed"), ("b389l", "zeroed"), ("v323l", "dead")])
def test_a_real_failed_line_gives_no_reading_and_no_pair(shared_data, tmp_path, capsys, name, fault):
    record, cuff = shared_data / "formats" / "failed-line" / name, tmp_path / "cuff.csv"
    cuff.write_text("time,sys,dia,map\n1,120,70,88\n")
    for words, said in ((), "no cuff reading can be derived"), (("--cuff", cuff), "No beat can be scored"):
        assert evaluate(record, *SCALING, *words) == 1
        printed = capsys.readouterr()
        assert said in printed.err
        assert fault in printed.err
        assert not printed.out
