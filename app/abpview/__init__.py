"""Arterial pressure imputed from ECG, pulse oximeter and cuff.

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING

from abpview.base.errors import AbpviewError
from abpview.base.version import __version__

if TYPE_CHECKING:
    from abpview.api import (
        Evaluation,
        Imputation,
        Record,
        demo_record,
        evaluate,
        impute,
        open_record,
    )

__all__ = [
    "AbpviewError",
    "Evaluation",
    "Imputation",
    "Record",
    "__version__",
    "demo_record",
    "evaluate",
    "impute",
    "open_record",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> object:
    """Load the API on first use: every command and the window import this package as they start."""
    if name not in __all__:
        raise AttributeError(f"module 'abpview' has no attribute '{name}'")
    return getattr(import_module("abpview.api"), name)


def __dir__() -> list[str]:
    return __all__
