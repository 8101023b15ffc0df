"""Tiny ONNX models with LaMa's and MI-GAN's interfaces. They fill a hole with the mean of what lies to its sides."""

import numpy as np
import pytest
from scipy import ndimage


def tiny_network(path, kind="float", *, white=255, names=("image", "mask"), reach=100, crop=False):
    pytest.importorskip("onnxruntime")
    onnx = pytest.importorskip("onnx")
    image, mask = names
    kept = "Sub(one, flags)" if kind == "float" else "Div(flags, full)"
    scale = white if kind == "float" else white / 255
    pooled = f"AveragePool <kernel_shape = [1, {2 * reach + 1}], pads = [0, {reach}, 0, {reach}]>"
    text = f"""
        <ir_version: 8, opset_import: ["" : 17]>
        sideways ({kind}[1, 3, H, W] {image}, {kind}[1, 1, H, W] {mask}) => ({kind}[1, C, H, W] result)
        <float one = {{1}}, float full = {{255}}, float tiny = {{1e-6}}, float scale = {{{scale}}},
         int64[1] first = {{0}}, int64[1] last = {{{1 if crop else 3}}}, int64[1] axes = {{1}}> {{
            colours = Cast <to = 1> ({image})
            flags = Cast <to = 1> ({mask})
            kept = {kept}
            shown = Mul(colours, kept)
            sums = {pooled} (shown)
            counts = {pooled} (kept)
            divisors = Add(counts, tiny)
            means = Div(sums, divisors)
            scaled = Mul(means, scale)
            channels = Slice(scaled, first, last, axes)
            result = Cast <to = {1 if kind == "float" else 2}> (channels)
        }}"""
    path.write_bytes(onnx.parser.parse_model(text).SerializeToString())
    return path


def bands():
    """Bands with no sharp edge, and a hole across them."""
    y, x = np.indices((300, 400))
    grey = 128 + 80 * np.sin(y / 23) * np.cos(y / 61) + np.random.default_rng(0).normal(0, 3, y.shape)
    return np.uint8(np.dstack([grey, grey * 0.8, 255 - grey])), (np.abs(y - 150) < 110) & (np.abs(x - 200) < 70)


def blotches():
    """A picture in which nothing tells what a hole hides."""
    rng = np.random.default_rng(0)
    grey = 110 + ndimage.gaussian_filter(rng.normal(0, 1500, (300, 400)), 14) + rng.normal(0, 3, (300, 400))
    return np.uint8(np.dstack([grey.clip(0, 255)] * 3))
