"""One Bland-Altman plot: the beats, their bias and the limits of agreement."""

import math

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QBrush

from abpview.gui.feeds.pairs import Cloud
from abpview.gui.plots.live_view import LiveView
from abpview.gui.plots.scale import Scale
from abpview.gui.theme import colours, tinted

_SHADES = 4


class CloudPlot:
    """Kept and reused: pyqtgraph's items are slow to build."""

    def __init__(self, stage: LiveView) -> None:
        self.box = stage.add_box()
        self.beats = pg.ScatterPlotItem(size=4, pen=None)
        self.zero, self.bias, self.low, self.high = lines = [pg.InfiniteLine(angle=0) for _ in range(4)]
        for item in (self.zero, self.beats, *lines[1:]):
            self.box.addItem(item, ignoreBounds=True)
        self._look: tuple[object, ...] = ()
        self._brushes: list[QBrush] = []

    def show(self, cloud: Cloud, x: Scale, y: Scale, colour: str) -> None:
        """A point beyond the axes sits on their edge. Points get fainter as they get many."""
        faintest = round(min(max(1.2 - 0.25 * math.log10(cloud.limits.n), 0.35), 1), 1)
        if (look := (x, y, colour, faintest, colours())) != self._look:
            self._look = look
            self._brushes = [
                QBrush(tinted(colour, each)) for each in np.linspace(faintest, 1, _SHADES).tolist()
            ]
            self._frame(x, y)
        shades = np.log(cloud.count) / math.log(max(cloud.count.max(), 8)) * (_SHADES - 1)
        self.beats.setData(
            cloud.mean.clip(x.low, x.high),
            cloud.difference.clip(y.low, y.high),
            brush=[self._brushes[shade] for shade in shades.round().astype(int).tolist()],
        )
        limits = cloud.limits
        for line, level in ((self.bias, limits.bias), (self.low, limits.low), (self.high, limits.high)):
            line.setVisible(math.isfinite(level))
            line.setValue(level if math.isfinite(level) else 0)

    def _frame(self, x: Scale, y: Scale) -> None:
        palette = colours()
        self.box.setGeometry(QRectF(x.first, y.last, x.pixels, y.pixels))
        self.box.setRange(xRange=(x.low, x.high), yRange=(y.low, y.high), padding=0)
        self.box.setBorder(palette.border)
        self.zero.setPen(palette.border)
        self.bias.setPen(palette.text)
        for line in (self.low, self.high):
            line.setPen(palette.text, style=Qt.PenStyle.DashLine)


def signed(value: float, decimals: int) -> str:
    rounded = round(value, decimals)
    return f"{rounded:+.{decimals}f}".replace("-", "−") if rounded else f"{0:.{decimals}f}"
