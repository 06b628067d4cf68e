"""The installed models: those shipped, and those the user trained. Each is NAME.onnx and NAME.json."""

import hashlib
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from abpview.base.errors import ModelError
from abpview.base.files import replacing
from abpview.base.folders import data_folder, resources_folder
from abpview.models.card import Card, read_card
from abpview.models.model import Model
from abpview.userdata.settings import read_setting, write_setting

_NAME = re.compile(r"\w[\w.-]{0,79}")
_MAX_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Installed:
    name: str
    path: Path
    shipped: bool
    card: Card | None
    problem: str = ""
    """Why there is no card."""


def installed_models() -> list[Installed]:
    """Every installed model, the shipped ones first. One whose card is damaged is listed too."""
    found = []
    for folder in _folders():
        for path in sorted(folder.glob("*.onnx")):
            shipped = folder != _user_folder()
            try:
                found.append(Installed(path.stem, path, shipped, read_card(path.with_suffix(".json"))))
            except ModelError as error:
                found.append(Installed(path.stem, path, shipped, None, str(error)))
    return found


def load_model(name: str | Path) -> Model:
    """An installed model by its name, or any model by the path of its ONNX file or card."""
    path = _locate(str(name))
    card = read_card(path.with_suffix(".json"))
    try:
        status = path.stat()
        if status.st_size > _MAX_BYTES:
            raise ModelError(f"{path} is too large to be an abpview model.")
        return _load(path, card.to_json(), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise ModelError(f"Cannot read the model {path}: {error.strerror}.") from error


def active_model(kind: str) -> str:
    """The name of the model in use for `kind`. Unless the user chose another, it is named as the kind."""
    return read_setting(f"model.{kind}", kind)


def use_model(kind: str, name: str) -> None:
    """Make an installed model the one in use for `kind`, after checking that it loads."""
    card = load_model(_installed(name).path).card
    if card.kind != kind:
        raise ModelError(f"Model '{name}' is a {card.kind} model, not a {kind} model.")
    write_setting(f"model.{kind}", None if name == kind else name)


def save_model(card: Card, graph: bytes, path: Path | None = None) -> Path:
    """Write a model to `path`, or install it under the card's name. Returns its ONNX file.

    Installing never replaces a model: a name that is taken gets a number.
    """
    if path is None:
        check_name(card.name)
        path = _user_folder() / f"{_free_name(card.name)}.onnx"
    elif path.suffix != ".onnx":
        path = path.with_name(f"{path.name}.onnx")
    card = replace(card, name=path.stem, sha256=hashlib.sha256(graph).hexdigest())
    # The graph appears last, and a model is found by its graph, so none is ever seen half-written.
    with replacing(path) as graph_file, replacing(path.with_suffix(".json")) as card_file:
        graph_file.write_bytes(graph)
        card_file.write_text(card.to_json(), encoding="utf-8")
    return path


def check_name(name: str) -> None:
    """Refuse a name that could not be a file name on every system."""
    if not _NAME.fullmatch(name):
        raise ModelError(f"'{name}' cannot name a model: use up to 80 letters, digits, dots and hyphens.")


def remove_model(name: str) -> None:
    """Delete one of the user's models. If it was in use, the shipped one takes its place."""
    model = _installed(name)
    if model.shipped:
        raise ModelError(f"Model '{name}' is part of abpview and cannot be removed.")
    for kind in {other.card.kind for other in installed_models() if other.card}:
        if active_model(kind) == name:
            write_setting(f"model.{kind}", None)
    try:
        model.path.unlink()
        model.path.with_suffix(".json").unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"Cannot remove {model.path}: {error.strerror}.") from error


@lru_cache(maxsize=16)
def _load(path: Path, *_version: object) -> Model:
    card, graph = read_card(path.with_suffix(".json")), path.read_bytes()
    if hashlib.sha256(graph).hexdigest() != card.sha256:
        raise ModelError(f"The model {path} is damaged: its checksum differs from the one in its card.")
    return Model(card, graph)


def _locate(name: str) -> Path:
    path = Path(name)
    if path.suffix in (".onnx", ".json"):
        if not path.with_suffix(".onnx").is_file():
            raise ModelError(f"There is no model file {path.with_suffix('.onnx')}.")
        return path.with_suffix(".onnx")
    for folder in _folders():
        if _NAME.fullmatch(name) and (folder / f"{name}.onnx").is_file():
            return folder / f"{name}.onnx"
    raise _unknown(name)


def _installed(name: str) -> Installed:
    for model in installed_models():
        if model.name == name:
            return model
    raise _unknown(name)


def _unknown(name: str) -> ModelError:
    return ModelError(f"No model named '{name}' is installed. `abpview models` lists those that are.")


def _free_name(name: str) -> str:
    taken = {model.name.casefold() for model in installed_models()}
    numbered = (name if number == 1 else f"{name[:75]}-{number}" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in numbered if candidate.casefold() not in taken)


def _folders() -> tuple[Path, Path]:
    return resources_folder() / "models", _user_folder()


def _user_folder() -> Path:
    return data_folder() / "models"
