"""Fonts for a PDF: DejaVu Sans, which comes with matplotlib, and the system's for other scripts."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import matplotlib
from fpdf import FPDF
from matplotlib.ft2font import FT2Font

FAMILY = "dejavu"
_SHIPPED = Path(matplotlib.get_data_path(), "fonts", "ttf")
_FILES = {"": _SHIPPED / "DejaVuSans.ttf", "B": _SHIPPED / "DejaVuSans-Bold.ttf"}


class Fonts:
    """Adds fonts to a document as its text needs them."""

    def __init__(self, pdf: FPDF) -> None:
        self._pdf = pdf
        for style, path in _FILES.items():
            pdf.add_font(FAMILY, style, path)
        self._drawable = {ord("\n"), *(_characters(_FILES[""]) & _characters(_FILES["B"]))}
        self._sought: set[int] = set()
        self._fallbacks: list[str] = []

    def printable(self, text: str) -> str:
        """`text`, with a character that no font has written as its code, so that none is lost unseen."""
        text = "\n".join(text.splitlines()).replace("\t", " ")
        lacking = set(map(ord, text)) - self._drawable
        self._seek({code for code in lacking - self._sought if unicodedata.category(chr(code))[0] != "C"})
        return text.translate({code: f"[U+{code:04X}]" for code in lacking - self._drawable})

    def _seek(self, wanted: set[int]) -> None:
        self._sought |= wanted
        for path in _system_fonts() if wanted else ():
            if wanted & _characters(path):
                name = f"fallback{len(self._fallbacks)}"
                self._pdf.add_font(name, "", path)
                self._fallbacks.append(name)
                self._pdf.set_fallback_fonts(self._fallbacks, exact_match=False)
                self._drawable |= {code for code in _characters(path) if code >= ord(" ")}
            if wanted <= self._drawable:
                return


def _system_fonts() -> Iterator[Path]:
    from matplotlib.font_manager import findSystemFonts

    paths = sorted(map(Path, findSystemFonts()), key=lambda path: ("bold" in path.name.lower(), path))
    return (path for path in paths if "lastresort" not in path.name.lower())


@cache
def _characters(path: Path) -> frozenset[int]:
    """Empty for a file that cannot be read, or that holds pictures and no outlines."""
    try:
        font = FT2Font(str(path))
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
