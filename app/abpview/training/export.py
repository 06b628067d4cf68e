"""Keras networks to ONNX, and their weights back again for fine-tuning.

The graph keeps Keras's layout at its inputs and outputs. Inside it is channels-first with 2-D
convolutions, for which ONNX Runtime has its fastest kernels and folds batch normalisation away.
Weights are stored as Keras holds them, under their layer's name, and rearranged by constant
nodes, so the one file serves both inference and further training.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from abpview.base.errors import ModelError

_ACTIVATIONS = {"relu": "Relu", "elu": "Elu", "sigmoid": "Sigmoid", "tanh": "Tanh", "softplus": "Softplus"}
_USUAL = {
    "go_backwards": False,
    "recurrent_activation": "sigmoid",
    "negative_slope": 0,
    "max_value": None,
    "groups": 1,
    "center": True,
    "keepdims": False,
}


def to_onnx(network: Any) -> bytes:
    """A functional Keras model as ONNX. Its inputs keep their names, and its outputs their order."""
    graph = _Graph()
    names: dict[int, str] = {}
    for tensor in network.inputs:
        names[id(tensor)] = graph.to_inner(tensor.name) if len(tensor.shape) == 3 else tensor.name
    for layer in network.operations:
        kind = type(layer).__name__
        if kind == "InputLayer":
            continue
        if kind not in _LAYERS:
            raise NotImplementedError(f"no ONNX form for the layer {kind}")
        _check_settings(layer)
        sources = layer.input if isinstance(layer.input, list) else [layer.input]
        names[id(layer.output)] = _LAYERS[kind](graph, layer, *(names[id(source)] for source in sources))
    outputs = []
    for tensor in network.outputs:
        name = names[id(tensor)]
        outputs.append(_described(graph.to_outer(name) if len(tensor.shape) == 3 else name, tensor))
    inputs = [_described(tensor.name, tensor) for tensor in network.inputs]
    proto = helper.make_graph(graph.nodes, "abpview", inputs, outputs, graph.constants)
    model = helper.make_model(proto, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    onnx.checker.check_model(model)
    return model.SerializeToString()


def stored_weights(graph: bytes) -> dict[str, np.ndarray]:
    """The arrays in a graph from `to_onnx`, by `layer/weight` name."""
    constants = onnx.load_from_string(graph).graph.initializer
    return {constant.name: numpy_helper.to_array(constant) for constant in constants}


def load_weights(network: Any, graph: bytes, fresh: str | None = None) -> None:
    """Give `network` the weights that `to_onnx` stored from one with the same layer names.

    Layers whose names begin with `fresh` stay as they are.
    """
    stored = stored_weights(graph)
    for layer in network.layers:
        if fresh and layer.name.startswith(fresh):
            continue
        for weight in layer.weights:
            value = stored.get(_weight_name(layer, weight))
            if value is None or value.shape != tuple(weight.shape):
                raise ModelError(f"The model is of another architecture: layer '{layer.name}' does not fit.")
            weight.assign(value)


def _check_settings(layer: Any) -> None:
    """Refuse a setting that the graph would silently ignore."""
    config = layer.get_config()
    usual = _USUAL | ({"padding": "valid"} if "pool_size" in config else {})
    if odd := [name for name, value in usual.items() if config.get(name, value) != value]:
        raise NotImplementedError(f"no ONNX form for the setting {odd[0]} of layer {layer.name}")
    if config.get("activation", "linear") not in ("linear", *_ACTIVATIONS):
        raise NotImplementedError(f"no ONNX form for the activation of layer {layer.name}")


def _weight_name(layer: Any, weight: Any) -> str:
    return f"{layer.name}/{weight.name}"


def _described(name: str, tensor: Any) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, list(tensor.shape))


class _Graph:
    def __init__(self) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def node(self, kind: str, *inputs: str, **attributes: Any) -> str:
        name = f"{kind.lower()}{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        return name

    def integers(self, *values: int) -> str:
        name = f"integers{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.array(values, np.int64), name))
        return name

    def number(self, value: float) -> str:
        name = f"number{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.array(value, np.float32), name))
        return name

    def weights(self, layer: Any) -> list[str]:
        names = [_weight_name(layer, weight) for weight in layer.weights]
        for name, weight in zip(names, layer.weights, strict=True):
            self.constants.append(numpy_helper.from_array(np.asarray(weight.numpy(), np.float32), name))
        return names

    def to_inner(self, x: str) -> str:
        """(batch, time, channels) to (batch, channels, 1, time)."""
        return self.node("Unsqueeze", self.node("Transpose", x, perm=[0, 2, 1]), self.integers(2))

    def to_outer(self, x: str) -> str:
        return self.node("Transpose", self.node("Squeeze", x, self.integers(2)), perm=[0, 2, 1])

    def activated(self, x: str, layer: Any) -> str:
        name = layer.activation.__name__
        return x if name == "linear" else self.node(_ACTIVATIONS[name], x)


def _convolution(graph: _Graph, layer: Any, x: str) -> str:
    kernel, *bias = graph.weights(layer)
    kernel = graph.node("Unsqueeze", graph.node("Transpose", kernel, perm=[2, 1, 0]), graph.integers(2))
    (size,), (stride,), (dilation,) = layer.kernel_size, layer.strides, layer.dilation_rate
    # "same" with a stride holds for lengths that the stride divides.
    padding = 0 if layer.padding == "valid" else max((size - 1) * dilation + 1 - stride, 0)
    kind = "ConvTranspose" if type(layer).__name__ == "Conv1DTranspose" else "Conv"
    before = padding if layer.padding == "causal" else padding // 2
    pads = [0, before, 0, padding - before]
    y = graph.node(kind, x, kernel, *bias, strides=[1, stride], dilations=[1, dilation], pads=pads)
    return graph.activated(y, layer)


def _dense(graph: _Graph, layer: Any, x: str) -> str:
    if len(layer.input.shape) != 2:
        raise NotImplementedError("over time, use a Conv1D of size 1 instead of Dense")
    return graph.activated(graph.node("Gemm", x, *graph.weights(layer)), layer)


def _lstm(graph: _Graph, layer: Any, x: str) -> str:
    # Keras orders the gates input, forget, cell, output; ONNX input, output, forget, cell.
    order = graph.integers(*np.arange(4 * layer.units).reshape(4, -1)[[0, 3, 1, 2]].ravel())
    kernel, recurrent, bias = (graph.node("Gather", w, order, axis=-1) for w in graph.weights(layer))
    first = graph.integers(0)
    matrices = [graph.node("Unsqueeze", graph.node("Transpose", w), first) for w in (kernel, recurrent)]
    biases = graph.node("Unsqueeze", graph.node("Pad", bias, graph.integers(0, 4 * layer.units)), first)
    steps = graph.node("Transpose", graph.node("Squeeze", x, graph.integers(2)), perm=[2, 0, 1])
    y = graph.node("LSTM", steps, *matrices, biases, hidden_size=layer.units)
    if layer.return_sequences:
        return graph.node("Transpose", y, perm=[2, 3, 1, 0])
    return graph.node("Squeeze", graph.node("Gather", y, graph.integers(-1)), graph.integers(0, 1))


def _rescaling(graph: _Graph, layer: Any, x: str) -> str:
    return graph.node("Add", graph.node("Mul", x, graph.number(layer.scale)), graph.number(layer.offset))


def _pool(kind: str) -> Callable[..., str]:
    return lambda graph, layer, x: graph.node(
        kind, x, kernel_shape=[1, *layer.pool_size], strides=[1, *layer.strides]
    )


def _global_pool(kind: str) -> Callable[..., str]:
    return lambda graph, layer, x: graph.node("Flatten", graph.node(kind, x))


def _concatenate(graph: _Graph, layer: Any, *parts: str) -> str:
    along_time = len(layer.output.shape) == 3 and layer.axis == 1
    return graph.node("Concat", *parts, axis=3 if along_time else 1)


_LAYERS: dict[str, Callable[..., str]] = {
    "Conv1D": _convolution,
    "Conv1DTranspose": _convolution,
    "Dense": _dense,
    "LSTM": _lstm,
    "BatchNormalization": lambda graph, layer, x: graph.node(
        "BatchNormalization", x, *graph.weights(layer), epsilon=layer.epsilon
    ),
    "Activation": lambda graph, layer, x: graph.activated(x, layer),
    "Rescaling": _rescaling,
    "ReLU": lambda graph, layer, x: graph.node("Relu", x),
    "MaxPooling1D": _pool("MaxPool"),
    "AveragePooling1D": _pool("AveragePool"),
    "GlobalMaxPooling1D": _global_pool("GlobalMaxPool"),
    "GlobalAveragePooling1D": _global_pool("GlobalAveragePool"),
    "Flatten": lambda graph, layer, x: graph.node("Flatten", graph.to_outer(x)),
    "Add": lambda graph, layer, a, b: graph.node("Add", a, b),
    "Multiply": lambda graph, layer, a, b: graph.node("Mul", a, b),
    "Average": lambda graph, layer, *parts: graph.node("Mean", *parts),
    "Concatenate": _concatenate,
    "Dropout": lambda graph, layer, x: x,
    "SpatialDropout1D": lambda graph, layer, x: x,
}
