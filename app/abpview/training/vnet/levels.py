"""Gathers the level network's training data, and trains it."""

from typing import Any

import numpy as np

from abpview.imputation.levels.channels import Scales
from abpview.imputation.levels.inputs import Extra
from abpview.imputation.standardising import card_number
from abpview.models.card import Card
from abpview.training.corpus import Example
from abpview.training.finishing import effort
from abpview.training.fitting import Batch, cosine_adam, fit
from abpview.training.progress import Report
from abpview.training.request import Request
from abpview.training.vnet.episodes import BEATS, Episodes
from abpview.training.vnet.level_network import blurred, level_loss, level_network
from abpview.training.vnet.parts import EPOCHS, WEIGHT_DECAY, plan_for
from abpview.training.vnet.tracks import Tracks

_MOST_BEATS = 900_000
"""About 200 hours, and 1 GB. Of more than that, a fair sample is kept."""
_BATCH, _MOST_STEPS = 48, 200
_VALIDATION_BATCHES = 60
_EPOCHS_FROM_NOTHING = 50
_FAMILIAR_SHARE = 0.99


class LevelTrainer:
    """With a `base`, the card of a model to fine-tune, the inputs stay scaled as that model had them."""

    oldest_s = 900
    """The age of a reading up to which the model is tried."""

    def __init__(self, extra: Extra | None, base: Card | None = None) -> None:
        self._extra, self._base = extra, base
        self._tracks = {False: Tracks(_MOST_BEATS), True: Tracks(_MOST_BEATS // 4)}
        self.network = level_network(extra)
        self.inputs, self.outputs = self.network.inputs, self.network.outputs

    def add(self, example: Example, pool: int, held: bool, rng: np.random.Generator) -> None:
        """`held` says that the example is for validation."""
        self._tracks[held].add(example, pool, rng)

    def has_rows(self, held: bool) -> bool:
        return len(self._tracks[held].beats) > 0 and len(self._tracks[held].readings) > 0

    def episodes(self, held: bool) -> Episodes:
        return Episodes(self._tracks[held], self.scales(), self._extra)

    def fit(self, rate: float, request: Request, report: Report) -> dict[str, Any]:
        """Returns the effort, for the card."""
        learned, held = self.episodes(False), self.episodes(True)
        steps, checks = (len(self._tracks[part].beats) // (_BATCH * BEATS) + 1 for part in (False, True))
        epochs = EPOCHS if self._base else _EPOCHS_FROM_NOTHING
        plan = plan_for("level network", min(steps, _MOST_STEPS), request, epochs)

        def draw(rng: np.random.Generator) -> Batch:
            return blurred(learned.draw(_BATCH, rng), rng)

        rng = np.random.default_rng(0)
        validation = [held.draw(_BATCH, rng) for _ in range(min(checks, _VALIDATION_BATCHES))]
        optimizer = cosine_adam(rate, plan, WEIGHT_DECAY)
        return effort(fit(self.network, optimizer, level_loss, draw, validation, plan, report), plan, _BATCH)

    def parameters(self) -> dict[str, Any]:
        """What inference must know of the training data, for the card."""
        scales, rows = self.scales(), self._tracks[False].readings["row"]
        familiar = float(np.quantile(scales.strangeness(rows[:: len(rows) // 20_000 + 1]), _FAMILIAR_SHARE))
        if self._base:
            familiar = max(familiar, card_number(self._base, "familiar_up_to"))
        uncalibrated = {"cuff_band_factor": 1.0, "chance_factor": 1.0}
        return {"familiar_up_to": round(familiar, 3)} | uncalibrated | scales.parameters()

    def scales(self) -> Scales:
        return Scales.of(self._base) if self._base else self._tracks[False].scales()
