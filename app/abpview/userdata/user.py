"""The name under which labels and notes are kept."""

import getpass

from abpview.userdata.settings import read_setting, write_setting

_KEY = "rater"


def user_name() -> str:
    """The name that the user chose, or else their login name."""
    try:
        return read_setting(_KEY, "") or getpass.getuser()
    except (OSError, KeyError, ImportError):  # An account without a name, as in some containers.
        return "rater"


def set_user_name(name: str) -> None:
    write_setting(_KEY, name)
