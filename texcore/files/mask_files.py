"""Reading a mask file as its maker meant it, with a warning wherever that takes a guess."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ..imaging.masks import FAINT, INVISIBLE, Mask
from ..imaging.pixels import sample_of, size_text, white
from ..imaging.pyramids import resize
from ..runtime.errors import InputError
from .notices import warn
from .photo import Photo
from .pictures import read_photo

_RIPPLES = 0.25  # of the marked value: what compression leaves round an edge
_HIGHEST_FLOOR = 0.1
_MOSTLY = 0.5
_HUE_STEPS = 32
_MOST_CLASSES = 32
_LEAST_SCALED_SIDE = 16  # below that, rounding allows any shape


def read_weights(path: Path) -> np.ndarray:
    """Return a mask file's (rows, columns) values, each as it is."""
    return _painted(read_photo(path), path).values


def read_mask(path: Path, photo: Photo | None = None) -> np.ndarray:
    """Return a mask file's (rows, columns) values, of the size and the way round that `photo` is shown."""
    return _fitted(_as_meant(read_photo(path), path), path, photo).values


def read_selection(path: Path, photo: Photo, *, inverted: bool = False) -> np.ndarray:
    """Return the mask of what a tool is to work on, as `read_mask` does, with a warning if it may surprise."""
    file = read_photo(path)
    if _is_colour_photo(file):
        raise InputError(f"{path} looks like a photo; give a mask: white on black, or one colour on transparency.")
    mask = _as_meant(file, path, inverted=inverted)
    if not mask.values.any():
        warn(f"{path} marks nothing; paint white on black over what is meant.")
    elif (level := float(mask.values.max()) / mask.full) <= FAINT:
        warn(f"{path} is only {level:.0%} white, so what it marks will show through; paint it full white.")
    if not inverted and (share := _share_if_inverted(mask)):
        warn(f"{path} marks {share:.0%} of the picture, and its edges; if black was to mark, add --invert-mask.")
    return _fitted(mask, path, photo).values


def _painted(file: Photo, path: Path) -> Mask:
    pixels = file.for_display() if file.model in ("cmyk", "lab") else file.with_straight_alpha().upright()
    if file.integer_type:
        pixels = pixels.astype(file.integer_type)
    return Mask.exactly(pixels, str(path))


def _as_meant(file: Photo, path: Path, *, inverted: bool = False) -> Mask:
    mask = _painted(_without_ripples(file), path)
    if mask.has_classes():
        warn(f"{path} has no value above {mask.values.max()}, so it is read as classes; all but the lowest are marked.")
        mask = mask.as_classes()
    if inverted:
        is_paint = file.has_alpha and file.pixels[..., -1].min() < white(file.pixels.dtype) / 2
        mask = Mask(1 - (_cleaned(mask) if is_paint else mask).share(), 1)  # a brush is translucent to show the photo
    return _cleaned(mask)


def _cleaned(mask: Mask) -> Mask:
    return _without_floor(mask.without_noise()).with_full_plateaus(FAINT)


def _without_ripples(file: Photo) -> Photo:
    if not (file.is_lossy and file.pixels.dtype.kind == "u"):
        return file
    full = top = white(file.pixels.dtype)
    if not file.has_alpha and (light := file.pixels.max(axis=2)).max() > FAINT * full:
        top = float(np.percentile(sample_of(light, light > light.max() // 2), 75))
    levels = np.interp(np.arange(full + 1), (_RIPPLES * top + 1, (1 - _RIPPLES) * top), (0, full))
    return replace(file, pixels=np.rint(levels).astype(file.pixels.dtype)[file.pixels])


def _without_floor(mask: Mask) -> Mask:
    """Return the mask with a nearly black background set to zero. Video's black is 16, and its white 235."""
    floor = float(mask.values.min()) / mask.full
    if not (0 < floor <= _HIGHEST_FLOOR and mask.values.max() > (floor + FAINT) * mask.full):
        return mask
    return Mask(mask.values * (mask.values > (floor + INVISIBLE) * mask.full), mask.full)


def _share_if_inverted(mask: Mask) -> float:
    """Return the share of the picture that the mask covers, if that is most of it and of its border; otherwise 0."""
    covered = mask.covers()
    border = np.concatenate([covered[0], covered[-1], covered[:, 0], covered[:, -1]])
    share = np.count_nonzero(covered) / covered.size
    return share if _MOSTLY < share < 1 and border.mean() > _MOSTLY else 0.0


def _is_colour_photo(file: Photo) -> bool:
    """Whether most of it is visible and neither dark nor white, in more colours than any set of classes has."""
    if file.model != "rgb":
        return False
    sample = sample_of(file.pixels) / white(file.pixels.dtype)
    colours = sample[:, :3]
    is_coloured = (np.ptp(colours, axis=1) > INVISIBLE) & (colours.mean(axis=1) > _HIGHEST_FLOOR)
    is_visible = sample[:, -1] > _MOSTLY if file.has_alpha else True
    hues = np.unique(np.rint(_HUE_STEPS * colours / np.maximum(colours.max(axis=1, keepdims=True), INVISIBLE)), axis=0)
    return bool((is_coloured & is_visible).mean() > _MOSTLY and len(hues) > _MOST_CLASSES)


def _fitted(mask: Mask, path: Path, photo: Photo | None) -> Mask:
    if photo is None:
        return mask
    shape = photo.upright().shape[:2]
    if not _has_aspect(mask.values.shape, shape) and _has_aspect(mask.values.shape, photo.pixels.shape):
        mask = Mask(photo.upright(mask.values), mask.full)  # drawn by a program that ignores EXIF orientation
    if mask.values.shape != shape and _has_aspect(mask.values.shape, shape):
        warn(f"{path} is {size_text(mask.values.shape)}, and has been scaled to the photo's {size_text(shape)}.")
        return _scaled(mask, shape)
    return Mask.exactly(mask.values, str(path), shape)


def _has_aspect(shape: tuple[int, ...], other: tuple[int, ...]) -> bool:
    """Whether two shapes have the same proportions, but for rounding. One side alone is changed only by cropping."""
    (rows, columns), (large_rows, large_columns) = sorted([shape[:2], other[:2]])
    if rows == large_rows or columns >= large_columns or max(rows, columns) < _LEAST_SCALED_SIDE:
        return shape[:2] == other[:2]
    return abs(rows * large_columns - columns * large_rows) <= max(large_rows, large_columns)


def _scaled(mask: Mask, shape: tuple[int, ...]) -> Mask:
    """Return the mask at another size. A hard mask stays hard, and takes in every pixel that it touches."""
    share = mask.share()
    scaled = resize(share[..., None], shape, Image.Resampling.BILINEAR)[..., 0]
    return Mask(scaled > INVISIBLE if ((share == 0) | (share == 1)).all() else scaled, 1)
