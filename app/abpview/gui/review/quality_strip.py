"""The quality of the PPG, a cell per 4 s, with the labels that the user has given."""

import math
from collections.abc import Mapping

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S
from abpview.gui.plots.canvas import text_width
from abpview.gui.review.frame import Frame
from abpview.gui.review.words import quality_text, why_poor
from abpview.gui.state.trends import Trends
from abpview.gui.theme import tinted

STRIP_HEIGHT = 15


def paint_quality(frame: Frame, area: QRectF, labels: Mapping[int, str]) -> None:
    """A poor cell is hatched as well as coloured. `labels` are by cell number."""
    results, palette, canvas = frame.state.results, frame.colours, frame.canvas
    canvas.text(area.left() - 3, area.center().y(), "quality", palette.muted, 10, align="right")
    canvas.line(0, area.bottom(), area.right(), area.bottom(), palette.border)
    if results.analysis is None:
        return
    trends = results.trends
    area = area.adjusted(0, 1, 0, 0)
    times = frame.pixel_times
    recorded = trends.at(trends.analysed, times) & (trends.at(trends.line, times) != Line.NOT_RECORDED)
    poor = recorded & (trends.at(trends.poor, times) | np.isnan(trends.at(trends.quality, times)))
    frame.shade(recorded - poor, area, tinted(palette.good, 0.22))
    frame.shade(poor, area, tinted(palette.warning, 0.2))
    frame.shade(poor, area, tinted(palette.warning, 0.4), Qt.BrushStyle.BDiagPattern)
    cell_width = CELL_S / frame.x.per_pixel
    if cell_width < 30:
        return
    borders = frame.x.pixel(frame.x.multiples(CELL_S))
    canvas.segments(borders, area.top(), borders, area.bottom() - 1, palette.canvas)
    for cell in range(trends.cell(frame.x.low), trends.cell(frame.x.high) + 1):
        place = frame.span(cell * CELL_S, (cell + 1) * CELL_S, area)
        if trends.analysed[cell] and trends.line[cell] != Line.NOT_RECORDED:
            wordings = _wordings(trends, cell, labels.get(cell))
            text = next((each for each in wordings if text_width(each, 10) <= place.width() - 4), "")
            canvas.text(place.center().x(), place.center().y(), text, palette.text, 10, align="centre")


def _wordings(trends: Trends, cell: int, label: str | None) -> list[str]:
    """Ways to describe a window, the fullest first. A star stands for a label that has no room."""
    score = float(trends.quality[cell])
    if math.isnan(score):
        verdicts = ["PPG missing"]
    elif trends.poor[cell]:
        number = quality_text(score)
        reasons = why_poor(trends, cell), why_poor(trends, cell, brief=True)
        verdicts = [*(f"{number} poor: {reason}" for reason in reasons), f"{number} poor", number]
    else:
        verdicts = [quality_text(score)]
    if label is None:
        return verdicts
    return [f"{each} · labelled {label}" for each in verdicts[:3]] + [f"{each}*" for each in verdicts]
