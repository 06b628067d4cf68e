"""Signed samples that do not fill whole words. Each function takes the bytes of a whole number of groups."""

import numpy as np

from abpview.signals.signal import Ints


def unpack_24(data: np.ndarray) -> Ints:
    """One sample in three bytes, the lowest first."""
    low, middle, high = _columns(data, 3)
    return _signed(low | middle << 8 | high << 16, 24)


def unpack_212(data: np.ndarray) -> Ints:
    """Two samples of 12 bits in three bytes; the middle byte holds the top four bits of each."""
    first, shared, second = _columns(data, 3)
    return _signed(np.column_stack([first | (shared & 15) << 8, second | (shared >> 4) << 8]), 12)


def unpack_310(data: np.ndarray) -> Ints:
    """Three samples of 10 bits in two words; the third is in the top five bits of each."""
    first, second = _columns(data.view("<u2"), 2)
    return _signed(np.column_stack([first >> 1, second >> 1, first >> 11 | (second >> 11) << 5]), 10)


def unpack_311(data: np.ndarray) -> Ints:
    """Three samples of 10 bits in one double word, from its lowest bit up."""
    group = data.view("<i4")
    return _signed(np.column_stack([group, group >> 10, group >> 20]), 10)


def _columns(data: np.ndarray, width: int) -> Ints:
    return data.reshape(-1, width).T.astype(np.int32)


def _signed(values: Ints, bits: int) -> Ints:
    """The lowest `bits` of each value, as two's complement."""
    spare = 32 - bits
    return (values.ravel() << spare) >> spare
