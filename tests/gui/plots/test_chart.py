import numpy as np
from PyQt6.QtWidgets import QApplication

from abpview.gui.training.chart import LineChart, LineSeries


def test_a_chart_with_dots_comes_to_rest_once_drawn(qtbot):
    class Counted(LineChart):
        paints = 0

        def paintEvent(self, event):
            self.paints += 1
            super().paintEvent(event)

    chart = Counted("Loss", "epoch")
    qtbot.addWidget(chart)
    chart.show_curves([LineSeries("held out", np.arange(1.0, 4), np.array([3.0, 2, 1]), True, (3, 1))])
    with qtbot.waitExposed(chart):
        chart.show()
    for _ in range(100):
        QApplication.processEvents()
    assert 0 < chart.paints < 10
