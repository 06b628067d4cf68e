"""Every network gives the same numbers in ONNX Runtime as in Keras."""

import numpy as np
import pytest

keras = pytest.importorskip("keras")
from keras import layers  # noqa: E402

from abpview.base.errors import ModelError  # noqa: E402
from abpview.models.card import Card  # noqa: E402
from abpview.models.model import Model  # noqa: E402
from abpview.training.conv_lstm import trainer as conv_lstm  # noqa: E402
from abpview.training.export import load_weights, to_onnx  # noqa: E402
from abpview.training.vnet_layers import vnet  # noqa: E402


def scrambled(network, seed=0):
    """Fresh networks have zero biases and unit normalisation, which would hide a misplaced one."""
    rng = np.random.default_rng(seed)
    for weight in network.weights:
        value = weight.numpy() + rng.normal(0, 0.1, weight.shape)
        weight.assign(np.abs(value) if "variance" in weight.name else value)
    return network


def assert_agrees(network, length=64):
    rng = np.random.default_rng(1)
    feed = {
        tensor.name: rng.normal(size=(3, *(size or length for size in tensor.shape[1:]))).astype(np.float32)
        for tensor in network.inputs
    }
    found = Model(Card("test", "test", {name: [] for name in feed}), to_onnx(network)).run(feed)
    arrays = list(feed.values())
    expected = keras.tree.flatten(network(arrays if len(arrays) > 1 else arrays[0]))
    for one, other in zip(found, expected, strict=True):
        assert np.ptp(other) > 1e-3
        np.testing.assert_allclose(one, other, rtol=1e-4, atol=1e-4 * np.abs(other).max())


def over_time(*stack):
    x = wave = keras.Input((64, 3), name="wave")
    for layer in stack:
        x = layer(x)
    return scrambled(keras.Model(wave, x))


def small_vnet(filters=(4, 8, 12)):
    wave = keras.Input((None, 9), name="wave")
    return keras.Model(wave, layers.Conv1D(1, 1, name="out")(vnet(wave, filters, (1, 2, 3), dropout=0.2)))


STACKS = {
    "same": lambda: [layers.Conv1D(4, 5, padding="same", activation="relu")],
    "same, even kernel": lambda: [layers.Conv1D(4, 4, padding="same", activation="tanh")],
    "same, strided": lambda: [layers.Conv1D(4, 5, 2, padding="same", activation="elu")],
    "valid, strided": lambda: [layers.Conv1D(4, 6, 2, activation="softplus")],
    "causal": lambda: [layers.Conv1D(4, 7, padding="causal")],
    "dilated": lambda: [layers.Conv1D(4, 3, padding="same", dilation_rate=4)],
    "transposed": lambda: [layers.Conv1DTranspose(4, 2, 2)],
    "transposed, same": lambda: [layers.Conv1DTranspose(4, 4, 2, padding="same")],
    "normalised": lambda: [layers.BatchNormalization(), layers.Rescaling(3.0, -1.0), layers.Dropout(0.5)],
    "lstm, every step": lambda: [layers.LSTM(5, return_sequences=True), layers.Conv1D(1, 1)],
    "lstm, last step": lambda: [layers.LSTM(5), layers.Dense(2, "sigmoid")],
    "pooled, flattened": lambda: [layers.MaxPooling1D(2), layers.AveragePooling1D(3), layers.Flatten()],
    "global mean": lambda: [layers.GlobalAveragePooling1D()],
    "global maximum": lambda: [layers.GlobalMaxPooling1D()],
}


@pytest.mark.parametrize("name", STACKS)
def test_each_layer_agrees_with_keras(name):
    assert_agrees(over_time(*STACKS[name]()))


def test_joining_layers_agree_and_outputs_keep_their_order():
    a, b = (keras.Input((16, 2), name=name) for name in "ab")
    joins = (
        layers.Add(),
        layers.Multiply(),
        layers.Average(),
        layers.Concatenate(),
        layers.Concatenate(axis=1),
    )
    assert_agrees(keras.Model([a, b], [join([a, b]) for join in joins]))


@pytest.mark.parametrize("length", [64, 3200])
def test_the_vnet_agrees_with_keras_at_any_length(length):
    assert_agrees(scrambled(small_vnet()), length)


def test_the_conv_lstm_agrees_with_keras():
    assert_agrees(scrambled(conv_lstm.build_network(with_rr=True)))


def test_weights_come_back_from_the_graph_for_fine_tuning():
    trained, fresh = scrambled(small_vnet()), small_vnet()
    load_weights(fresh, to_onnx(trained))
    for one, other in zip(fresh.get_weights(), trained.get_weights(), strict=True):
        np.testing.assert_array_equal(one, other)


def test_weights_of_another_architecture_are_refused():
    with pytest.raises(ModelError, match="another architecture"):
        load_weights(small_vnet((4, 8, 16)), to_onnx(small_vnet()))


@pytest.mark.parametrize(
    "make",
    [
        lambda: layers.GRU(2),
        lambda: layers.Dense(2),
        lambda: layers.LSTM(2, go_backwards=True),
        lambda: layers.MaxPooling1D(3, padding="same"),
        lambda: layers.ReLU(negative_slope=0.1),
        lambda: layers.Conv1D(2, 1, activation="gelu"),
    ],
)
def test_what_cannot_be_exported_faithfully_is_refused(make):
    with pytest.raises(NotImplementedError):
        to_onnx(over_time(make()))
