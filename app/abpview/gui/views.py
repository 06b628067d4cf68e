"""The three views. Label PPG and Cohort are built when first needed, so that the window starts sooner."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QStackedWidget

from abpview.gui.commands.actions import Actions
from abpview.gui.review.view import ReviewView
from abpview.gui.state.review import ReviewState

if TYPE_CHECKING:
    from abpview.gui.cohort.view import CohortView
    from abpview.gui.labelling.view import LabelView


class Views(QStackedWidget):
    message = pyqtSignal(str)
    open_requested = pyqtSignal(Path, float, str)
    """A record, the moment to go to, and the method to lead with."""
    subject_changed = pyqtSignal(str, str, bool)
    """A view, what it now shows, and whether that is simulated."""
    closing = pyqtSignal()

    def __init__(self, state: ReviewState, commands: Actions) -> None:
        super().__init__()
        self._state = state
        self.current = "review"
        self.review = ReviewView(state, commands)
        self.review.message.connect(self.message)
        self.closing.connect(self.review.sidebar.notes.shutdown)
        self.addWidget(self.review)

    @cached_property
    def label(self) -> "LabelView":
        from abpview.gui.labelling.view import LabelView

        document, view = self._state.document, LabelView(self._state.history)

        def follow() -> None:
            view.follow(document.record, document.settings)

        view.subject_changed.connect(partial(self.subject_changed.emit, "label"))
        follow()
        document.revised.connect(follow)
        view.message.connect(self.message)
        view.model_changed.connect(document.revised)
        self.closing.connect(view.shutdown)
        self.addWidget(view)
        return view

    @cached_property
    def cohort(self) -> "CohortView":
        from abpview.gui.cohort.view import CohortView

        document, view = self._state.document, CohortView()

        def follow() -> None:
            view.set_settings(document.settings)
            if document.record and document.record.path:
                view.set_folder(document.record.path.parent)

        view.subject_changed.connect(partial(self.subject_changed.emit, "cohort"))
        follow()
        document.revised.connect(follow)
        view.message.connect(self.message)
        view.open_requested.connect(self.open_requested)
        self.closing.connect(view.shutdown)
        self.addWidget(view)
        return view

    def switch_to(self, name: str) -> None:
        self.current, view = name, getattr(self, name)
        if view is self.review:
            self.review.labels.reload()
        else:
            self._state.playback.pause()
        self.setCurrentWidget(view)
        view.setFocus()
