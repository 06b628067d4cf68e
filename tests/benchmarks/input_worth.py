"""What each input of the `vnet` method is worth: its level network, trained again without that input.

    python -m tests.benchmarks.input_worth TRAINING_PATH... --validation PATH

Prints the mean absolute error on the validation beats, as a share of the held cuff's, over the mixture of
intervals, cuff errors and hindsight that training uses.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import keras
import numpy as np

from abpview.imputation.levels.evidence import COLUMNS, ECG_COLUMNS, kind_of
from abpview.training.request import Request
from abpview.training.vnet.episodes import READINGS
from abpview.training.vnet.level_network import level_network, predicted
from abpview.training.vnet.levels import LevelTrainer
from abpview.training.vnet.trainer import gather

KINDS = dict.fromkeys(map(kind_of, COLUMNS))
LEFT_OUT = {
    "nothing": (),
    **{kind: [name for name in COLUMNS if kind_of(name) == kind] for kind in KINDS},
    "all that needs the ECG": ECG_COLUMNS,
    "every change in the signals": COLUMNS,
}


class Without(LevelTrainer):
    """A column whose gain is zero tells the network nothing."""

    left_out = ()

    def scales(self):
        scales = super().scales()
        return replace(scales, gain=scales.gain * ~np.isin(COLUMNS, self.left_out))


def shares_of_held_cuff(trainer):
    batch = trainer.episodes(held=True).draw(4000, np.random.default_rng(1))
    estimate = np.mean(predicted(batch, trainer.network(batch["beat"]))[0], axis=0)
    moved, usable = batch["moved"][..., READINGS:], batch["usable"] > 0
    return np.abs(estimate - moved)[usable].mean(axis=(0, 2)) / np.abs(moved)[usable].mean(axis=(0, 2))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--validation", type=Path, required=True)
    parser.add_argument("--epochs", type=int, default=4)
    arguments = parser.parse_args()
    request = Request("vnet", tuple(arguments.paths), (arguments.validation,), epochs=arguments.epochs)
    trainer = Without(None)
    for held, corpus in enumerate(request.corpora(silent, needs_ecg=False)):
        gather(corpus, trainer, bool(held), seed=0)
    print(f"{'Left out':30} systolic diastolic mean")
    for title, columns in LEFT_OUT.items():
        keras.utils.set_random_seed(0)
        trainer.network, trainer.left_out = level_network(), columns
        trainer.fit(3e-3, request, silent)
        print(f"{title:30}", *(f"{share:8.3f}" for share in shares_of_held_cuff(trainer)), flush=True)


def silent(progress):
    pass


if __name__ == "__main__":
    main()
