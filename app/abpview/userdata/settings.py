"""The user's preferences, in one JSON file that is replaced whole at every change."""

import json
import os
import threading
from pathlib import Path
from typing import Any, TypeVar, cast

from abpview.base.errors import AbpviewError, StoreError
from abpview.base.files import replacing
from abpview.base.folders import data_folder

FORMAT_VERSION = 1

T = TypeVar("T")
_changing = threading.Lock()


def settings_path() -> Path:
    return data_folder() / "settings.json"


def read_setting(key: str, default: T) -> T:
    """The value under `key`, or `default` if there is none of the same type (any type, for `None`).

    An unusable file must not keep the program from starting, so it gives `default` too;
    `settings_problem` says what is wrong with it.
    """
    try:
        value = _load().get(key, default)
    except StoreError:
        return default
    if isinstance(default, float) and type(value) is int:
        value = float(value)
    return cast(T, value) if default is None or type(value) is type(default) else default


def write_setting(key: str, value: Any) -> None:
    """Keep anything that JSON can hold; `None` forgets the key. A damaged or newer file is left alone."""
    with _changing:
        values = {name: kept for name, kept in (_load() | {key: value}).items() if kept is not None}
        text = json.dumps({"format_version": FORMAT_VERSION, "settings": values}, indent=1)
        try:
            with replacing(settings_path()) as temporary, temporary.open("w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        except AbpviewError as error:
            raise StoreError(str(error)) from error


def settings_problem() -> str | None:
    """Why the settings file cannot be used, if it cannot."""
    try:
        _load()
    except StoreError as error:
        return str(error)
    return None


def _load() -> dict[str, Any]:
    path = settings_path()
    try:
        content = json.loads(path.read_bytes())
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise StoreError(f"Cannot read the settings in {path}: {error.strerror}.") from error
    except ValueError:
        content = None
    match content:
        case {"format_version": int(version)} if version > FORMAT_VERSION:
            raise StoreError(
                f"The settings in {path} were written by a newer abpview. They are neither used nor changed."
            )
        case {"format_version": int(), "settings": dict(values)}:
            return values
    raise StoreError(f"The settings in {path} are damaged. Delete that file to start afresh.")
