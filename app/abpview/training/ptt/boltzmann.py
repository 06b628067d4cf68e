"""Restricted Boltzmann machines, trained by one step of contrastive divergence."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from abpview.signals.signal import Floats

_BATCH = 20
_MOMENTUM = 0.9
_WEIGHT_DECAY = 0.0002


@dataclass(frozen=True, eq=False)
class Machine:
    weights: Floats
    visible_bias: Floats
    hidden_bias: Floats
    gaussian: bool
    """Whether the visible units are real numbers of unit variance, rather than probabilities."""

    def hidden(self, visible: Floats) -> Floats:
        return expit(visible @ self.weights + self.hidden_bias)

    def visible(self, hidden: Floats) -> Floats:
        drive = hidden @ self.weights.T + self.visible_bias
        return drive if self.gaussian else expit(drive)


def pretrain(
    data: Floats, units: int, rate: float, epochs: int, gaussian: bool, rng: np.random.Generator
) -> Machine:
    """A machine with `units` hidden units that has learned the rows of `data`."""
    parts = rng.normal(0, 0.1, (data.shape[1], units)), np.zeros(data.shape[1]), np.zeros(units)
    machine, speeds = Machine(*parts, gaussian), [np.zeros_like(part) for part in parts]
    for _ in range(epochs):
        for rows in np.array_split(rng.permutation(len(data)), -(-len(data) // _BATCH)):
            seen = data[rows]
            hidden = machine.hidden(seen)
            dreamed = machine.visible((rng.random(hidden.shape) < hidden).astype(float))
            hidden_again = machine.hidden(dreamed)
            gradients = (
                (seen.T @ hidden - dreamed.T @ hidden_again) / len(rows) - _WEIGHT_DECAY * machine.weights,
                (seen - dreamed).mean(axis=0),
                (hidden - hidden_again).mean(axis=0),
            )
            for part, speed, gradient in zip(parts, speeds, gradients, strict=True):
                speed[:] = _MOMENTUM * speed + rate * gradient
                part[:] += speed
    return machine
