"""A small line chart, for loss, precision-recall and ROC curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abpview.gui.plots.chart import Axes, Sheet, pen
from abpview.gui.plots.scale import finite_range
from abpview.gui.theme import colours
from abpview.signals.signal import Floats

_DASHES = (5, 3)


@dataclass(frozen=True, eq=False)
class LineSeries:
    name: str
    """Named in the caption, unless empty."""
    x: Floats
    y: Floats
    main: bool
    """Solid and in colour; the other curve is dashed and grey."""
    point: tuple[float, float] | None = None


class LineChart(Sheet):
    def __init__(self, y_title: str, x_title: str, shares: bool = False) -> None:
        """With `shares`, both axes run from 0 to 1; otherwise x counts whole epochs."""
        super().__init__()
        self.curves: Sequence[LineSeries] = ()
        self._y_title, self._x_title, self._shares = y_title, x_title, shares
        self._axes = Axes(captions=1)
        self.addItem(self._axes)
        self.setMinimumSize(140, 100)
        self.setAccessibleName(f"{y_title} against {x_title}")

    def show_curves(self, curves: Sequence[LineSeries]) -> None:
        self.curves = curves
        self.redraw()

    def draw(self) -> None:
        c, axes = colours(), self._axes
        key = [f"{curve.name} {'solid' if curve.main else 'dashed'}" for curve in self.curves if curve.name]
        axes.captions[0].say(": ".join(filter(None, (self._y_title, ", ".join(key)))), c.text)
        if self._shares:
            axes.reset(self._x_title, (-0.05, 1.09), "", (-0.05, 1.13))
            for axis in (axes.left, axes.bottom):
                axis.setTickSpacing(0.5, 0.5)
        else:
            last = max((2, *(finite_range(*(curve.x for curve in self.curves)) or ())))
            low, high = finite_range(*(curve.y for curve in self.curves)) or (0, 1)
            margin = 0.08 * (high - low) or 0.1
            axes.reset(self._x_title, (0, last), "", (low - margin, high + margin))
            axes.bottom.setTickSpacing(*[np.ceil(last / 5)] * 2)
        for curve in sorted(self.curves, key=lambda curve: curve.main):
            colour, dashes = (c.accent, ()) if curve.main else (c.muted, _DASHES)
            axes.curve(curve.x, curve.y, pen(colour, 1.5, dashes))
            if curve.point and np.isfinite(curve.point).all():
                x, y = np.array(curve.point)[:, None]
                axes.dots(x, y, colour, 7)
