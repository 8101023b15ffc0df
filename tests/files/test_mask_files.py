"""A mask is read as its maker meant it, or a warning says why the result may surprise."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.made_files import MASK, THING, encoded
from support.scenes import box_mask, photo

import texcore
from texcore.cli import main
from texcore.files.mask_files import read_mask

RANDOM = np.random.default_rng(0)
WHITE = MASK * np.uint8(255)
CROSSING = MASK & box_mask(MASK.shape, 70, 0, 5, 200)


@pytest.fixture
def heal(tmp_path, monkeypatch, capsys):
    """The result for a mask, and what was said on the side."""
    monkeypatch.chdir(tmp_path)
    Path("in.png").write_bytes(encoded(THING, "PNG"))

    def run(mask, *flags):
        Path("mask.png").write_bytes(encoded(mask, "PNG"))
        status = main(["heal", "in.png", "--mask", "mask.png", "-o", "out.png", "-q", *flags])
        return None if status else np.asarray(Image.open("out.png")), capsys.readouterr().err

    return run


def brush(alpha):
    return np.dstack([WHITE, WHITE // 2, 0 * WHITE, alpha.astype(np.uint8)])


# Each with its flags, and a word of the warning that it gets.
IMPERFECT = {
    "specks": (WHITE | (RANDOM.random(MASK.shape) < 0.1), [], ""),
    "floor": (np.where(MASK, 254, RANDOM.integers(1, 4, MASK.shape)).astype(np.uint8), [], ""),
    "video black": (np.where(MASK, 255, 16).astype(np.uint8), [], ""),
    "video white": (np.where(MASK, 235, 16).astype(np.uint8), [], ""),
    "grey": (WHITE // 2, [], ""),
    "deep grey": (MASK * np.uint16(61680), [], ""),
    "grey inverted": (np.where(MASK, 40, 235).astype(np.uint8), ["--invert-mask"], ""),
    "brush": (brush(MASK * 187), [], ""),
    "crossing strokes": (brush(MASK * 187 + CROSSING * 50), [], ""),
    "class": (MASK * np.uint8(2), [], "classes"),
    "classes": (MASK * np.uint8(2) + CROSSING * np.uint8(13), [], "classes"),
    "inverted": (255 - WHITE, ["--invert-mask"], ""),
    "noisy inverted": (
        np.where(MASK, 1, RANDOM.integers(252, 256, MASK.shape)).astype(np.uint8),
        ["--invert-mask"],
        "",
    ),
}


@pytest.mark.parametrize(("mask", "flags", "words"), IMPERFECT.values(), ids=list(IMPERFECT))
def test_it_gives_the_clean_masks_result(heal, mask, flags, words):
    result, said = heal(mask, *flags)
    np.testing.assert_array_equal(result, texcore.heal(THING, MASK))
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (0 * WHITE, "mask.png marks nothing"),
        ((RANDOM.integers(0, 4, MASK.shape)).astype(np.uint8), "mask.png marks nothing"),
        (255 - WHITE, "marks 96% of the picture, and its edges; if black was to mark, add --invert-mask"),
    ],
)
def test_a_surprising_result_comes_with_a_warning(heal, mask, words):
    result, said = heal(mask)
    np.testing.assert_array_equal(result, texcore.heal(THING, mask))
    assert words in said


@pytest.mark.parametrize("level", [90, 160, 235])
def test_a_grey_jpeg_is_white_in_spite_of_its_ripples(tmp_path, level):
    disc = np.hypot(*np.mgrid[-80:80, -100:100]) < 37
    (path := tmp_path / "mask.jpg").write_bytes(encoded(disc * np.uint8(level), quality=85))
    np.testing.assert_array_equal(read_mask(path), disc * 255)


@pytest.mark.parametrize("size", [(100, 80), (67, 53), (400, 320)])
def test_a_mask_of_another_resolution_is_scaled(heal, size):
    result, said = heal(np.asarray(Image.fromarray(WHITE).resize(size, Image.Resampling.NEAREST)))
    assert f"is {size[0]}×{size[1]}, and has been scaled to the photo's 200×160" in said
    assert result[MASK][:, 0].max() < 150
    far = ~box_mask(MASK.shape, 56, 76, 38, 48)
    np.testing.assert_array_equal(result[far], THING[far])


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (WHITE[:-1], "200×159"),
        (WHITE[::2, ::3], "67×80"),
        (WHITE[78:81, 78:81], "3×3"),
        (photo(), "looks like a photo"),
    ],
)
def test_what_cannot_be_the_photos_mask_is_refused(heal, mask, words):
    result, said = heal(mask)
    assert result is None
    assert words in said
