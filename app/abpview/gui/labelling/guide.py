"""What to call valid, with an example of each case. The examples are drawn by formula."""

from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPaintEvent
from PyQt6.QtWidgets import QDialog, QGridLayout, QLabel, QVBoxLayout, QWidget

from abpview.gui.labelling.plot import draw_wave, level_scale, verdict_colour
from abpview.gui.plots.canvas import NORMAL, painting, wrapped
from abpview.gui.theme import colours
from abpview.gui.training.widgets import Remark, button, row
from abpview.labelling.labels import Verdict
from abpview.signals.conditioning import CELL, FS
from abpview.signals.signal import Floats

_COLUMNS = 4
_RULE = (
    "Judge the signal, not the patient. A window is valid if you could mark the foot and the peak of every "
    "pulse, and trust its shape. One spoiled pulse makes it invalid. Where there is an ECG, a true beat "
    "follows a QRS complex. If in doubt, press U: unsure windows are left out of training."
)


@dataclass(frozen=True, eq=False)
class GuideExample:
    verdict: Verdict
    title: str
    advice: str
    wave: Floats


class GuideDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("How to label")
        self.resize(860, 440)
        self.pictures = [ExamplePicture(example) for example in guide_examples()]
        grid = QGridLayout()
        for index, picture in enumerate(self.pictures):
            grid.addWidget(picture, *divmod(index, _COLUMNS))
        layout = QVBoxLayout(self)
        layout.addWidget(Remark(_RULE, ""))
        layout.addLayout(grid, 1)
        layout.addLayout(
            row(QLabel("These are drawings, not recordings."), None, button("Close", self.reject))
        )


class ExamplePicture(QWidget):
    def __init__(self, example: GuideExample) -> None:
        super().__init__()
        self._example = example
        self.setMinimumSize(180, 130)
        self.setAccessibleName(f"{example.title}. {example.advice}")

    def paintEvent(self, event: QPaintEvent | None) -> None:
        c, example = colours(), self._example
        area = QRectF(self.rect()).adjusted(8, 26, -8, -38)
        with painting(self) as canvas:
            canvas.fill(QRectF(self.rect()), c.canvas)
            canvas.text(8, 13, example.title, verdict_colour(example.verdict), NORMAL, bold=True)
            draw_wave(canvas, area, level_scale(area, example.wave, 1), example.wave, c.ppg)
            for line, text in enumerate(wrapped(example.advice, area.width())):
                canvas.text(8, area.bottom() + 12 + 14 * line, text, c.muted)


def guide_examples() -> list[GuideExample]:
    time = np.arange(CELL) / FS
    even = _pulses(time, dict.fromkeys(np.arange(-0.6, 4, 0.8).tolist(), 1.0))
    ectopic = _pulses(time, {-0.6: 1, 0.2: 1, 1.0: 1, 1.55: 0.45, 2.6: 1.15, 3.4: 1})
    breathing = even * (1 + 0.12 * np.sin(1.6 * time)) + 0.25 * np.sin(1.6 * time)
    shaking = np.exp(-(((time - 2.1) / 0.6) ** 2)) * (1.3 * np.sin(5 * time) + 0.6 * np.sin(17 * time))
    hiss = np.convolve(np.random.default_rng(0).normal(size=CELL), np.hanning(9) / 4, "same")
    hum = 0.3 * np.sin(2 * np.pi * 7 * time)
    valid, invalid = Verdict.VALID, Verdict.INVALID
    return [
        GuideExample(valid, "Valid: clean", "Even pulses, with or without a notch.", even),
        GuideExample(valid, "Valid: irregular", "An early, small beat and a pause are real.", ectopic),
        GuideExample(valid, "Valid: breathing", "A slow swing leaves each pulse whole.", breathing),
        GuideExample(invalid, "Invalid: motion (M)", "Swings that bury or mimic a pulse.", even + shaking),
        GuideExample(invalid, "Invalid: flat (F)", "No signal for all or part of it.", even * (time < 1.8)),
        GuideExample(invalid, "Invalid: clipped (C)", "Peaks or troughs are cut off.", even.clip(max=0.62)),
        GuideExample(
            invalid, "Invalid: weak (W)", "Too small to tell from noise.", 0.08 * even + 0.04 * hiss
        ),
        GuideExample(invalid, "Invalid: other (O)", "Interference, steps, a test signal.", even + hum),
    ]


def _pulses(time: Floats, sizes: dict[float, float]) -> Floats:
    """A pulse of the given size from each time: a systolic wave and a smaller, later one."""
    wave = np.zeros(len(time))
    for start_s, size in sizes.items():
        systolic = np.exp(-(((time - start_s - 0.18) / 0.11) ** 2))
        diastolic = 0.42 * np.exp(-(((time - start_s - 0.44) / 0.17) ** 2))
        wave += size * (systolic + diastolic)
    return wave
