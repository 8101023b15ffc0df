"""The freely licensed photos and fonts of `pictures.toml`, and random crops of the photos."""

import hashlib
import tomllib
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote
from urllib.request import urlretrieve

import numpy as np
from PIL import Image
from training.pens import SIDE, heading, spread

LONGEST = 2048


class Pictures(NamedTuple):
    photos: list
    fonts: list
    slant: float = 0  # the share of crops that are turned and stretched

    @staticmethod
    def kept_in(folder):
        paths = dict(listed_files(folder))
        photos = [Image.open(path).convert("RGB") for name, path in paths.items() if not name.endswith(".ttf")]
        for photo in photos:
            photo.thumbnail((LONGEST, LONGEST))
        return Pictures(photos, [path for name, path in paths.items() if name.endswith(".ttf")])

    def crop(self, rng, most_zoom=1.3):
        """A (SIDE, SIDE, 3) float32 part of some photo, in levels of 255."""
        photo = self.photos[rng.integers(len(self.photos))]
        if self.slant and rng.random() < self.slant:
            return _slanted(photo, rng)
        if rng.random() < 0.35 and most_zoom < 1.5:
            side, slack = SIDE, np.subtract(photo.size, SIDE)
            left, top = rng.integers(slack + 1)  # the camera's own pixels
        else:
            side = spread(rng, SIDE / most_zoom, min(*photo.size, 4 * SIDE))
            left, top = rng.uniform(0, np.subtract(photo.size, side))
        method = rng.choice([Image.Resampling.LANCZOS, Image.Resampling.BICUBIC])
        part = photo.resize((SIDE, SIDE), int(method), (left, top, left + side, top + side))
        return np.asarray(part, np.float32)


def _slanted(photo, rng):
    """A crop whose lines are longer and run at any angle, as they do in perspective."""
    side = spread(rng, 2 * SIDE, min(*photo.size, 6 * SIDE))
    left, top = rng.uniform(0, np.subtract(photo.size, side))
    part = photo.resize((2 * SIDE, 2 * SIDE), Image.Resampling.BICUBIC, (left, top, left + side, top + side))
    angles = rng.choice([0, np.pi / 2]) + rng.normal(0, 0.2), rng.uniform(0, np.pi)
    stretch, turn = (heading(np.array([angle, angle + np.pi / 2])) for angle in angles)
    matrix = stretch.T @ np.diag([1 / spread(rng, 1, 2.5), 1]) @ turn * rng.uniform(1, 1.35)
    affine = np.c_[matrix, SIDE - matrix.sum(axis=1) * SIDE / 2].ravel().tolist()
    return np.asarray(
        part.transform((SIDE, SIDE), Image.Transform.AFFINE, affine, Image.Resampling.BICUBIC), np.float32
    )


def listed_files(folder):
    """Each file's name and its path in the folder, into which it is downloaded if it is missing."""
    for source in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["source"]:
        for name, digest in source["files"].items():
            yield fetched(source, name, digest, folder)


def fetched(source, name, digest, folder):
    folder.mkdir(parents=True, exist_ok=True)
    url = f"https://raw.githubusercontent.com/{source['repository']}/{source['commit']}/{quote(name)}"
    path = folder / digest
    if not path.exists():
        urlretrieve(url, path)
    if hashlib.sha256(path.read_bytes()).hexdigest() != digest:
        raise SystemExit(f"{path} is not the listed {url}; delete it and run again.")
    return url, path
