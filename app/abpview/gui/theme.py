"""The light and dark looks of the window.

Widgets that paint ask `colours()` as they paint. Those that keep pens listen to `themes().changed`.
A label takes a look from `setProperty("role", ...)`: muted, heading, warning or error.
"""

from functools import cache, lru_cache

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QApplication

from abpview.base.palette import DARK, PALETTES, Palette

_STYLE_SHEET = """
QLabel[role="muted"] {{ color: {c.muted}; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="warning"] {{ color: {c.warning}; }}
QLabel[role="error"] {{ color: {c.bad}; }}
QLabel[role="badge"] {{
    color: {c.canvas}; background: {c.warning}; font-weight: 600; border-radius: 3px; padding: 1px 7px;
}}
QFrame[banner="notice"] {{ background: {c.raised}; border-left: 4px solid {c.warning}; }}
QFrame[banner="error"] {{ background: {c.raised}; border-left: 4px solid {c.bad}; }}
QToolTip {{ color: {c.text}; background: {c.raised}; border: 1px solid {c.border}; padding: 4px; }}
QMenuBar {{ background: {c.window}; }}
QMenuBar::item {{ padding: 5px 9px; }}
QMenuBar::item:selected {{ background: {c.border}; }}
QPushButton, QToolButton {{
    background: {c.raised}; border: 1px solid {c.border}; border-radius: 4px; padding: 4px 10px;
}}
QToolButton {{ padding: 3px 6px; }}
QPushButton:hover, QToolButton:hover {{ border-color: {c.muted}; }}
QPushButton:focus, QToolButton:focus, QPushButton:default {{ border-color: {c.accent}; }}
QPushButton:pressed, QToolButton:pressed {{ background: {c.border}; }}
QPushButton:checked, QToolButton:checked {{ background: {c.accent}; color: {c.canvas}; }}
QPushButton:checked:focus, QToolButton:checked:focus {{ border-color: {c.text}; }}
QPushButton:disabled, QToolButton:disabled {{ background: {c.window}; }}
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked,
QAbstractItemView::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {c.muted}; border-radius: 2px; background: {c.canvas};
}}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QCheckBox::indicator:unchecked:focus, QRadioButton::indicator:unchecked:focus {{ border-color: {c.accent}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {c.border}; }}
QTabBar::tab {{
    color: {c.muted}; background: transparent; padding: 5px 7px; border-bottom: 2px solid transparent;
}}
QTabBar::tab:selected {{ color: {c.text}; border-bottom-color: {c.accent}; }}
QTabBar::tab:focus {{ background: {c.raised}; }}
QSplitter::handle {{ background: {c.window}; }}
QSplitter::handle:hover {{ background: {c.border}; }}
QStatusBar::item {{ border: 0; }}
"""


class Themes(QObject):
    """Holds the palette in use."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.palette = DARK

    def apply(self, name: str) -> None:
        """Give the whole application the theme `name`; an unknown name gives the dark one."""
        self.palette = PALETTES.get(name, DARK)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        sheet = _STYLE_SHEET.format(c=self.palette)
        if sheet != app.styleSheet():
            if not app.styleSheet():
                app.setStyle("Fusion")
            app.setPalette(_widget_palette(self.palette))
            app.setStyleSheet(sheet)
            self.changed.emit()


@cache
def themes() -> Themes:
    return Themes()


def colours() -> Palette:
    """The palette in use."""
    return themes().palette


class Tint(QColor):
    """A colour that nobody changes, so that pens and brushes can be kept by it."""

    def __hash__(self) -> int:
        return self.rgba()


@lru_cache(maxsize=512)
def tinted(colour: str, opacity: float) -> Tint:
    """`colour` with an opacity from 0 to 1."""
    result = Tint(colour)
    result.setAlphaF(opacity)
    return result


@lru_cache(maxsize=64)
def blended(colour: str, share: float, background: str) -> str:
    """What `tinted` would look like over `background`, but opaque, which is far quicker to draw."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(background[1:]), strict=True)
    return "#" + bytes(round(share * ink + (1 - share) * under) for ink, under in pairs).hex()


def _widget_palette(c: Palette) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(c.raised), QColor(c.window))
    for colour, roles in (
        (c.canvas, (role.Base, role.HighlightedText)),
        (c.window, (role.AlternateBase,)),
        (c.raised, (role.ToolTipBase,)),
        (c.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (c.muted, (role.PlaceholderText,)),
        (c.accent, (role.Highlight, role.Link, role.Accent)),
        (c.border, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, tinted(c.muted, 0.6))
    return palette
