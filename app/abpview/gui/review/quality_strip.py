"""The quality of the PPG, a cell per 4 s, with the labels that the user has given."""

import math
from collections.abc import Mapping

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.analysis.results import CELL_S
from abpview.gui.review.frame import Frame
from abpview.gui.review.readouts import quality_text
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
    scores, analysed, poor = (
        trends.at(each, frame.pixel_times) for each in (trends.quality, trends.analysed, trends.poor)
    )
    poor = analysed * (poor | np.isnan(scores))
    frame.shade(analysed - poor, area, tinted(palette.good, 0.22))
    frame.shade(poor, area, tinted(palette.warning, 0.2))
    frame.shade(poor, area, tinted(palette.warning, 0.6), Qt.BrushStyle.BDiagPattern)
    cell_width = CELL_S / frame.x.per_pixel
    if cell_width < 30:
        return
    borders = frame.x.pixel(frame.x.multiples(CELL_S))
    canvas.segments(borders, area.top(), borders, area.bottom() - 1, palette.canvas)
    for cell in range(trends.cell(frame.x.low), trends.cell(frame.x.high) + 1):
        place, score = frame.span(cell * CELL_S, (cell + 1) * CELL_S, area), float(trends.quality[cell])
        if place.width() >= 30 and trends.analysed[cell]:
            text = "–" if math.isnan(score) else quality_text(score)
            text += " poor" if trends.poor[cell] and place.width() > 70 else ""
            if cell in labels:
                text += f" · labelled {labels[cell]}" if place.width() > 180 else "*"
            canvas.text(place.center().x(), place.center().y(), text, palette.text, 10, align="centre")
