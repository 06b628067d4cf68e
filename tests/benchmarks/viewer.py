"""The viewer against mne-qt-browser, in turn, on records of 2.4, 24 and 240 hours.

python -m venv /tmp/peer && /tmp/peer/bin/pip install mne-qt-browser==0.7.5 PyQt6 pyopengl wfdb
xvfb-run -a -s "-screen 0 1600x900x24" python -m tests.benchmarks.viewer --peer /tmp/peer/bin/python
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.long_records import FOLDER, long_record

PEER_SETTINGS = ("plain", "precompute", "opengl")
BYTECODE = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(FOLDER / "bytecode")}
"""Both run from compiled bytecode, as after `pip install`."""


def probe(python, module, header, *arguments):
    """The figures of one process, with an empty cache and no settings."""
    with tempfile.TemporaryDirectory() as home:
        folders = dict.fromkeys(("ABPVIEW_HOME", "XDG_CONFIG_HOME", "_MNE_FAKE_HOME_DIR"), home)
        done = subprocess.run(
            [python, "-m", f"tests.benchmarks.{module}", header, *arguments],
            env=os.environ | folders | BYTECODE | {"LAUNCHED_AT": str(time.time())},
            cwd=Path(__file__).parents[2],
            capture_output=True,
            text=True,
            timeout=1800,
            check=False,
        )
    lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
    if not lines:
        sys.exit(f"{module} {' '.join(arguments)} gave no figures:\n{done.stderr}")
    return json.loads(lines[-1])


def own(hours, extent):
    return probe(sys.executable, "viewer_own", long_record(hours), extent)


def launch_s(start):
    """The median of three, after one that compiles and fills the system's file cache."""
    return statistics.median([start("launch")["launch s"] for _ in range(4)][1:])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peer", metavar="PYTHON", help="the interpreter that has mne-qt-browser")
    parser.add_argument("--skip-240", action="store_true", help="do not analyse the 240 h record")
    arguments = parser.parse_args()

    launches = {hours: launch_s(partial(own, hours)) for hours in (2.4, 24, 240)}
    print(
        "launch:", ", ".join(f"{hours} h {seconds:.2f} s" for hours, seconds in launches.items()), flush=True
    )
    ours, peers = own(24, "all") | {"launch s": launches[24]}, {}
    if arguments.peer:
        peer = partial(probe, arguments.peer, "viewer_peer", long_record(24))
        peer_launch_s = launch_s(partial(peer, "plain"))
        peers = {setting: peer(setting, "all") for setting in PEER_SETTINGS}
        peers["plain"]["launch s"] = peer_launch_s
    print(f"\n{'24 h':30}{'abpview':>10}", *(f"{setting:>10}" for setting in peers), "  best peer / abpview")
    for name, value in ours.items():
        theirs = [figures[name] for figures in peers.values() if name in figures]
        ratio = f"{min(theirs) / value:8.1f}" if theirs else ""
        print(f"{name:30}{value:10.2f}", *(f"{each:10.2f}" for each in theirs), ratio, flush=True)
    if not arguments.skip_240:
        print("\n240 h")
        for name, value in own(240, "visit").items():
            print(f"{name:30}{value:10.2f}")


if __name__ == "__main__":
    main()
