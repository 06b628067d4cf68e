"""Asking where an export should go, and saying when it could not."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog, QMessageBox, QWidget

from abpview.base.errors import StoreError
from abpview.userdata.settings import read_setting, write_setting

_FOLDER = "export_folder"


def ask_destination(parent: QWidget, title: str, name: str, formats: Mapping[str, str]) -> Path | None:
    """A path that ends in one of `formats`, which maps a suffix to its description; None if cancelled."""
    suffixes = {f"{description} (*{suffix})": suffix for suffix, description in formats.items()}
    folder = Path(read_setting(_FOLDER, "") or Path.home())
    dialog = QFileDialog(parent, title, str(folder if folder.is_dir() else Path.home()))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(suffixes)
    dialog.setDefaultSuffix(next(iter(formats)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(re.sub(r"[^\w-]+", "_", name)[:120])
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    if path.suffix.lower() not in formats:
        path = path.with_name(path.name + suffixes[dialog.selectedNameFilter()])
        if path.exists():  # The dialog asked about another name, so nobody agreed to replace this one.
            tell_failure(parent, f"{path} already exists. Choose it by its full name to replace it.")
            return None
    with suppress(StoreError):  # Forgetting the folder is no reason to refuse the export.
        write_setting(_FOLDER, str(path.parent))
    return path


def tell_failure(parent: QWidget, cause: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "Nothing was exported", cause, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
