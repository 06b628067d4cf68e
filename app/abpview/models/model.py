"""A trained network, ready to run in ONNX Runtime."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from abpview.base.errors import ModelError
from abpview.models.card import Card
from abpview.signals.signal import Floats

_GPU_PROVIDERS = ("CUDAExecutionProvider", "ROCMExecutionProvider", "DmlExecutionProvider")


class Model:
    """A graph and its card. `run` may be called from several threads at once."""

    def __init__(self, card: Card, graph: bytes) -> None:
        self.card = card
        self.graph = graph
        self.key = hashlib.sha256(graph + card.to_json().encode()).hexdigest()[:16]
        """Changes whenever the model's results could."""
        self._session = _start_session(card.name, graph)
        found = {entry.name: entry.shape[-1] for entry in self._session.get_inputs()}
        if found.keys() != card.inputs.keys():
            raise ModelError(
                f"Model '{card.name}' does not match its card: the graph takes {sorted(found)}, "
                f"the card says {sorted(card.inputs)}."
            )

    def __reduce__(self) -> tuple[type, tuple[Card, bytes]]:
        """Another process starts a session of its own."""
        return Model, (self.card, self.graph)

    def run(self, inputs: Mapping[str, Floats]) -> list[Floats]:
        """The outputs for named inputs, all laid out as in Keras: (batch, time, channels)."""
        feed = {name: np.ascontiguousarray(value, np.float32) for name, value in inputs.items()}
        try:
            return self._session.run(None, feed)
        except Exception as error:  # ONNX Runtime's errors share no narrower base class.
            raise ModelError(f"Model '{self.card.name}' cannot run on its inputs: {error}") from error

    def require(self, kind: str, inputs: Mapping[str, Sequence[str]], *parameters: str) -> None:
        """Refuse a model made for another job, for other input channels, or without `parameters`."""
        card = self.card
        if card.kind != kind:
            raise ModelError(f"Model '{card.name}' is a {card.kind} model, and a {kind} model is needed.")
        if card.inputs != {name: list(channels) for name, channels in inputs.items()}:
            raise ModelError(f"Model '{card.name}' is incompatible: it was trained on other input channels.")
        if missing := [name for name in parameters if name not in card.parameters]:
            raise ModelError(f"The card of model '{card.name}' is damaged: it lacks '{missing[0]}'.")


def load_runtime() -> Any:
    """ONNX Runtime, without its telemetry. Loaded late, so that commands which run no model start sooner."""
    # Once imported without this, it has made a device id and queued events for its publisher.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    return onnxruntime


def _start_session(name: str, graph: bytes) -> Any:
    onnxruntime = load_runtime()
    options = onnxruntime.SessionOptions()
    # Callers run whole blocks side by side, which uses the cores better than splitting one.
    options.intra_op_num_threads = 1
    options.log_severity_level = 4
    options.enable_cpu_mem_arena = False  # The arena keeps its peak for good.
    options.enable_mem_pattern = False  # It would keep a plan for every length of input that it has met.
    providers = [name for name in _GPU_PROVIDERS if name in onnxruntime.get_available_providers()]
    try:
        return onnxruntime.InferenceSession(graph, options, [*providers, "CPUExecutionProvider"])
    except Exception as error:
        raise ModelError(f"Model '{name}' is not a usable ONNX file: {error}") from error
