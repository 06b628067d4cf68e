import os
import signal
import subprocess
import sys
import time

import pytest
from PyQt6.QtGui import QImage

from abpview.cli.main import run
from abpview.records.simulation import simulate
from abpview.userdata.settings import read_setting
from tests.support.recordings import write_record

ABPVIEW = [sys.executable, "-c", "from abpview.cli.main import main; main()"]
DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


@pytest.fixture
def header(tmp_path):
    return write_record(simulate(duration_s=60), tmp_path, "short")


def test_a_snapshot_needs_no_display_and_changes_no_setting(header, home):
    out, bare = header.with_suffix(".png"), {k: v for k, v in os.environ.items() if k not in DISPLAYS}
    options = ["--at", "30", "--out", out, "--size", "1366x768", "--theme", "light"]
    subprocess.run([*ABPVIEW, "snapshot", header, *options], env=bare, check=True, timeout=120)
    picture = QImage(str(out))
    assert (picture.width(), picture.height()) == (1366, 768)
    assert picture.pixelColor(700, 10).lightness() > 200
    assert not (home / "settings.json").exists()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--at", "61"], "ends at 60 s"),
        (["--at", "nan"], "--at"),
        (["--size", "big"], "a width and a height"),
        (["--out", "picture.jpg"], "must end in .png"),
    ],
)
def test_a_wrong_call_of_snapshot_writes_nothing(header, capsys, options, said):
    out = header.with_suffix(".png")
    assert run(["snapshot", str(header), "--out", str(out), *options]) == 2
    assert said in capsys.readouterr().err
    assert not out.exists()


def test_a_snapshot_of_no_record_fails(tmp_path, capsys):
    assert run(["snapshot", str(tmp_path / "absent"), "--out", str(tmp_path / "a.png")]) == 1
    assert "absent" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_viewer_says_when_there_is_no_display(monkeypatch, capsys):
    for name in DISPLAYS:
        monkeypatch.delenv(name, raising=False)
    assert run(["demo"]) == 1
    assert "needs a display" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signals to send")
def test_the_viewer_opens_its_argument_and_closes_cleanly_when_told_to_end(header):
    with subprocess.Popen([*ABPVIEW, header], stderr=subprocess.PIPE, text=True) as viewer:
        deadline = time.monotonic() + 90
        while not read_setting("viewer.recent", []) and viewer.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
        viewer.send_signal(signal.SIGTERM)
        try:
            _, errors = viewer.communicate(timeout=60)
        finally:
            viewer.kill()
    assert viewer.returncode == 0, errors
    assert read_setting("viewer.recent", []) == [str(header)]
    assert read_setting("viewer.layout", {})["format_version"] == 1
