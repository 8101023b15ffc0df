"""Samples of fewer bits than their type has, and the curve between linear light and sRGB."""

import numpy as np

from ..imaging.pixels import strips, white


def widened(samples: np.ndarray, bits: int) -> np.ndarray:
    """Return samples of `bits` scaled to the whole range of uint8 or uint16."""
    dtype = np.dtype(np.uint8 if bits <= 8 else np.uint16)
    if bits == 8 * dtype.itemsize:
        return samples.astype(dtype, copy=False)
    return np.rint(samples * np.float32(white(dtype) / (2**bits - 1))).astype(dtype)


def narrowed(pixels: np.ndarray, bits: int) -> np.ndarray:
    """The inverse of `widened`."""
    if bits == 8 * pixels.itemsize:
        return pixels
    return np.rint(pixels * np.float32((2**bits - 1) / white(pixels.dtype))).astype(pixels.dtype)


def packed(samples: np.ndarray, bits: int) -> np.ndarray:
    """Each row as bytes, highest bit first, as PNG and TIFF store it."""
    bands = []
    for rows in strips(samples.shape):
        band = samples[rows].astype(samples.dtype.newbyteorder(">"), order="C")
        digits = np.unpackbits(band[..., None].view(np.uint8), axis=-1)[..., -bits:]
        bands.append(np.packbits(digits.reshape(len(band), -1), axis=1))
    return np.concatenate(bands)


def linear_from_srgb(values: np.ndarray) -> np.ndarray:
    return np.where(values <= 0.04045, values / 12.92, ((np.maximum(values, 0) + 0.055) / 1.055) ** 2.4)


def srgb_from_linear(light: np.ndarray) -> np.ndarray:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)
