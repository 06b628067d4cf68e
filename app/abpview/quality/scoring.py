"""The quality of each 4 s of PPG, from 0 (unusable) to 1."""

from pathlib import Path

import numpy as np

from abpview.base.errors import ModelError
from abpview.models.library import active_model, load_model
from abpview.models.model import Model
from abpview.quality.features import CHANNELS, INPUT, cell_features, is_flat
from abpview.signals.conditioning import CELL
from abpview.signals.signal import Floats

KIND = "quality"
"""The kind of model, and the name of the one that ships."""

_BATCH = 256


class Scorer:
    """A quality model. A cell is valid if its score is at least `threshold`."""

    def __init__(self, model: Model) -> None:
        model.require(KIND, {INPUT: CHANNELS}, "threshold")
        threshold = model.card.parameters["threshold"]
        if not (isinstance(threshold, int | float) and 0 <= threshold <= 1):
            raise ModelError(f"The card of model '{model.card.name}' is damaged: no threshold from 0 to 1.")
        self.model = model
        self.name = model.card.name
        self.key = model.key
        self.threshold = float(threshold)
        self.keeps_brief = model.card.parameters.get("keeps_brief") is True
        """Whether a lone poor window keeps its estimate. What a user's labels taught is always obeyed."""

    def score(self, ppg: Floats) -> Floats:
        """One score for each whole cell of conditioned PPG: NaN if a sample is missing, 0 if it is flat.

        A score depends on its own cell alone, so the samples stored with a label reproduce it.
        """
        cells = ppg[: len(ppg) // CELL * CELL].reshape(-1, CELL)
        scores = np.full(len(cells), np.nan, np.float32)
        whole = np.flatnonzero(np.isfinite(cells).all(axis=1))
        for first in range(0, len(whole), _BATCH):
            rows = whole[first : first + _BATCH]
            batch = cells[rows]
            scores[rows] = np.where(is_flat(batch), 0, self.model.run({INPUT: cell_features(batch)})[0][:, 0])
        return scores


def load_scorer(model: Model | str | Path | None = None) -> Scorer:
    """A quality model: one already loaded, one by its name or file, or else the one in use."""
    return Scorer(model if isinstance(model, Model) else load_model(model or active_model(KIND)))
