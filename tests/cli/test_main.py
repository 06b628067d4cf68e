import re
import subprocess
import sys

import pytest

import abpview
from abpview.cli.main import COMMANDS, run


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
    ],
)
def test_a_wrong_call_exits_with_2_and_writes_nothing(words, said, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(words) == 2
    printed = capsys.readouterr()
    assert said in printed.err
    assert not printed.out
    assert not list(tmp_path.iterdir())
