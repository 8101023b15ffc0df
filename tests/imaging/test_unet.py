from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage
from support.scenes import landscape

from texcore import engines
from texcore.imaging import unet

WEIGHTS = [Path(engines.__file__).parent / name / "weights.npz" for name in ("dust", "wires")]


def plain_logits(arrays, features):
    def layer(name, level, stride=1):
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(level, ((1, 1), (1, 1), (0, 0))), (3, 3), (0, 1))
        sums = np.einsum("yxcij,ijco->yxo", windows[::stride, ::stride], arrays[f"{name}.weight"], dtype=float)
        return np.maximum(sums + arrays[f"{name}.bias"], 0)

    def from_level(number, finer):
        level = layer(f"mix.{number}", layer(f"enter.{number}", finer, 2 if number else 1))
        if f"enter.{number + 1}.bias" in arrays:
            level = level + from_level(number + 1, level).repeat(2, axis=0).repeat(2, axis=1)
        return layer(f"leave.{number}", level)

    blocks = from_level(0, features) @ arrays["answer.weight"][0, 0] + arrays["answer.bias"]
    return blocks.reshape(*blocks.shape[:2], 2, 2).swapaxes(1, 2).reshape(2 * len(blocks), -1)


@pytest.mark.parametrize("path", WEIGHTS, ids=lambda path: path.parent.name)
@settings(max_examples=4)
@given(st.integers(1, 100), st.integers(1, 100))
def test_the_network_is_a_plain_one(path, rows, columns):
    picture = landscape()[500 : 500 + rows, 300 : 300 + columns].copy()
    padded = np.pad(picture, ((0, -rows % 32), (0, -columns % 32), (0, 0)), "edge")
    with np.load(path) as arrays:
        expected = plain_logits(dict(arrays), unet.features_of(padded))
    np.testing.assert_allclose(unet.trained(path).logits(picture), expected[:rows, :columns], atol=2e-3)
    assert path.stat().st_size < 1_000_000


def test_the_features_hold_the_picture_and_its_local_mean():
    picture = landscape()[480:560, 300:396].copy()
    features = unet.features_of(picture)
    means = features[..., 12:15] * 96 + 128
    halved = picture.reshape(40, 2, 48, 2, 3).mean(axis=(1, 3))
    np.testing.assert_allclose(means, ndimage.uniform_filter(halved, (7, 7, 1), mode="nearest"), atol=1.5)
    differences = picture.reshape(40, 2, 48, 2, 3).swapaxes(1, 2).reshape(40, 48, 12) - np.tile(means, 4)
    np.testing.assert_allclose(features[..., :12], differences / np.sqrt(np.abs(differences) + 4) / 4, atol=1e-4)


@pytest.mark.parametrize("step", [1, 3])
def test_tiles_give_nearly_what_the_whole_does(step):
    picture = np.tile(landscape(), (1, step, 1))[: 211 * step + 1]
    network = unet.trained(WEIGHTS[0])
    tiled = network.logits_in_tiles(lambda box: picture[box].copy(), picture.shape[:2], step) / unet.PER_LOGIT
    whole = network.logits(np.array(Image.fromarray(picture).reduce(step))).clip(-15.875)
    np.testing.assert_allclose(tiled[:, :400], whole[:, :400], atol=0.07)
    assert np.corrcoef(tiled[:, 600:].ravel(), whole[:, 600:].ravel())[0, 1] > 0.8
