"""Labelled cells to learn from, and their split by patient."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from abpview.base.errors import TrainingError
from abpview.signals.signal import Bools, Floats

LEAST_LABELS = 40
LEAST_PER_CLASS = 4
HELD_OUT_SHARE = 0.3
_SPLITS_TRIED = 200


@dataclass(frozen=True, eq=False)
class Examples:
    cells: Floats
    """Shape (n, 400): conditioned PPG."""
    valid: Bools
    targets: Floats
    """The score to learn, from 0 to 1."""
    patients: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.valid)

    def take(self, rows: NDArray) -> "Examples":
        return Examples(*(getattr(self, entry.name)[rows] for entry in fields(self)))

    @staticmethod
    def join(parts: Sequence["Examples"]) -> "Examples":
        return Examples(
            *(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Examples))
        )


def what_is_missing(valid: Bools, patients: NDArray[np.str_]) -> list[str]:
    """What these labels lack before a model can be trained and tested on them."""
    missing = []
    if len(valid) < LEAST_LABELS:
        missing.append(f"{LEAST_LABELS - len(valid)} more labels (valid or invalid)")
    for name, members in (("valid", valid), ("invalid", ~valid)):
        if (short := LEAST_PER_CLASS - int(members.sum())) > 0:
            missing.append(f"{short} more labelled {name}")
    if len(set(patients)) < 2:
        missing.append("labels from at least two patients, so that one can be held out")
    elif not missing and _held_out(valid, patients, seed=0) is None:
        missing.append("both valid and invalid labels from more patients, so that both can be held out")
    return missing


def split_by_patient(examples: Examples, seed: int = 0) -> tuple[Examples, Examples]:
    """70% of the patients to train on and 30% held out, with both classes on each side."""
    missing = what_is_missing(examples.valid, examples.patients)
    held_out = None if missing else _held_out(examples.valid, examples.patients, seed)
    if held_out is None:
        raise TrainingError(f"Training needs {'; '.join(missing) or 'labels from more patients'}.")
    return examples.take(~held_out), examples.take(held_out)


def _held_out(valid: Bools, patients: NDArray[np.str_], seed: int) -> Bools | None:
    names, index = np.unique(patients, return_inverse=True)
    count = max(round(HELD_OUT_SHARE * len(names)), 1)
    for attempt in range(_SPLITS_TRIED):
        # Ordered by digest, so that most patients stay on their side as more are labelled.
        digests = [hashlib.sha256(f"{seed} {attempt} {name}".encode()).hexdigest() for name in names]
        held_out = np.isin(index, np.argsort(digests)[:count])
        if all(side.any() and not side.all() for side in (valid[held_out], valid[~held_out])):
            return held_out
    return None
