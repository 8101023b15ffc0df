"""The layers against SciPy, and the whole network against answers of the reference implementation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import special
from support.scenes import SAMPLES

from texcore.engines import segmentation
from texcore.engines.segmentation import Prompt, Weights, layers
from texcore.files.model.checkpoint import read_model

TOKENS = st.builds(
    lambda seed, channels, scale: np.float32(scale * np.random.default_rng(seed).normal(size=(3, 5, channels))),
    st.integers(0, 999),
    st.integers(2, 70),
    st.sampled_from([0.1, 3, 100]),
)
close = np.testing.assert_allclose


@given(TOKENS)
def test_gelu(tokens):
    close(layers.gelu(tokens.copy()), tokens * special.ndtr(tokens.astype(float)), atol=1e-5, rtol=1e-6)


@given(TOKENS)
def test_attention(tokens):
    keys, values = tokens[:, ::-1] / np.abs(tokens).max(), np.sin(tokens)
    shares = special.softmax(tokens.astype(float) @ keys.swapaxes(1, 2) / np.sqrt(tokens.shape[2]), axis=2)
    close(layers.attention(tokens, keys, values), shares @ values, atol=1e-4)


@given(TOKENS)
def test_layer_normalisation(tokens):
    gain, bias = np.frombuffer(np.cos(tokens[0, :2]).tobytes(), np.float32).reshape(2, -1)
    centred = tokens - tokens.mean(axis=2, keepdims=True, dtype=float)
    expected = centred / np.sqrt(centred.var(axis=2, keepdims=True) + 1e-6) * gain + bias
    close(layers.normalised(Weights({"weight": gain, "bias": bias}), tokens), expected, atol=1e-4)


def test_masks_have_the_areas_that_transformers_gives_them(model_file):
    """tests/bench/selecting.py compares the masks themselves, and its `Reference` gave these."""
    weights = Weights(read_model(model_file))
    square = Image.open(SAMPLES / "boulder.jpg").resize((1024, 1024), Image.Resampling.BILINEAR)
    embedding = segmentation.encode(weights, np.asarray(square))
    for prompt, areas in (
        (Prompt(included=((0.5, 0.5),)), [2189, 134, 492]),
        (Prompt(box=((0.25, 0.25), (0.75, 0.75))), [29530, 723, 2986]),
    ):
        masks = segmentation.decode(weights, embedding, prompt).logits[1:] > 0
        assert masks.sum(axis=(1, 2)) == pytest.approx(areas, rel=0.02)
