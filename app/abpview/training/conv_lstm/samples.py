"""The samples of the Conv1D-LSTM paper, two cardiac cycles each, and its measure of a model on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abpview.base.errors import TrainingError
from abpview.imputation.methods.conv_lstm import INPUTS, cycles_of
from abpview.models.model import Model
from abpview.signals.signal import Floats, Ints
from abpview.training.appraisal import by_pressure, mean_absolute
from abpview.training.corpus import Example
from abpview.training.fitting import Batch

_SYSTOLIC, _DIASTOLIC, _PULSE = (90, 200), (50, 110), (20, 70)
_MOST_SCORED = 20_000


@dataclass(frozen=True, eq=False)
class CycleSamples:
    inputs: dict[str, Floats]
    """In float16."""
    levels: Floats
    """True systolic and diastolic pressure."""

    def __len__(self) -> int:
        return len(self.levels)

    def batch(self, rows: Ints) -> Batch:
        return {
            name: x[rows].astype(np.float32) for name, x in (self.inputs | {"levels": self.levels}).items()
        }


def samples_of(examples: Sequence[Example]) -> CycleSamples:
    """Pairs of cycles that do not overlap, within the paper's limits of pressure."""
    parts: list[dict[str, Floats]] = []
    for example in examples:
        stretch = example.stretch
        pulses = np.arange(1, len(stretch.pulses), 2)
        levels = (example.levels[pulses - 1, :2] + example.levels[pulses, :2]) / 2
        wanted = stretch.faults(with_ecg=True)[stretch.pulses.peak[pulses]] == 0
        for values, (low, high) in zip(
            (*levels.T, -np.diff(levels)[:, 0]), (_SYSTOLIC, _DIASTOLIC, _PULSE), strict=True
        ):
            wanted &= (values >= low) & (values <= high)
        cycles = cycles_of(stretch, pulses[wanted])
        parts.append(
            {name: x.astype(np.float16) for name, x in cycles.inputs.items()}
            | {"levels": levels[cycles.pulses // 2]}
        )
    whole = {name: np.concatenate([part[name] for part in parts]) for name in (*INPUTS, "levels")}
    if len(whole["levels"]) < 10:
        raise TrainingError("Too few beats have pressures within the limits of the Conv1D-LSTM paper.")
    return CycleSamples({name: whole[name] for name in INPUTS}, whole["levels"])


def paper_figures(model: Model, samples: CycleSamples, rows: Ints, usual: Floats) -> dict[str, Any]:
    """Errors on some of `rows`, beside those of always answering the `usual` pressures."""
    rows = rows[:: -(-len(rows) // _MOST_SCORED)]
    batches = (samples.batch(part) for part in np.array_split(rows, -(-len(rows) // 256)))
    found = np.vstack([model.run({name: batch[name] for name in INPUTS})[0] for batch in batches])
    true = samples.levels[rows]
    return {
        "samples": len(rows),
        "mae": mean_absolute(found - true),
        "sd": by_pressure((found - true).std(axis=0)),
        "constant_guess_mae": mean_absolute(usual - true),
    }
