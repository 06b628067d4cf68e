"""One table of commands, which feeds the menus, the shortcuts and the `?` sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from PyQt6.QtCore import QObject
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMainWindow, QMenu


@dataclass(frozen=True)
class Command:
    key: str
    text: str
    shortcuts: tuple[str, ...] = ()
    needs: Literal["nothing", "record", "review"] = "review"
    """A command that needs "review" gives its keys up while another view is showing."""
    checkable: bool = False


@dataclass(frozen=True)
class Submenu:
    """Filled by its owner when it is about to show."""

    key: str
    text: str


MENUS: dict[str, tuple[Command | Submenu | None, ...]] = {
    "&File": (
        Command("open", "&Open record…", ("Ctrl+O",), "nothing"),
        Command("open_folder", "Open &folder…", ("Ctrl+Shift+O",), "nothing"),
        Command("physionet", "Open from &PhysioNet…", (), "nothing"),
        Command("demo", "Open the &simulated patient", ("Ctrl+D",), "nothing"),
        Submenu("recent", "Open &recent"),
        None,
        Command("previous_record", "Pre&vious record", ("Ctrl+PgUp",)),
        Command("next_record", "&Next record", ("Ctrl+PgDown",)),
        None,
        Command("channels", "C&hannels…", (), "record"),
        Command("cuffs", "&Cuff readings…", ("Ctrl+K",), "record"),
        None,
        Command("quit", "&Quit", ("Ctrl+Q",), "nothing"),
    ),
}


class Actions(QObject):
    """The `QAction` of every command, by key."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._actions: dict[Command, QAction] = {}
        self._by_key: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        bar = window.menuBar()
        assert bar is not None
        for title, entries in MENUS.items():
            menu = QMenu(title, bar)
            bar.addMenu(menu)
            for entry in entries:
                self._add(entry, menu, window)

    def __getitem__(self, key: str) -> QAction:
        return self._by_key[key]

    def bind(self, handlers: dict[str, Callable[[], object]]) -> None:
        """Call each handler, with no argument, when its command is triggered."""
        for key, handler in handlers.items():
            self[key].triggered.connect(lambda _checked, handler=handler: handler())

    def enable(self, record_open: bool, reviewing: bool) -> None:
        met = {"nothing": True, "record": record_open, "review": record_open and reviewing}
        for command, action in self._actions.items():
            action.setEnabled(met[command.needs])

    def _add(self, entry: Command | Submenu | None, menu: QMenu, window: QMainWindow) -> None:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, Submenu):
            self.submenus[entry.key] = QMenu(entry.text, menu)
            menu.addMenu(self.submenus[entry.key])
        else:
            action = QAction(entry.text, self)
            action.setShortcuts([QKeySequence(keys) for keys in entry.shortcuts])
            action.setCheckable(entry.checkable)
            hint = f" ({entry.shortcuts[0]})" if entry.shortcuts else ""
            action.setToolTip(plain_text(entry) + hint)
            menu.addAction(action)
            window.addAction(action)  # Keeps the shortcut alive while the menu bar is hidden.
            self._actions[entry] = self._by_key[entry.key] = action


def plain_text(command: Command) -> str:
    return command.text.replace("&", "").rstrip("…")
