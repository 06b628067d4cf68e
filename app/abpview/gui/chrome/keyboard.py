"""Sharing keys between the window's shortcuts and the control that has the focus."""

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication, QComboBox, QTabBar, QWidget

_Key = Qt.Key
_OWN_KEYS: dict[type, set[Qt.Key]] = {
    QAbstractButton: {_Key.Key_Space},
    QComboBox: {_Key.Key_Space},
    QTabBar: {_Key.Key_Left, _Key.Key_Right},
    QAbstractItemView: {_Key.Key_Home, _Key.Key_End, _Key.Key_PageUp, _Key.Key_PageDown},
}


class TabbedKeys(QObject):
    """A control reached with Tab gets its usual keys. After a mere click on it, Space still plays."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._tabbing = self._by_tab = False
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._focus_moved)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            self._tabbing = event.key() in (_Key.Key_Tab, _Key.Key_Backtab)
            focused = self._window.focusWidget()
            own = any(isinstance(focused, kind) and event.key() in keys for kind, keys in _OWN_KEYS.items())
            if own and self._by_tab and event.modifiers() == Qt.KeyboardModifier.NoModifier:
                event.accept()
                return True
        return False

    def _focus_moved(self) -> None:
        self._by_tab, self._tabbing = self._tabbing, False
