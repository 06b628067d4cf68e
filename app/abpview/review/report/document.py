"""A4 pages of headings, paragraphs, tables and charts. All text is plain, never markup."""

import io
from collections.abc import Sequence
from pathlib import Path

from fpdf import FPDF, FontFace
from fpdf.fonts import TTFFont
from matplotlib.figure import Figure

from abpview.base.files import replacing
from abpview.base.notice import RESEARCH_USE
from abpview.base.palette import LIGHT
from abpview.base.version import __version__
from abpview.review.report.fonts import FAMILY, Fonts

WIDTH_MM = 180
_MARGIN_MM = 15
_LINE_MM = 4.4
_CHART_DPI = 220
_LONGEST_CELL = 400
"""A table's row cannot run over a page."""


class PdfDocument:
    def __init__(self) -> None:
        self._pdf = pdf = _Pages()
        self._fonts = Fonts(pdf)
        pdf.set_margins(_MARGIN_MM, _MARGIN_MM)
        pdf.set_auto_page_break(True, 18)
        pdf.alias_nb_pages("")  # Or a note's own "{nb}" would become the number of pages.
        pdf.c_margin = 0
        pdf.set_creator(f"abpview {__version__}")
        pdf.set_title("Arterial pressure report")
        pdf.set_lang("en")

    def begin(self, title: str, running_title: str) -> None:
        """Start a record, on a page of its own."""
        self._pdf.next_title = self._fonts.printable(running_title)
        self._pdf.add_page()
        self._pdf.start_section(running_title.encode(errors="replace").decode())
        self._write(title, 16, "B", LIGHT.text, 8)

    def heading(self, text: str, keep_mm: float = 25) -> None:
        """It moves to the next page unless `keep_mm` of what follows fits under it."""
        self._pdf.ln(3)
        self.keep(8 + keep_mm)
        self._pdf.start_section(text, level=1)
        self._write(text, 11.5, "B", LIGHT.text, 6)

    def keep(self, height_mm: float) -> None:
        """Turn the page unless this much fits on it."""
        if self._pdf.will_page_break(height_mm):
            self._pdf.add_page()

    @property
    def room_mm(self) -> float:
        """What is left of the page."""
        return self._pdf.page_break_trigger - self._pdf.y

    def headline(self, text: str, colour: str) -> None:
        self._pdf.ln(1)
        self._write(text, 13, "B", colour, 6)

    def paragraph(self, text: str, colour: str = LIGHT.text, bold: bool = False) -> None:
        self._write(text, 8.5, "B" if bold else "", colour, _LINE_MM)

    def remark(self, text: str) -> None:
        self._write(text, 7.5, "", LIGHT.muted, 3.8)

    def entry(self, title: str, text: str) -> None:
        """A line of small print, and under it text of any length in any script."""
        self.keep(3 * _LINE_MM)
        self._write(title, 7.5, "", LIGHT.muted, 3)
        self._write(text, 8.5, "", LIGHT.text, _LINE_MM)
        self._pdf.ln(1)

    def table(
        self, rows: Sequence[Sequence[str]], widths: Sequence[float], right: str = "", headings: int = 1
    ) -> None:
        """`widths` are proportions. `right` has an `r` in the place of each column of numbers."""
        pdf = self._pdf
        pdf.set_font(FAMILY, "", 7.5)
        pdf.set_text_color(LIGHT.text)
        pdf.set_draw_color(LIGHT.border)
        pdf.set_line_width(0.15)
        with pdf.table(
            col_widths=tuple(widths),
            text_align=["RIGHT" if mark == "r" else "LEFT" for mark in right.ljust(len(widths))],
            v_align="TOP",
            borders_layout="HORIZONTAL_LINES",
            first_row_as_headings=bool(headings),
            num_heading_rows=headings,
            headings_style=FontFace(emphasis="BOLD", fill_color=LIGHT.window),
            line_height=3.6,
            padding=(0.7, 1.2),
        ) as table:
            for row in rows:
                table.row([_shortened(self._fonts.printable(cell[: _LONGEST_CELL + 1])) for cell in row])
        pdf.ln(2)

    def chart(self, figure: Figure, description: str) -> None:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=_CHART_DPI, pil_kwargs={"compress_level": 1})
        self._pdf.image(picture, w=WIDTH_MM, alt_text=description)
        self._pdf.ln(1)

    def save(self, path: Path) -> None:
        content = self._pdf.output()
        with replacing(path) as temporary:
            temporary.write_bytes(content)

    def close(self) -> None:
        """Let go of the fonts' files, which only a document that is saved does by itself."""
        for font in self._pdf.fonts.values():
            if isinstance(font, TTFFont):
                font.close()

    def _write(self, text: str, size: float, style: str, colour: str, line_mm: float) -> None:
        pdf, text = self._pdf, self._fonts.printable(text)
        pdf.set_font(FAMILY, style, size)
        pdf.set_text_color(colour)
        # Shaping joins and orders scripts such as Arabic, and is slow, so Latin text goes without.
        pdf.set_text_shaping(any("\u0590" <= letter < "\u1e00" for letter in text))
        pdf.multi_cell(0, line_mm, text, align="L", new_x="LMARGIN", new_y="NEXT")
        pdf.set_text_shaping(False)
        pdf.ln(1.2)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


class _Pages(FPDF):
    """Every page names its record and carries the notice, since pages get separated."""

    next_title = ""
    _title = ""

    def header(self) -> None:
        self._title = self.next_title  # The last page's footer is written after `next_title` is set.

    def footer(self) -> None:
        self.set_y(-12)
        self.set_font(FAMILY, "", 7)
        self.set_text_color(LIGHT.muted)
        self.cell(WIDTH_MM / 2, 4, self._title if len(self._title) <= 50 else f"{self._title[:49]}…")
        self.cell(WIDTH_MM / 2, 4, f"{RESEARCH_USE}   Page {self.page_no()}", align="R")
