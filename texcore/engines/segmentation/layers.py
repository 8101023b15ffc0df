"""A transformer's layers. Tokens are float32, with their channels on the last axis."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, reordering_kernel

# Abramowitz and Stegun 7.1.28: erfc(x) is this polynomial to the power of -16, within 3e-7. Highest power first.
_ERFC = tuple(map(float32, (0.0000430638, 0.0002765672, 0.0001520143, 0.0092705272, 0.0422820123, 0.0705230784, 1)))
_EXP = tuple(map(float32, (1 / 120, 1 / 24, 1 / 6, 1 / 2, 1, 1)))


class Weights(NamedTuple):
    """The tensors whose names begin alike. `weights / "mlp"` goes one level down."""

    tensors: Mapping[str, np.ndarray]
    prefix: str = ""

    def __truediv__(self, name: str | int) -> "Weights":
        return Weights(self.tensors, f"{self.prefix}{name}.")

    def tensor(self, name: str = "weight") -> np.ndarray:
        return self.tensors[self.prefix + name]

    @property
    def matrix(self) -> np.ndarray:
        """The weight as (outputs, inputs), also for a convolution."""
        return self.tensor().reshape(len(self.tensor()), -1)

    @property
    def bias(self) -> np.ndarray:
        return self.tensor("bias")


def _rows(tokens: np.ndarray) -> np.ndarray:
    return tokens.reshape(-1, tokens.shape[-1])


def linear(weights: Weights, tokens: np.ndarray) -> np.ndarray:
    result = _rows(tokens) @ weights.matrix.T
    result += weights.bias
    return result.reshape(*tokens.shape[:-1], -1)


def normalised(weights: Weights, tokens: np.ndarray, epsilon: float = 1e-6) -> np.ndarray:
    """The tokens after layer normalisation."""
    result = np.array(tokens, order="C")
    _normalise(_rows(result), weights.tensor(), weights.bias, float32(epsilon))
    return result


def gelu(tokens: np.ndarray) -> np.ndarray:
    """Apply GELU in place, and return the tokens."""
    _gelu(tokens.reshape(-1))
    return tokens


def softmax(scores: np.ndarray) -> np.ndarray:
    """Apply softmax along the last axis in place, and return the scores."""
    _softmax(_rows(scores))
    return scores


def attention(queries: np.ndarray, keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Scaled dot-product attention. The arguments and the result are (..., tokens, channels of one head)."""
    scaled = queries * float32(queries.shape[-1] ** -0.5)
    return softmax(np.matmul(scaled, keys.swapaxes(-1, -2), order="C")) @ values


def max_pooled(grid: np.ndarray) -> np.ndarray:
    """The maximum of each 2×2 square of a (rows, columns, channels) grid."""
    rows = np.maximum(grid[::2], grid[1::2])
    return np.maximum(rows[:, ::2], rows[:, 1::2])


def compile_kernels() -> None:
    """Compile the kernels without the real weights, on arrays that are read-only as those are."""
    ones = np.frombuffer(np.ones(4, np.float32).tobytes(), np.float32)
    softmax(gelu(normalised(Weights({"weight": ones, "bias": ones}), ones)))


@reordering_kernel
def _normalise(tokens: np.ndarray, gain: np.ndarray, bias: np.ndarray, epsilon: float) -> None:
    channels = tokens.shape[1]
    for token in range(len(tokens)):
        mean = variance = float32(0)
        for channel in range(channels):
            mean += tokens[token, channel]
        mean /= float32(channels)
        for channel in range(channels):
            deviation = tokens[token, channel] - mean
            variance += deviation * deviation
        scale = float32(1) / np.sqrt(variance / float32(channels) + epsilon)
        for channel in range(channels):
            tokens[token, channel] = (tokens[token, channel] - mean) * scale * gain[channel] + bias[channel]


@reordering_kernel
def _gelu(values: np.ndarray) -> None:
    for index in range(len(values)):
        size = abs(values[index])
        argument = min(size * float32(0.5**0.5), float32(6))
        power = float32(0)
        for coefficient in _ERFC:
            power = power * argument + coefficient
        for _ in range(4):
            power *= power
        values[index] = max(values[index], float32(0)) - float32(0.5) * size / power


@reordering_kernel
def _softmax(scores: np.ndarray) -> None:
    """Apply softmax to each row. exp(x) is the series for exp(x / 64) squared six times, with no call or branch."""
    count = scores.shape[1]
    for row in range(len(scores)):
        peak = scores[row, 0]
        for column in range(count):
            peak = scores[row, column] if scores[row, column] > peak else peak
        total = float32(0)
        for column in range(count):
            argument = max(scores[row, column] - peak, float32(-40)) * float32(1 / 64)
            power = float32(0)
            for coefficient in _EXP:
                power = power * argument + coefficient
            for _ in range(6):
                power *= power
            scores[row, column] = power
            total += power
        share = float32(1) / total
        for column in range(count):
            scores[row, column] *= share
