"""The columns that the user has chosen, kept in the settings under a digest of the table's headings."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from abpview.base.errors import StoreError
from abpview.userdata.settings import read_setting, write_setting

FORMAT_VERSION = 1
_SETTING = "tables.layouts"


class ColumnUse(NamedTuple):
    meaning: str
    unit: str = ""
    """For a time, its form; for the patient, which one is meant. Empty leaves it to the table."""


def layout_key(kind: str, header: Sequence[str], units: Sequence[str]) -> str | None:
    """None without headings: that two tables are equally wide says nothing of their columns."""
    if not any(header):
        return None
    described = "\n".join([kind, *header, *units]).lower()
    return hashlib.sha256(described.encode(errors="replace")).hexdigest()[:32]


def remembered_layout(key: str) -> list[ColumnUse] | None:
    try:
        kept = _layouts().get(key)
        return None if kept is None else [ColumnUse(str(meaning), str(unit)) for meaning, unit in kept]
    except (TypeError, ValueError) as error:
        raise StoreError("Your saved choice of columns is damaged.") from error


def remember_layout(key: str, uses: Sequence[ColumnUse] | None) -> None:
    """None forgets it. Which patient was meant is never kept, since the next record is another's."""
    layouts = _layouts()
    layouts.pop(key, None)
    if uses is not None:
        layouts[key] = [[use.meaning, "" if use.meaning == "patient" else use.unit] for use in uses]
    write_setting(_SETTING, {"format_version": FORMAT_VERSION, "layouts": layouts} if layouts else None)


def _layouts() -> dict[str, Any]:
    kept: Any = read_setting(_SETTING, None)
    match kept:
        case None:
            return {}
        case {"format_version": int(version)} if version > FORMAT_VERSION:
            raise StoreError("Your choices of columns were saved by a newer abpview; update to use them.")
        case {"format_version": int(), "layouts": dict(layouts)}:
            return layouts
    raise StoreError("Your saved choices of columns are damaged.")
