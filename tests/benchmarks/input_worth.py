"""What each input of the `vnet` method is worth: its level network, trained again without that input.

    python -m tests.benchmarks.input_worth TRAINING_PATH... --validation PATH

Prints the mean absolute error on the validation beats, as a share of the held cuff's.
"""

import argparse
from pathlib import Path

import keras
import numpy as np

from abpview.imputation.beat_table import ARRIVALS, COLUMNS, KINDS
from abpview.imputation.change import CHANNELS
from abpview.training.request import Request
from abpview.training.vnet.networks import build_networks
from abpview.training.vnet.trainer import fit_levels, prepared

LEFT_OUT = {
    "nothing": set(),
    **KINDS,
    "all that needs the ECG": {*ARRIVALS, "log_qrs", "log_rr", "paired"},
    "the reading before the last": {name for name in CHANNELS if name.startswith("earlier")},
    "both signals": {*COLUMNS, "paired", "trust"},
}


class Without:
    """Pools whose rows have some channels at zero."""

    def __init__(self, pools, names):
        self.pools = pools
        self.kept = np.array([channel.split(":")[0] not in names for channel in CHANNELS])

    def __len__(self):
        return len(self.pools)

    def draw(self, size, rng):
        rows = self.pools.draw(size, rng)
        return rows | {"change": rows["change"] * self.kept}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--validation", type=Path, required=True)
    parser.add_argument("--epochs", type=int, default=5)
    arguments = parser.parse_args()
    request = Request("vnet", tuple(arguments.paths), (arguments.validation,), epochs=arguments.epochs)
    rng = np.random.default_rng(0)
    learned, held = (
        prepared(part, "given", rng, silent, augmented=False).levels for part in request.examples(silent)
    )
    print(f"{'Left out':30} systolic diastolic mean")
    for title, names in LEFT_OUT.items():
        keras.utils.set_random_seed(0)
        network = build_networks().levels
        fit_levels(network, Without(learned, names), Without(held, names), 3e-3, request, silent)
        rows = Without(held, names).draw(100_000, np.random.default_rng(1))
        moved = np.mean(network(rows["change"].astype(np.float32))[1:], axis=0)
        shares = np.abs(moved - rows["moved"]).mean(axis=0) / np.abs(rows["moved"]).mean(axis=0)
        print(f"{title:30}", *(f"{share:8.3f}" for share in shares), flush=True)


def silent(progress):
    pass


if __name__ == "__main__":
    main()
