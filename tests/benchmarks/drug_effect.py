"""Whether `vnet-drugs` learns from the rates, on simulated patients. It says nothing about real ones.

    python -m tests.benchmarks.drug_effect FOLDER

Writes the patients and the models to FOLDER, and prints the errors on those that neither training saw.
"""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from abpview.cli.main import run
from tests.support.drug_patients import beat_errors, drug_patient, with_shuffled_rates
from tests.support.recordings import write_record

SEEDS = {"train": range(20), "validation": range(100, 105), "test": range(200, 210)}
EPOCHS = 10


def trained(folder, method):
    """Both methods start from the shipped `vnet`, and get the same patients and epochs."""
    out = folder / f"{method}.onnx"
    paths = [str(folder / "train"), "--validation", str(folder / "validation")]
    with redirect_stdout(sys.stderr):
        code = run(["train", method, *paths, "--from", "vnet", "--epochs", str(EPOCHS), "--out", str(out)])
    if code:
        sys.exit(code)
    return out


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    patients = {part: [drug_patient(seed, 450) for seed in seeds] for part, seeds in SEEDS.items()}
    for part, records in patients.items():
        for record in records:
            write_record(record, folder / part)
    tested, with_drugs = patients["test"], trained(folder, "vnet-drugs")
    shipped, held = beat_errors(tested, "vnet", "vnet")
    rows = {
        "Held cuff": held,
        "`vnet` as shipped": shipped,
        "`vnet`, fine-tuned without the rates": beat_errors(tested, "vnet", trained(folder, "vnet"))[0],
        "`vnet-drugs`": beat_errors(tested, "vnet-drugs", with_drugs)[0],
        "`vnet-drugs`, rates shuffled": beat_errors(with_shuffled_rates(tested), "vnet-drugs", with_drugs)[0],
    }
    print("| | Beats | MAE | Mean pressure: bias (limits of agreement) |\n|---|---|---|---|")
    for title, errors in rows.items():
        mae = " / ".join(f"{value:.1f}" for value in np.abs(errors).mean(axis=0))
        bias, half = errors[:, 2].mean(), 1.96 * errors[:, 2].std()
        print(
            f"| {title} | {len(errors):,} | {mae} | {bias:+.1f} ({bias - half:+.1f} to {bias + half:+.1f}) |"
        )


if __name__ == "__main__":
    main()
