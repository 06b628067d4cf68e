"""One Bland-Altman plot: the beats, their bias and the limits of agreement."""

import math

import numpy as np
from PyQt6.QtCore import QRectF

from abpview.gui.feeds.pairs import Cloud
from abpview.gui.plots.canvas import Canvas
from abpview.gui.plots.scale import Scale
from abpview.gui.theme import colours
from abpview.signals.signal import Floats

_DOT_SIZE = 4


def cloud_pixels(cloud: Cloud, x: Scale, y: Scale) -> tuple[Floats, Floats]:
    """Where the points are drawn. One beyond the axes sits on their edge."""
    return x.pixel(cloud.mean.clip(x.low, x.high)), y.pixel(cloud.difference.clip(y.low, y.high))


def paint_cloud(canvas: Canvas, cloud: Cloud, x: Scale, y: Scale, colour: str) -> None:
    """Points get fainter as they get many, and darker the more beats they stand for."""
    palette, limits = colours(), cloud.limits
    canvas.outline(QRectF(x.first, y.last, x.pixels, y.pixels), palette.border)
    canvas.line(x.first, y.pixel(0.0), x.last, y.pixel(0.0), palette.border)
    faintest = min(max(1.2 - 0.25 * math.log10(limits.n), 0.35), 1)
    crowding = np.log(cloud.count) / math.log(max(cloud.count.max(), 8))
    canvas.dots(*cloud_pixels(cloud, x, y), colour, _DOT_SIZE, faintest + (1 - faintest) * crowding)
    for level, dashed in ((limits.bias, False), (limits.low, True), (limits.high, True)):
        if y.low <= level <= y.high:
            canvas.line(x.first, y.pixel(level), x.last, y.pixel(level), palette.text, dashed)


def signed(value: float, decimals: int) -> str:
    rounded = round(value, decimals)
    return f"{rounded:+.{decimals}f}".replace("-", "−") if rounded else f"{0:.{decimals}f}"
