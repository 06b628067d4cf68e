"""From the methods that were asked for to those that can run on a record, each with its model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from abpview.base.errors import ImputationError, ModelError
from abpview.imputation.method import MethodInfo
from abpview.imputation.registry import METHOD_WITHOUT_ECG, METHODS, method_named
from abpview.models.library import active_model, installed_models, load_model
from abpview.models.model import Model


@dataclass(frozen=True)
class ChosenMethods:
    names: tuple[str, ...]
    models: dict[str, Model]
    """By method, for those that have one."""
    notices: tuple[str, ...]
    """Why a method or a model gave way to another."""


def choose_methods(names: Sequence[str], models: Mapping[str, str | Model], has_ecg: bool) -> ChosenMethods:
    """`models` gives a method, or a kind of model, another than the one in use."""
    running: dict[str, Model | None] = {}
    notices = []
    for method in map(method_named, names):
        model = None
        if method.with_model and (has_ecg or "ecg" not in method.needs):
            model = _model_for(method, models.get(method.name) or models.get(method.model_kind))
        if model and method.model_has_hindsight and not method.model_has_hindsight(model.card):
            notices.append(
                f"The model '{model.card.name}' was trained by abpview 1.0 and cannot use later readings: "
                f"{method.title} runs the shipped model instead."
            )
            model = load_model(method.model_kind)
        if has_ecg or "ecg" not in method.needs_with(model):
            running[method.name] = model
        else:
            fallback = METHODS[METHOD_WITHOUT_ECG]
            needy = f"the model '{model.card.name}'" if model else method.title
            notices.append(f"There is no ECG, which {needy} needs: {fallback.title} is used instead.")
            running[fallback.name] = None
    with_models = {name: model for name, model in running.items() if model}
    return ChosenMethods(tuple(running), with_models, tuple(notices))


def _model_for(method: MethodInfo, chosen: str | Model | None) -> Model:
    if isinstance(chosen, Model):
        return chosen
    kind = method.model_kind
    try:
        return load_model(chosen or active_model(kind))
    except ModelError:
        if chosen or any(model.card is None or model.card.kind == kind for model in installed_models()):
            raise
    raise ImputationError(
        f"No {kind} model is installed. Train one with `abpview train {kind} PATH --validation PATH`."
    )
