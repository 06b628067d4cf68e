"""What abpview is, and is not."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMessageBox, QWidget

from abpview.base.folders import cache_folder, data_folder
from abpview.base.notice import RESEARCH_USE
from abpview.base.version import __version__


class AboutDialog(QMessageBox):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("About abpview")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(
            f"abpview {__version__}\n\n"
            "Arterial pressure estimated from ECG, pulse oximeter and cuff, after Hill et al. (2021). "
            f"An estimate is never a measurement.\n\n{RESEARCH_USE}\n\n"
            f"Labels, notes and models: {data_folder()}\nCache, which may be deleted: {cache_folder()}"
        )
