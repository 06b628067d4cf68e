import sys

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage

from abpview.gui.plots.canvas import painting


def blank(width):
    image = QImage(width, 8, QImage.Format.Format_Grayscale8)
    image.fill(0)
    return image


@pytest.mark.parametrize("count", [1, 7, 2048, 5000])
def test_every_one_of_many_lines_is_drawn(count):
    image, x = blank(10_000), 2.0 * np.arange(count)
    with painting(image) as canvas:
        canvas.segments(x, 0, x, 8, "white")
    row = np.frombuffer(image.constScanLine(4).asstring(10_000), np.uint8)
    assert np.flatnonzero(row).tolist() == x.tolist()


@pytest.mark.parametrize("ratio", [1, 1.5, 2])
def test_a_heavy_trace_is_solid_on_a_dense_screen(ratio):
    image = blank(40)
    image.setDevicePixelRatio(ratio)
    with painting(image) as canvas:
        canvas.trace(np.array([10.0, 10.0]), np.array([-5.0, 20.0]), "white", width=2.1)
    row = np.frombuffer(image.constScanLine(4).asstring(40), np.uint8)
    inside = np.flatnonzero(row)[1:-1]
    assert row.sum() / 255 == pytest.approx(2.1 * ratio, rel=0.3)
    assert (row[inside] > 180).all()


def test_drawing_keeps_no_memory():
    image, x = blank(100), np.arange(100.0)

    def draw_frames():
        with painting(image) as canvas:
            for count in [*range(2, 100)] * 3:
                some = x[:count]
                canvas.trace(some, some, "white")
                canvas.trace(some, some, "white", dashes=(3, 2))
                canvas.boxes(some, 0, 1, 1, "white", Qt.BrushStyle.SolidPattern)
                canvas.dots(some, some, "white", 3)

    draw_frames()
    before = sys.getallocatedblocks()
    draw_frames()
    assert sys.getallocatedblocks() - before < 200
