import configparser
import importlib.util
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these scripts are for Linux")
ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def system(monkeypatch, tmp_path):
    """The module, on a machine that lacks libEGL and whose only programs are those in `tmp_path`."""
    spec = importlib.util.spec_from_file_location("system", ROOT / "packaging" / "system.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setattr(module, "_loads", lambda soname: soname not in ("libEGL.so.1", "libxcb-cursor.so.0"))
    monkeypatch.setattr(module, "_has_font", lambda: True)
    monkeypatch.setenv("PATH", str(tmp_path))
    return module


def fake_program(folder, name, code=0):
    (folder / name).write_text(f'#!/bin/sh\necho "{name} $*" >> "{folder}/calls"\nexit {code}\n')
    (folder / name).chmod(0o755)


def test_root_installs_what_qt_lacks_and_says_so(system, tmp_path, monkeypatch, capfd):
    fake_program(tmp_path, "apt-get")
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    system.install(system.missing_for_qt(display=False))
    command = "apt-get install -y --no-install-recommends libegl1"
    assert (tmp_path / "calls").read_text().splitlines() == ["apt-get update", command]
    assert command in capfd.readouterr().err


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libegl1 libxcb-cursor0"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm libglvnd xcb-util-cursor"),
    ],
)
def test_without_permission_the_exact_command_is_given(system, tmp_path, monkeypatch, manager, command):
    fake_program(tmp_path, manager)
    fake_program(tmp_path, "sudo", code=1)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with pytest.raises(system.SetupError) as refusal:
        system.install(system.missing_for_qt(display=True))
    assert command in str(refusal.value)
    assert (tmp_path / "calls").read_text() == "sudo -n true\n"


def test_the_lock_satisfies_every_requirement():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "packaging" / "requirements.lock").read_text().splitlines()
    locked = dict(line.split(" ;")[0].split("==") for line in lines if not line.startswith("#"))
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert locked[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_desktop_entry_names_this_copy_and_can_be_removed(tmp_path):
    app, data = (
        shutil.copytree(ROOT / "packaging" / "standalone", tmp_path / "my 100% app"),
        tmp_path / "data",
    )
    shutil.copy(ROOT / "resources" / "icons" / "abpview.svg", app)
    environment = {**os.environ, "XDG_DATA_HOME": str(data)}
    subprocess.run(["sh", app / "register.sh"], env=environment, check=True)
    entry = configparser.RawConfigParser()
    entry.read(data / "applications" / "abpview.desktop")
    assert entry["Desktop Entry"]["Exec"] == f'"{tmp_path}/my 100%% app/abpview" view %f'
    assert entry["Desktop Entry"]["MimeType"].rstrip(";") in (data / "mime/packages/abpview.xml").read_text()
    subprocess.run(["sh", app / "register.sh", "--remove"], env=environment, check=True)
    assert list(data.rglob("abpview*")) == []
