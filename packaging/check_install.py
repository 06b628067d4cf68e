"""Use an installed `abpview` as a new user would: outside the checkout, with no Python on the PATH.

    .venv/bin/python packaging/check_install.py PROGRAM [RECORD] [--trains]

Without a RECORD, a simulated patient is written for the purpose.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import wfdb
from PIL import Image
from pypdf import PdfReader

import abpview
from abpview.records.simulation import simulate

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.recordings import write_record


def expect(holds: object, what: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


def check(program: Path, record: Path, scratch: Path, trains: bool) -> None:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment |= {"PATH": str(scratch), "ABPVIEW_HOME": str(scratch), "QT_QPA_PLATFORM": "offscreen"}

    def run(*arguments: object, code: int = 0) -> subprocess.CompletedProcess[str]:
        command = [str(word) for word in (program, *arguments)]
        done = subprocess.run(
            command, cwd=scratch, env=environment, capture_output=True, text=True, timeout=900
        )
        if done.returncode != code or "Traceback" in done.stderr:
            raise SystemExit(f"FAILED: {' '.join(command)} ended with {done.returncode}\n{done.stderr}")
        return done

    expect(abpview.__version__ in run("--version").stdout, "it knows its version")
    expect("report" in run("--help").stdout, "every command can be imported")
    expect(json.loads(run("info", record, "--json").stdout)["channels"]["ppg"], "it finds the PPG")

    run("impute", record, "--out", ".")
    written = wfdb.rdrecord(str(next(scratch.glob("*_imputed.hea")).with_suffix("")))
    wave, expected = written.p_signal[:, 0], abpview.impute(abpview.open_record(record)).abp
    expect("method: vnet" in written.comments, "it imputes with the shipped V-Net")
    expect(np.isfinite(wave).mean() > 0.5, "it answers most of the record")
    expect(np.allclose(wave, expected, atol=0.05, equal_nan=True), "its pressures are the checkout's")

    run("snapshot", record, "--at", 40, "--out", "window.png")
    with Image.open(scratch / "window.png") as picture:
        expect(len(set(picture.convert("RGB").tobytes())) > 100, "it draws the window")
    run("report", record, "--out", "report.pdf")
    expect("Trends" in PdfReader(scratch / "report.pdf").pages[0].extract_text(), "it writes a report")

    if trains:
        for seed in range(4):
            write_record(simulate(seed=seed, duration_s=200), scratch / "patients", f"patient{seed}")
        run("train", "quality", "patients", "--epochs", 1, "--out", "trained.onnx")
        expect((scratch / "trained.onnx").stat().st_size, "it trains a model")
    else:
        said = run("train", "quality", code=1).stderr
        expect("`train` extra" in said or "without training" in said, "training says what it lacks")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("record", type=Path, nargs="?")
    parser.add_argument("--trains", action="store_true", help="the install has TensorFlow")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ABPVIEW_HOME"] = str(Path(folder, "checkout"))
        record = arguments.record or write_record(abpview.demo_record(), Path(folder, "records"), "demo")
        check(arguments.program.absolute(), record.absolute(), Path(folder), arguments.trains)


if __name__ == "__main__":
    main()
