"""Several raters: how well they agree, and the one verdict that training takes from them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from abpview.labelling.examples import Examples, what_is_missing
from abpview.labelling.labels import DECIDED, SETTLED, Label, Place, Verdict
from abpview.labelling.store import Answers, LabelStore
from abpview.signals.conditioning import CELL


@dataclass(frozen=True)
class Agreement:
    """Two raters, on the windows that both called valid or invalid."""

    first: str
    second: str
    windows: int
    percent: float | None
    """None without a window in common."""
    kappa: float | None
    """Cohen's kappa; None too if both always gave the same one verdict."""
    unsettled: tuple[Place, ...]
    """Their disagreements that nobody has settled."""

    @property
    def cells(self) -> tuple[str, ...]:
        """A row under `AGREEMENT_COLUMNS`."""
        percent = "–" if self.percent is None else f"{self.percent:.1f}%"
        kappa = "–" if self.kappa is None else f"{self.kappa:.3f}"
        return self.first, self.second, str(self.windows), percent, kappa, str(len(self.unsettled))


AGREEMENT_COLUMNS = ("Rater", "Other rater", "Windows", "Agreement", "Kappa", "To settle")


def rater_names(answers: Answers) -> list[str]:
    return sorted({rater for said in answers.values() for rater in said} - {SETTLED}, key=str.casefold)


def agreement(answers: Answers, first: str, second: str) -> Agreement:
    shared = {
        place: said
        for place, said in answers.items()
        if said.get(first) in DECIDED and said.get(second) in DECIDED
    }
    if not shared:
        return Agreement(first, second, 0, None, None, ())
    a, b = (np.array([said[rater] is Verdict.VALID for said in shared.values()]) for rater in (first, second))
    observed = float(np.mean(a == b))
    chance = float(a.mean() * b.mean() + (1 - a.mean()) * (1 - b.mean()))
    kappa = (observed - chance) / (1 - chance) if chance < 1 else None
    unsettled = tuple(
        place
        for place, said in shared.items()
        if said[first] != said[second] and said.get(SETTLED, Verdict.SKIPPED) is Verdict.SKIPPED
    )
    return Agreement(first, second, len(shared), 100 * observed, kappa, unsettled)


def agreements(answers: Answers) -> list[Agreement]:
    """One for every pair of raters."""
    return [agreement(answers, *pair) for pair in combinations(rater_names(answers), 2)]


def consensus(said: Mapping[str, Verdict]) -> bool | None:
    """Whether a window is valid: as settled, or else by majority. None for a tie or no decision."""
    settled = said.get(SETTLED, Verdict.SKIPPED)
    votes = list(said.values()) if settled is Verdict.SKIPPED else [settled]
    lead = votes.count(Verdict.VALID) - votes.count(Verdict.INVALID)
    return lead > 0 if lead else None


def missing_for_training(store: LabelStore) -> list[str]:
    """What the stored labels lack before a model can be trained on them. No samples are read."""
    agreed = {place: consensus(said) for place, said in store.answers().items()}
    decided = [place for place, valid in agreed.items() if valid is not None]
    patients = store.patients()
    return what_is_missing(
        np.array([agreed[place] for place in decided], bool),
        np.array([patients[place] for place in decided], str),
    )


def examples_from(labels: Sequence[Label]) -> Examples:
    """One example for each window on which there is a consensus."""
    windows = {label.window.place: label.window for label in labels}
    answers: Answers = defaultdict(dict)
    for label in labels:
        answers[label.window.place][label.rater] = label.verdict
    decided = [
        (windows[place], valid)
        for place in sorted(answers)
        if (valid := consensus(answers[place])) is not None
    ]
    cells = np.array([window.samples for window, _ in decided], np.float32).reshape(-1, CELL)
    valid_ones = np.array([valid for _, valid in decided], bool)
    patients = np.array([window.patient for window, _ in decided], str)
    return Examples(cells, valid_ones, valid_ones.astype(np.float32), patients)
