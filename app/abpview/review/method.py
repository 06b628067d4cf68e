"""What "imputed" means in events, measures, reports and exports: the method, its model and its readings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from abpview.analysis.settings import CUFF_LINE, HELD_CUFF, baselines_of

if TYPE_CHECKING:
    from abpview.analysis.pipeline import Analysis

_ORIGINS = {
    "measured": "measured by a cuff",
    "typed": "typed in or corrected by the user",
    "derived": "derived from the arterial line, not measured by a cuff",
    "simulated": "simulated",
}


def reviewed_method(methods: Sequence[str]) -> str:
    """The first method that is no baseline; failing that, the first baseline."""
    others = [method for method in methods if method not in (HELD_CUFF, CUFF_LINE)]
    return (*others, *methods, HELD_CUFF)[0]


def is_hindsight(method: str) -> bool:
    """Whether the method uses later cuff readings."""
    return CUFF_LINE in baselines_of([method])


def method_title(method: str) -> str:
    from abpview.imputation.registry import METHODS  # Slow, and the window starts without it.

    return METHODS[method].title


def model_text(analysis: "Analysis", kind: str) -> str:
    """The name and the digest of the model behind a method, or behind `quality`."""
    model = analysis.models.get(kind)
    return f"{model.card.name} {model.key}" if model else "none"


def cuff_origin(analysis: "Analysis") -> str:
    return "; ".join(_ORIGINS[source] for source in analysis.cuffs.sources) or "none"
