"""The viewer against mne-qt-browser, in turn, on records of 2.4, 24 and 240 hours.

python -m venv /tmp/peer && /tmp/peer/bin/pip install mne-qt-browser==0.7.5 PyQt6 pyopengl wfdb
xvfb-run -a -s "-screen 0 1600x900x24" python -m tests.benchmarks.viewer --peer /tmp/peer/bin/python
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from tests.benchmarks.long_records import FOLDER, long_record

PEER_SETTINGS = ("plain", "precompute", "opengl")
BYTECODE = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(FOLDER / "bytecode")}
"""Both run from compiled bytecode, as after `pip install`."""


def probe(python, module, header, *arguments, **environment):
    """The figures of one process, with an empty cache and no settings."""
    # Not with -m: a child process would import that module again, and with it Qt.
    script = f"import sys; from tests.benchmarks.{module} import main; main(*sys.argv[1:])"
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile("w+") as output:
        folders = dict.fromkeys(("ABPVIEW_HOME", "XDG_CONFIG_HOME", "_MNE_FAKE_HOME_DIR"), home)
        process = psutil.Popen(
            [python, "-c", script, header, *arguments],
            env=os.environ | folders | BYTECODE | environment | {"LAUNCHED_AT": str(time.time())},
            cwd=Path(__file__).parents[2],
            stdout=output,
            stderr=output,
        )
        peak = {} if "launch" in arguments else {"peak MB": peak_mb(process)}
        process.wait()
        output.seek(0)
        said = output.read()
    lines = [line for line in said.splitlines() if line.startswith("{")]
    if not lines:
        sys.exit(f"{module} {' '.join(arguments)} gave no figures:\n{said}")
    return json.loads(lines[-1]) | peak


def peak_mb(process):
    """The greatest sum of the proportional set sizes of a process and its children, until it ends."""
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        time.sleep(0.2)
    return peak / 1e6


def own(hours, extent):
    """With NumPy set up as the command does it, which the probe would import too early for."""
    return probe(sys.executable, "viewer_own", long_record(hours), extent, OPENBLAS_NUM_THREADS="1")


def show(name, values):
    print(f"{name:30}", *(f"{value:10.2f}" for value in values), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peer", metavar="PYTHON", help="the interpreter that has mne-qt-browser")
    parser.add_argument("--skip-240", action="store_true", help="do not analyse the 240 h record")
    parser.add_argument("--runs", type=int, default=3, help="of abpview on 24 h, and of each launch")
    arguments = parser.parse_args()
    runs = range(arguments.runs)
    peer = arguments.peer and partial(probe, arguments.peer, "viewer_peer", long_record(24))

    launchers = {f"{hours} h": partial(own, hours) for hours in (2.4, 24, 240)}
    launchers |= {"peer, 24 h": partial(peer, "plain")} if peer else {}
    rounds = [[start("launch")["launch s"] for start in launchers.values()] for _ in (None, *runs)]
    # The first round compiles, and fills the system's file cache.
    print("launch s")
    for name, *seconds in zip(launchers, *rounds[1:], strict=True):
        show(name, seconds)

    ours = [own(24, "all") for _ in runs]
    peers = [peer(setting, "all") for setting in PEER_SETTINGS] if peer else []
    print("\n24 h: each run of abpview, the peer at its best setting, and that over abpview's median")
    for name in list(ours[0])[1:]:
        values = [figures[name] for figures in ours]
        best = min((figures[name] for figures in peers if name in figures), default=None)
        show(name, [*values, best, best / statistics.median(values)] if best else values)
    if not arguments.skip_240:
        print("\n240 h")
        for name, value in own(240, "visit").items():
            show(name, [value])


if __name__ == "__main__":
    main()
