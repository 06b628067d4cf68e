"""The colours of the window and the report: one fixed colour and line pattern per method.

Hues follow Okabe and Ito's set for colour-blind readers, lightened or darkened to keep their contrast
with the background. Colour is never the only cue: each method also has a dash pattern.
"""

import zlib
from dataclasses import dataclass
from typing import NamedTuple


class _Style(NamedTuple):
    light: str
    dark: str
    dashes: tuple[float, ...]


_METHODS = {
    "vnet": _Style("#0068ad", "#5cbcf6", ()),
    "vnet-hindsight": _Style("#6a00c8", "#a66bff", (16, 4)),
    "ppg-scaling": _Style("#947000", "#ecd64b", (5, 3)),
    "cuff-hold": _Style("#5d6773", "#a9b3bf", (2, 4)),
    "cuff-line": _Style("#06332a", "#c9ffe8", (6, 4, 1, 4)),
    "vnet-paper": _Style("#6a4fc4", "#b5a3ff", (10, 3)),
    "vnet-drugs": _Style("#007a5a", "#3fd6a7", (10, 3, 2, 3)),
    "lstm": _Style("#a8447f", "#eb9cc8", (2, 2)),
    "ptt-regression": _Style("#a85a00", "#f5a742", (7, 3, 2, 3, 2, 3)),
    "ptt-rbm": _Style("#6b4a32", "#d9b99b", (7, 7)),
    "conv-lstm": _Style("#1f3a68", "#d5e4ff", (14, 4, 4, 4)),
}
_SPARE = (_Style("#4d6b00", "#b7dd5e", (4, 2, 1, 2)), _Style("#00707f", "#7fe3ee", (12, 6)))


def _style(method: str) -> _Style:
    return _METHODS.get(method) or _SPARE[zlib.crc32(method.encode()) % len(_SPARE)]


def method_dashes(method: str) -> tuple[float, ...]:
    """Lengths of dash and space in turn, in line widths; empty for a solid line."""
    return _style(method).dashes


@dataclass(frozen=True)
class Palette:
    """Colours as `#rrggbb`."""

    name: str
    window: str
    canvas: str
    """Behind plots, lists and text fields."""
    raised: str
    """Buttons and headers."""
    border: str
    grid: str
    text: str
    muted: str
    accent: str
    warning: str
    good: str
    bad: str
    ecg: str
    ppg: str
    abp: str
    """The true arterial pressure. No estimate has this colour."""
    cuff: str
    drug: str

    def method(self, name: str) -> str:
        """The colour of an imputation method, whether or not it is listed here."""
        style = _style(name)
        return style.dark if self.name == "dark" else style.light


LIGHT = Palette(
    name="light",
    window="#eef1f5",
    canvas="#ffffff",
    raised="#fafbfd",
    border="#c8cfd9",
    grid="#e6eaef",
    text="#18202b",
    muted="#5a6574",
    accent="#1565c0",
    warning="#9a5b00",
    good="#00795c",
    bad="#c2361f",
    ecg="#14753b",
    ppg="#00747f",
    abp="#cc2a36",
    cuff="#18202b",
    drug="#8e3fa8",
)
DARK = Palette(
    name="dark",
    window="#161b22",
    canvas="#0b0e13",
    raised="#232a34",
    border="#333c49",
    grid="#1b212b",
    text="#e8edf3",
    muted="#96a1b0",
    accent="#4c9aff",
    warning="#f5b83d",
    good="#3fc79a",
    bad="#ff7b63",
    ecg="#5fdc87",
    ppg="#55dcd5",
    abp="#ff6b6b",
    cuff="#e8edf3",
    drug="#d59bf0",
)
PALETTES = {palette.name: palette for palette in (DARK, LIGHT)}
