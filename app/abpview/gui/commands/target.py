"""What the commands need of the window that they act on."""

from typing import Protocol

from abpview.gui.commands.actions import Actions
from abpview.gui.exports.exporter import Exporter
from abpview.gui.opener import Opener
from abpview.gui.review.view import ReviewView
from abpview.gui.state.review import ReviewState
from abpview.gui.views import Views


class CommandTarget(Protocol):
    """The main window, which is also the parent of the dialogs that commands open."""

    state: ReviewState
    commands: Actions
    views: Views
    review: ReviewView
    opener: Opener
    exporter: Exporter

    def show_view(self, name: str) -> None: ...

    def say(self, text: str) -> None: ...

    def show_monitor(self, on: bool) -> None: ...

    def close(self) -> bool: ...
