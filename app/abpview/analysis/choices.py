"""From the method and model that a user names to the settings of an analysis."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from abpview.analysis.settings import Settings
from abpview.base.errors import ModelError
from abpview.imputation.registry import DEFAULT_METHOD, METHODS, method_named
from abpview.models.library import installed_models, load_model


def settings_for(methods: Sequence[str] = (), model: str | PathLike[str] | None = None) -> Settings:
    """A model goes to the method it was trained for, which is the one that runs if none is named."""
    names = tuple(dict.fromkeys(method_named(name).name for name in methods))
    if model is None:
        return Settings(names or (DEFAULT_METHOD,))
    kind = load_model(str(model)).card.kind
    names = names or (kind if kind in METHODS else DEFAULT_METHOD,)
    if kind not in (*(METHODS[name].model_kind for name in names), "quality"):
        raise ModelError(f"{model} is a {kind} model, which {' or '.join(names)} cannot use.")
    # A file is named in full, for workers that run in another folder.
    return Settings(names, {kind: str(Path(model).absolute() if Path(model).is_file() else model)})


def runnable_methods(settings: Settings) -> list[str]:
    """The methods worth offering: all but those that learn and have no model yet."""
    trained = {model.card.kind for model in installed_models() if model.card} | set(settings.models)
    return [name for name, method in METHODS.items() if not method.with_model or method.model_kind in trained]
