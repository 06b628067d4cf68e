"""Users' text in CSV cells, kept from running as a formula in a spreadsheet."""

_GUARD = "'"
_FORMULA_STARTS = ("=", "+", "-", "@")


def guard_text(text: str) -> str:
    """`text` as a cell that stays text. Not for numbers: a minus sign would be guarded too."""
    return _GUARD + text if _needs_guard(text) else text


def unguard_text(cell: str) -> str:
    """The text that `guard_text` was given."""
    return cell[1:] if cell.startswith(_GUARD) and _needs_guard(cell[1:]) else cell


def _needs_guard(text: str) -> bool:
    # Text that already looks guarded gets one more guard, so that it reads back unchanged.
    bare = text.lstrip(_GUARD)
    return bare.startswith(("\t", "\r", "\n")) or bare.lstrip().startswith(_FORMULA_STARTS)
