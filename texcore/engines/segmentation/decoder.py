"""The prompt encoder and the mask decoder: a few tokens and the picture's embedding attend to each other."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box, area, expand, scaled, whole
from ...runtime.blas import serial_products
from ...runtime.threads import in_chunks
from .encoder import Embedding
from .layers import Weights, attention, gelu, linear, normalised, softmax

_HEADS = 8
_LAYERS = 2
_MASKS = 4
_EPSILON = 1e-5
_CHUNK = 512  # of the picture's tokens
_CONTEXT = 6  # tokens round a box
_ABSENT = -20
_INCLUDED, _TOP_LEFT, _BOTTOM_RIGHT = 1, 2, 3

Place = tuple[float, float]  # down and across, as shares of the picture's sides


class Prompt(NamedTuple):
    included: tuple[Place, ...] = ()
    box: tuple[Place, ...] = ()  # its top left and bottom right corners
    is_local: bool = False  # Ours: look only round the box, which is as much faster as that is smaller


class Candidates(NamedTuple):
    """Four masks. The first is for an unambiguous prompt, and the others are readings of one such as a click."""

    logits: np.ndarray  # (4, rows, columns) at a quarter of the picture's side; positive on the object
    scores: np.ndarray  # the overlap with the true object that the model expects of each


def decode(weights: Weights, embedding: Embedding, prompt: Prompt) -> Candidates:
    """The masks that the model offers for a prompt, with their scores."""
    decoder = weights / "mask_decoder"
    outputs = [decoder.tensor(f"{name}.weight") for name in ("obj_score_token", "iou_token", "mask_tokens")]
    with serial_products():
        initial = np.vstack([*outputs, _prompt_tokens(weights / "prompt_encoder", prompt)])
        frequencies = weights.tensor("shared_image_embedding.positional_embedding")
        side = len(embedding.sixteenth)
        region = _around(prompt.box, side) if prompt.is_local else whole((side, side))
        positions = _grid_positions(frequencies.tobytes(), side)[region].reshape(area(region), -1)
        embedding = Embedding(*(level[scaled(region, len(level) // side)] for level in embedding))
        tokens, picture = _two_way(decoder / "transformer", initial, embedding.sixteenth, positions)
        filters = [
            _perceptron(decoder / "output_hypernetworks_mlps" / mask, tokens[2 + mask]) for mask in range(_MASKS)
        ]
        logits = np.full((_MASKS, 4 * side, 4 * side), _ABSENT, np.float32)
        logits[:, *scaled(region, 4)] = _masks(decoder, embedding, picture, np.array(filters))
        scores = 1 / (1 + np.exp(-_perceptron(decoder / "iou_prediction_head", tokens[1])))
    return Candidates(logits, scores)


def _around(box: tuple[Place, ...], side: int) -> Box:
    (top, left), (bottom, right) = np.multiply(box, side).astype(int).tolist()
    return expand((slice(top, bottom + 1), slice(left, right + 1)), _CONTEXT, (side, side))


def _positions(frequencies: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Random Fourier features of (count, 2) places."""
    phases = (2 * np.pi * (2 * places[:, ::-1] - 1) @ frequencies).astype(np.float32)
    return np.hstack([np.sin(phases), np.cos(phases)])


@lru_cache(4)
def _grid_positions(frequencies: bytes, side: int) -> np.ndarray:
    centres = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    return _positions(np.frombuffer(frequencies, np.float32).reshape(2, -1), centres).reshape(side, side, -1)


def _prompt_tokens(encoder: Weights, prompt: Prompt) -> np.ndarray:
    places = np.array([*prompt.included, *prompt.box])
    labels = [_INCLUDED] * len(prompt.included)
    labels += [_TOP_LEFT, _BOTTOM_RIGHT] if prompt.box else []
    tokens = _positions(encoder.tensor("shared_embedding.positional_embedding"), places)
    tokens += encoder.tensor("point_embed.weight")[labels]
    return np.vstack([tokens, encoder.tensor("not_a_point_embed.weight")])


def _two_way(
    transformer: Weights, initial: np.ndarray, grid: np.ndarray, positions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The tokens and the picture, after each has attended to the other. `initial` is also the tokens' position."""
    tokens = initial
    picture = grid.reshape(len(positions), -1)
    for number in range(_LAYERS):
        layer = transformer / "layers" / number
        if number:
            tokens = tokens + _attend(layer / "self_attn", tokens + initial, tokens + initial, tokens)
        else:
            tokens = _attend(layer / "self_attn", tokens, tokens, tokens)
        tokens = normalised(layer / "layer_norm1", tokens, _EPSILON)
        tokens += _attend_to_picture(layer / "cross_attn_token_to_image", tokens + initial, picture, positions)
        tokens = normalised(layer / "layer_norm2", tokens, _EPSILON)
        tokens += linear(layer / "mlp.proj_out", np.maximum(linear(layer / "mlp.proj_in", tokens), 0))
        tokens = normalised(layer / "layer_norm3", tokens, _EPSILON)
        picture = _attend_to_tokens(layer, picture, positions, tokens + initial, tokens)
    tokens += _attend_to_picture(transformer / "final_attn_token_to_image", tokens + initial, picture, positions)
    return normalised(transformer / "layer_norm_final_attn", tokens, _EPSILON), picture


def _by_head(tokens: np.ndarray) -> np.ndarray:
    return tokens.reshape(len(tokens), _HEADS, -1).swapaxes(0, 1)


def _joined(heads: np.ndarray) -> np.ndarray:
    return heads.swapaxes(0, 1).reshape(heads.shape[1], -1)


def _attend(layer: Weights, queries: np.ndarray, keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    inputs = {"q_proj": queries, "k_proj": keys, "v_proj": values}
    attended = attention(*(_by_head(linear(layer / name, tokens)) for name, tokens in inputs.items()))
    return linear(layer / "o_proj", _joined(attended))


def _attend_to_picture(layer: Weights, tokens: np.ndarray, picture: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """What `_attend` gives from the tokens to the picture. Ours: the few tokens are projected, not its many.

    The keys' bias adds the same to all of a query's scores, and so drops out.
    """
    queries = _by_head(linear(layer / "q_proj", tokens))
    probes = _through(queries, (layer / "k_proj").matrix) * np.float32(queries.shape[2] ** -0.5)
    to_values = (layer / "v_proj").matrix.reshape(_HEADS, queries.shape[2], -1)
    scores = in_chunks(lambda a, b: probes @ (picture[a:b] + positions[a:b]).T, len(picture), _CHUNK)
    shares = softmax(np.hstack(scores))
    means = sum(in_chunks(lambda a, b: shares[:, a:b] @ picture[a:b], len(picture), _CHUNK))
    attended = _joined(np.reshape(means, (_HEADS, len(tokens), -1)) @ to_values.swapaxes(1, 2))
    return linear(layer / "o_proj", attended + (layer / "v_proj").bias)


def _attend_to_tokens(
    layer: Weights, picture: np.ndarray, positions: np.ndarray, keys: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """The picture, after `_attend` to the tokens. Again the projections are applied on the tokens' side."""
    across = layer / "cross_attn_image_to_token"
    keys, values = _by_head(linear(across / "k_proj", keys)), _by_head(linear(across / "v_proj", values))
    keys = keys * np.float32(keys.shape[2] ** -0.5)
    probes = _through(keys, (across / "q_proj").matrix)
    offsets = (keys @ (across / "q_proj").bias.reshape(_HEADS, -1, 1)).ravel()
    messages = _through(values, (across / "o_proj").matrix.T)

    def attend(start: int, stop: int) -> np.ndarray:
        part = picture[start:stop]
        scores = probes @ (part + positions[start:stop]).T + offsets[:, None]
        scores = scores.reshape(_HEADS, -1, len(part))
        shares = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -40))
        shares /= shares.sum(axis=1, keepdims=True)
        updated = shares.reshape(-1, len(part)).T @ messages
        updated += part
        updated += (across / "o_proj").bias
        return normalised(layer / "layer_norm4", updated, _EPSILON)

    return np.vstack(in_chunks(attend, len(picture), _CHUNK))


def _through(heads: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Each head's tokens times that head's rows of the matrix, as (heads × tokens, channels)."""
    return (heads @ matrix.reshape(_HEADS, heads.shape[2], -1)).reshape(-1, matrix.shape[1])


def _perceptron(layers: Weights, token: np.ndarray) -> np.ndarray:
    for name in ("proj_in", "layers.0"):
        token = np.maximum(linear(layers / name, token), 0)
    return linear(layers / "proj_out", token)


def _masks(decoder: Weights, embedding: Embedding, picture: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """The masks' logits: each mask's filter on the picture's tokens, enlarged twice with the finer levels' detail."""
    grid = picture.reshape(embedding.sixteenth.shape)

    def band(start: int, stop: int) -> np.ndarray:
        eighth = _doubled(decoder / "upscale_conv1", grid[start:stop], embedding.eighth[2 * start : 2 * stop])
        eighth = gelu(normalised(decoder / "upscale_layer_norm", eighth))
        quarter = gelu(_doubled(decoder / "upscale_conv2", eighth, embedding.quarter[4 * start : 4 * stop]))
        return np.tensordot(filters, quarter, (1, 2))

    return np.concatenate(in_chunks(band, len(grid), _CHUNK // embedding.sixteenth.shape[1]), axis=1)


def _doubled(convolution: Weights, grid: np.ndarray, detail: np.ndarray) -> np.ndarray:
    """The grid after a transposed 2×2 convolution, plus `detail`."""
    rows, columns, channels = grid.shape
    spread = grid.reshape(-1, channels) @ convolution.tensor().transpose(0, 2, 3, 1).reshape(channels, -1)
    result = detail + convolution.bias
    result.reshape(rows, 2, columns, -1)[...] += spread.reshape(rows, columns, 2, -1).swapaxes(1, 2)
    return result
