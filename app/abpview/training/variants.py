"""A request for a method whose paper compares several forms of it."""

from dataclasses import dataclass
from typing import Any

from abpview.training.corpus import Example
from abpview.training.request import Request


@dataclass(frozen=True)
class VariantRequest(Request):
    variant: str = ""
    """Empty for the usual form."""

    def provenance(self, learned: list[Example], held: list[Example], *flags: str) -> dict[str, Any]:
        return super().provenance(
            learned, held, *flags, *(("--variant", self.variant) if self.variant else ())
        )
