import json
import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import abpview
from abpview.cli.main import COMMANDS, run
from abpview.records.simulation import simulate
from tests.support.recordings import write_record


def test_the_version_is_printed_without_loading_the_pipeline():
    code = "import sys; from abpview.cli.main import run; run(['--version']); print('numpy' in sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == [f"abpview {abpview.__version__}", "False"]


def test_help_lists_every_command_and_loads_no_tensorflow():
    code = "import sys; from abpview.cli.main import run; run(['-h']); print('tensorflow' in sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert set(re.findall(r"^  (\w+)  ", printed, re.MULTILINE)) == {name.split()[0] for name in COMMANDS}
    assert printed.endswith("False\n")


@pytest.mark.parametrize("command", [*COMMANDS, "train"])
def test_each_commands_help_has_an_example_of_itself(command, capsys):
    assert run([*command.split(), "--help"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert re.search(rf"Examples?: abpview {'' if command == 'view' else command}", text)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["impte", "x"], "No such command"),
        (["impute", "x"], "--out"),
        (["impute", "x", "--out", "y", "--method", "magic"], "Choose from vnet"),
        (["impute", "x", "--out", "y", "--jobs", "0"], "--jobs"),
        (["impute", "x", "--out", "y", "--fs", "nan"], "above zero"),
        (["impute", "x", "z", "--out", "y", "--cuff", "c.csv"], "one record's readings"),
        (["evaluate", "x", "--derive-every", "5"], "--derive-every"),
        (["evaluate", "x", "--derive-every", "60", "--cuff", "c.csv"], "either"),
        (["evaluate", "x", "--cuff-sd", "5", "--cuff", "c.csv"], "either"),
        (["evaluate", "x", "--cuff-sd", "-1"], "--cuff-sd"),
    ],
)
def test_a_wrong_call_exits_with_2_and_writes_nothing(words, said, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(words) == 2
    printed = capsys.readouterr()
    assert said in printed.err
    assert not printed.out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["cp1250", "cp932", "ascii"])
def test_a_code_page_that_lacks_a_sign_loses_nothing(encoding):
    code = (
        "import sys, abpview.cli.main as cli; "
        r"""cli.run = lambda _: print('["80 mmHg\u00b2", "\u0416\u0e01\U0001f600"]'); cli.main()"""
    )
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, check=True)
    assert json.loads(printed.stdout.decode(encoding)) == ["80 mmHg^2", "\u0416\u0e01\U0001f600"]


@pytest.mark.parametrize(
    "words",
    [
        "--verbose evaluate {record} --method ppg-scaling",
        "impute {record} --out {out} --verbose",
        "events {record} --out {out} --verbose",
        "--verbose info {record}-absent",
    ],
)
def test_the_verbose_log_names_no_patient_or_file(words, tmp_path, capsys):
    folder = tmp_path / "Okonkwo ward"
    folder.mkdir()
    write_record(replace(simulate(duration_s=40), subject="Okonkwo"), folder, "Okonkwo")
    run([word.format(record=folder / "Okonkwo", out=folder / "out") for word in words.split()])
    log = re.findall(r"^ *[\d.]+ s [A-Z]+ abpview\..*", capsys.readouterr().err, re.MULTILINE)
    assert "Exit code" in log[-1]
    assert not [line for line in log if "Okonkwo" in line or tmp_path.name in line]


def test_a_failure_is_logged_by_type_and_place_and_only_when_asked(tmp_path, capsys):
    assert run(["models", "show", "absent", "--verbose"]) == 1
    assert re.search(r"failed \(ModelError at main\.py:\d+ > ", capsys.readouterr().err)
    assert run(["models", "show", "absent"]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_the_list_of_models_is_a_list_whose_entries_give_their_version(capsys):
    assert run(["models", "--json"]) == 0
    assert {entry["format_version"] for entry in json.loads(capsys.readouterr().out)} == {1}
