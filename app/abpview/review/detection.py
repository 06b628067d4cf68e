"""Whether hypotension on the arterial line would have been seen without the line, and how soon."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from abpview.base.timetext import duration_text
from abpview.records.events import CuffReading
from abpview.review.episodes import Episode
from abpview.signals.signal import Floats

_TOGETHER_S = 3.0
"""An estimate that falls within a few beats of a reading has merely followed it."""
_IMPUTED_TEXT = {
    "missed": "missed it",
    "withheld": "was withheld",
    "shown_in_hindsight": "shows it in hindsight, which is no warning",
}


@dataclass(frozen=True)
class Detection:
    imputed: Literal["caught", "missed", "withheld", "shown_in_hindsight"]
    """A method that knows later readings never catches anything, and has no `imputed_after_s`."""
    cuff: Literal["caught", "missed", "already_low"]
    """`already_low` when the reading in force at the onset was under the limit."""
    derived: bool = False
    """The readings were taken from the arterial line, not by a cuff."""
    imputed_after_s: float | None = None
    cuff_after_s: float | None = None
    """From the onset until each showed it, if it did."""

    @property
    def lead_s(self) -> float | None:
        """Where both caught it, how much sooner the imputed pressure did; negative when it was later."""
        if self.imputed_after_s is None or self.cuff_after_s is None:
            return None
        return self.cuff_after_s - self.imputed_after_s

    @property
    def text(self) -> str:
        cuff = "the derived cuff" if self.derived else "the cuff"
        if self.lead_s is not None:
            if abs(self.lead_s) < _TOGETHER_S:
                return f"Imputed trace caught it only when {cuff} did"
            order = "before" if self.lead_s > 0 else "after"
            return f"Imputed trace caught it {duration_text(round(abs(self.lead_s)))} {order} {cuff}"
        imputed_did = _caught_text(self.imputed_after_s) or _IMPUTED_TEXT[self.imputed]
        cuff_otherwise = "was already low" if self.cuff == "already_low" else "missed it"
        cuff_did = _caught_text(self.cuff_after_s) or cuff_otherwise
        return f"Imputed trace {imputed_did}; {cuff} {cuff_did}"


def detect(
    episode: Episode,
    imputed: Sequence[Episode],
    estimates: Floats,
    cuffs: Sequence[CuffReading],
    limit: float,
    hindsight: bool,
) -> Detection:
    """`imputed` are the estimate's episodes, and `estimates` its mean pressures during `episode`."""
    onset_s = episode.start_s
    earlier = [cuff for cuff in cuffs if cuff.time_s <= onset_s]
    low_during = [cuff for cuff in cuffs if onset_s < cuff.time_s <= episode.stop_s and cuff.map < limit]
    cuff_did: Literal["caught", "missed", "already_low"] = "missed"
    cuff_after_s = None
    if earlier and earlier[-1].map < limit:
        cuff_did = "already_low"
    elif low_during:
        cuff_did, cuff_after_s = "caught", low_during[0].time_s - onset_s

    derived = any(cuff.source == "derived" for cuff in cuffs)
    overlapping = [other for other in imputed if other.overlaps(episode)]
    if not overlapping:
        withheld = np.isfinite(estimates).mean() < 0.5
        return Detection("withheld" if withheld else "missed", cuff_did, derived, None, cuff_after_s)
    if hindsight:
        return Detection("shown_in_hindsight", cuff_did, derived, None, cuff_after_s)
    # An estimate that was low before the patient was earns no extra lead for it.
    imputed_after_s = max(overlapping[0].start_s - onset_s, 0.0)
    return Detection("caught", cuff_did, derived, imputed_after_s, cuff_after_s)


def _caught_text(after_s: float | None) -> str:
    if after_s is None:
        return ""
    return f"caught it after {duration_text(round(after_s))}" if after_s >= 1 else "caught it at the onset"
