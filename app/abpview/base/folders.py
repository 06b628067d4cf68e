"""Where shipped resources, the user's data and the cache live."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Labels, notes, settings and trained models. It may not exist yet."""
    home = os.environ.get("ABPVIEW_HOME")
    return Path(home) if home else platformdirs.user_data_path("abpview", appauthor=False)


def cache_folder() -> Path:
    """Whatever can be computed or downloaded again. It may be deleted at any time."""
    home = os.environ.get("ABPVIEW_HOME")
    return Path(home, "cache") if home else platformdirs.user_cache_path("abpview", appauthor=False)


def resources_folder() -> Path:
    """Shipped models and icons: inside the package when installed, beside `app/` in a checkout."""
    package = Path(__file__).resolve().parents[1]
    packed = package / "resources"
    return packed if packed.is_dir() else package.parents[1] / "resources"
