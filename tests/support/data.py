"""Where tests and benchmarks find the real recordings, which live outside the project."""

import os
from pathlib import Path

_BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[3] / "shared" / "data"

DATA = Path(os.environ.get("ABPVIEW_DATA") or _BESIDE_THE_CHECKOUT).absolute()
"""The folder that `ABPVIEW_DATA` names, or else `../shared/data`. It may not exist."""
