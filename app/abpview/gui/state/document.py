"""The open record and the choices about its analysis."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.analysis.settings import CUFF_LINE, HELD_CUFF, Settings, baselines_of
from abpview.records.record import Record

_METHOD, _IN_HINDSIGHT = "vnet", "vnet-hindsight"


class Document(QObject):
    opened = pyqtSignal()
    """Another record is open."""
    revised = pyqtSignal()
    """The analysis must start over: the record, its cuff readings, the settings or a model changed."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.record: Record | None = None
        self.settings = Settings()
        self.chosen_methods = self.settings.methods
        """The last choice made in the window. One made on the command line is for that run alone."""
        self._own_model = ""

    @property
    def hindsight(self) -> bool:
        return _IN_HINDSIGHT in self.settings.methods

    def open(self, record: Record) -> None:
        """Neither the last record's way of deriving readings nor a model made for it carries over."""
        kept = self.settings
        models = {method: name for method, name in kept.models.items() if name != self._own_model}
        self.record = record
        self.settings = Settings(kept.methods, models, quality_threshold=kept.quality_threshold)
        self.opened.emit()
        self.revised.emit()

    def amend(self, record: Record) -> None:
        """Take the open record with other cuff readings, and stay where the user is."""
        self.record, self.settings = record, replace(self.settings, cuff_source="auto")
        self.revised.emit()

    def lead_with(self, method: str) -> None:
        """Put a method first, adding it if need be."""
        self.choose_methods((method, *self.settings.methods))

    def choose_methods(self, methods: Iterable[str]) -> None:
        """The baselines of the methods always run, and come last."""
        self.chosen_methods = with_baselines(methods)
        self.configure(methods=self.chosen_methods)

    def use_hindsight(self, on: bool) -> None:
        """Swap the V-Net for its twin that also uses later readings, or back. The one swapped in leads."""
        wanted, other = (_IN_HINDSIGHT, _METHOD) if on else (_METHOD, _IN_HINDSIGHT)
        self.choose_methods((wanted, *(name for name in self.settings.methods if name != other)))

    def use_own_model(self, record: Record, method: str, name: str) -> None:
        """Run a method with a model that was trained on `record`, if that is still the open one."""
        if self.record and self.record.identity == record.identity:
            self._own_model = name
            methods = with_baselines((*self.settings.methods, method))
            self.settings = replace(
                self.settings, methods=methods, models={**self.settings.models, method: name}
            )
            self.revised.emit()

    def configure(self, **changes: Any) -> None:
        """Change fields of the settings."""
        settings = replace(self.settings, **changes)
        if settings != self.settings:
            self.settings = settings
            self.revised.emit()


def with_baselines(methods: Iterable[str]) -> tuple[str, ...]:
    """Each method once, and then the baselines that they call for and no others."""
    estimates = tuple(dict.fromkeys(name for name in methods if name not in (HELD_CUFF, CUFF_LINE)))
    return (*estimates, *baselines_of(estimates))
