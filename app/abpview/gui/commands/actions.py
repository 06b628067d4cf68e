"""The table of commands as Qt's actions and menus."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import QObject
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMainWindow, QMenu

from abpview.gui.commands.table import MENUS, Command, Needs, Submenu


class Actions(QObject):
    """The `QAction` of every command, by key."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.submenus: dict[str, QMenu] = {}
        self._actions: dict[str, QAction] = {}
        self._needs: dict[str, Needs] = {}
        bar = window.menuBar()
        assert bar is not None
        for title, entries in MENUS.items():
            menu = QMenu(title, bar)
            bar.addMenu(menu)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                    continue
                action = self._submenu(entry, menu) if isinstance(entry, Submenu) else self._command(entry)
                menu.addAction(action)
                window.addAction(action)  # Keeps the shortcut alive while the menu bar is hidden.
                self._actions[entry.key], self._needs[entry.key] = action, entry.needs

    def __getitem__(self, key: str) -> QAction:
        return self._actions[key]

    def bind(self, handlers: Mapping[str, Callable[[], object]]) -> None:
        """Call each handler, with no argument, when its command is triggered."""
        for key, handler in handlers.items():
            self[key].triggered.connect(lambda _checked, handler=handler: handler())

    def fill(self, fillers: Mapping[str, Callable[[QMenu], object]]) -> None:
        """Have each submenu emptied and filled again whenever it is about to show."""
        for key, filler in fillers.items():
            menu = self.submenus[key]
            menu.aboutToShow.connect(menu.clear)
            menu.aboutToShow.connect(lambda menu=menu, filler=filler: filler(menu))

    def enable(self, record_open: bool, reviewing: bool) -> None:
        met = {"nothing": True, "record": record_open, "review": record_open and reviewing}
        for key, action in self._actions.items():
            action.setEnabled(met[self._needs[key]])

    def _submenu(self, entry: Submenu, parent: QMenu) -> QAction:
        menu = self.submenus[entry.key] = QMenu(entry.text, parent)
        menu.setToolTipsVisible(True)
        action = menu.menuAction()
        assert action is not None
        return action

    def _command(self, entry: Command) -> QAction:
        action = QAction(entry.text, self)
        action.setShortcuts([QKeySequence(keys) for keys in entry.shortcuts])
        action.setCheckable(entry.checkable)
        action.setToolTip(entry.plain_text + (f" ({entry.shortcuts[0]})" if entry.shortcuts else ""))
        return action
