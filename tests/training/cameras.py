"""What lenses, film, sensors and their software do to a scene."""

import io

import numpy as np
from PIL import Image
from training.pens import SIDE, blurred, spread


def toned(image, rng):
    """The image with another exposure, contrast, saturation and cast, and sometimes in grey."""
    image = (image.clip(0, 255) / 255) ** np.float32(spread(rng, 0.7, 1.5))
    grey = image @ np.full((3, 1), 1 / 3, np.float32)
    saturation = 0 if rng.random() < 0.2 else rng.uniform(0.5, 1.2)
    cast = rng.normal(1, 0.05, 3) if saturation or rng.random() < 0.3 else np.ones(3)
    black, white = rng.uniform(0, 7) ** 2, 255 - rng.uniform(0, 9) ** 2
    return (grey + np.float32(saturation) * (image - grey)) * np.float32(cast * (white - black)) + np.float32(black)


def grainy(image, rng, deviation, size):
    """The image with clumps of grain, which is coloured unless the image is grey."""
    is_coloured = np.ptp(image[::16, ::16], axis=2).max() > 1 and rng.random() < 0.6
    grain = blurred(rng.standard_normal((SIDE, SIDE, 3 if is_coloured else 1), np.float32), size)
    if is_coloured:
        grain += np.float32(rng.uniform(0, 2)) * grain[..., 1:2]
    return image + grain * np.float32(deviation / grain.std())


def sharpened(image, rng, widest):
    return image + np.float32(rng.uniform(0.2, 1.2)) * (image - blurred(image, spread(rng, 0.6, widest)))


def saved(image, rng):
    """The image as uint8, and half of the time through a JPEG."""
    pixels = (image + 0.5).clip(0, 255).astype(np.uint8)
    if rng.random() < 0.5:
        return pixels
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=int(rng.integers(65, 99)), subsampling=int(rng.choice([0, 2])))
    return np.asarray(Image.open(file))
