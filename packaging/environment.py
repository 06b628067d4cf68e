"""Make `.venv` in the checkout, with the locked versions. Needs nothing but Python.

A stamp inside the environment records what it was made from, so an unchanged one costs no time.
"""

import argparse
import hashlib
import importlib.util
import os
import subprocess
import sys
import venv
from pathlib import Path

import system
from system import SetupError, say

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "packaging" / "requirements.lock"
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "made-from.txt"
LINUX = sys.platform == "linux"


def prepare(display: bool) -> None:
    if LINUX:
        system.install(system.missing_for_qt(display))
    place = f"{ROOT} {Path(sys.executable).resolve()} {sys.version_info[:2]}"
    versions = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = STAMP.read_text("utf-8").splitlines() if STAMP.exists() and PYTHON.exists() else []
    if stamp == [place, versions]:
        return
    if stamp[:1] != [place]:
        _create()
        STAMP.write_text(f"{place}\n", "utf-8")
    _install()
    STAMP.write_text(f"{place}\n{versions}\n", "utf-8")


def _create() -> None:
    if LINUX and importlib.util.find_spec("ensurepip") is None:
        system.install([system.VENV])
        importlib.invalidate_caches()
    say(f"making a Python environment in {VENV}")
    venv.create(VENV, clear=True, symlinks=os.name != "nt", with_pip=True)


def _install() -> None:
    say("installing the locked packages (about 3 GB with TensorFlow; the first time takes a few minutes)")
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--no-deps"]
    for arguments in (["-r", str(LOCK)], ["--no-build-isolation", "--editable", str(ROOT)]):
        if subprocess.call([*pip, *arguments], stdout=sys.stderr):
            raise SetupError(
                "pip failed; its message is above. Running this again picks up where it stopped."
            )
    # soundfile, which reads FLAC records, brings its own library on most platforms but not on all.
    if LINUX and subprocess.call([PYTHON, "-c", "import soundfile"], stderr=subprocess.DEVNULL):
        system.install([system.SOUND_FILES])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--headless", action="store_true", help="leave out what only a display needs")
    try:
        prepare(display=not parser.parse_args().headless)
    except (SetupError, OSError, subprocess.CalledProcessError) as error:
        say(str(error))
        raise SystemExit(1) from None


if __name__ == "__main__":
    main()
