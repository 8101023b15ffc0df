"""A TIFF's further page is infrared or a thumbnail only if it is marked as one, or measures as one."""

import io

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageDraw
from scipy import ndimage
from support.made_files import MASK, THING, pages
from support.scenes import landscape, noise, porch

import texcore
from texcore.files.photo import INFRARED
from texcore.files.pictures import read_photo

FRONT = landscape()[300:700, 100:700]
SHAPE = FRONT.shape[:2]


@pytest.fixture
def read(tmp_path):
    def read_pages(*listed):
        (path := tmp_path / "scan.tif").write_bytes(pages(*listed))
        return read_photo(path)

    return read_pages


def paper(text="", size=30, ink=40, place=(40, 60)):
    image = Image.fromarray(noise(225, SHAPE, 2)[..., 0])
    ImageDraw.Draw(image).text(place, text, ink, font_size=size)
    return np.asarray(image)


BACKS = {
    "blank": paper(),
    "a caption": paper("Aunt Mary and the twins,\nsummer of 1952"),
    "faint pencil": paper("Lake house, May", ink=190),
    "a small number": paper("1952", size=14, place=(500, 370)),
    "a letter": paper("Dear all, we have arrived and the weather is fine. Write soon!\n" * 18, size=16, place=(9, 9)),
    "another photo": np.asarray(Image.fromarray(porch()).convert("L").resize(SHAPE[::-1])),
    "the same photo in grey": FRONT[..., 1],
}


@pytest.mark.parametrize("name", BACKS)
def test_the_back_of_a_print_is_a_page_of_its_own(read, name):
    with pytest.raises(texcore.InputError, match="it has 2 pages"):
        read(FRONT, BACKS[name])


@pytest.mark.parametrize(("depth", "ghost"), [(0.07, 0), (0.7, 0), (0.4, 0.05), (0.07, 0.05), (0.5, 0.15), (0, 0.1)])
def test_unmarked_infrared_is_known_by_its_dust_or_its_ghost(read, depth, ghost):
    rng = np.random.default_rng(0)
    drawing = Image.new("L", SHAPE[::-1])
    for x, y in rng.integers(20, (580, 380), (30, 2)).tolist():
        ImageDraw.Draw(drawing).circle((x, y), 3, 255)
    ImageDraw.Draw(drawing).arc((100, 50, 400, 300), 10, 120, 255, 2)
    dust = ndimage.gaussian_filter(np.asarray(drawing) / 255, 0.7)
    scan = FRONT * (1 - 0.9 * (depth > 0) * dust[..., None])
    infrared = 0.85 * (1 - depth * dust) * (1 - ghost * (1 - FRONT[..., 0] / 255)) * rng.normal(1, 0.005, SHAPE)
    assert INFRARED in read((scan * 257).astype(np.uint16), (infrared * 65535).astype(np.uint16)).maps


def test_black_and_white_film_shows_itself_in_infrared(read):
    assert INFRARED in read(FRONT[..., [1, 1, 1]], FRONT[..., 1] // 2).maps


def test_a_marked_infrared_page_is_filled_and_the_thumbnail_dropped(healed):
    infrared = np.where(MASK, 9, 200).astype(np.uint8)
    source = pages(THING, (THING[::4, ::4], {"subfiletype": 1}), (infrared, {"description": "Infrared"}))
    data, line = healed(source, "tif")
    colours, filled = tifffile.TiffFile(io.BytesIO(data)).pages
    assert (line, colours.shape) == ("Wrote out.tif (without the thumbnail)", THING.shape)
    np.testing.assert_array_equal(filled.asarray(), 200)
    assert healed(data, "tif")[1].startswith("Wrote")


def test_a_small_page_is_a_thumbnail_only_if_it_shows_the_picture(read):
    def small(pixels):
        return np.asarray(Image.fromarray(pixels).resize((150, 100)))

    assert read(FRONT, small(FRONT)).dropped == ("the thumbnail",)
    for other in (porch(), FRONT[:, ::-1], paper("Aunt Mary")):
        with pytest.raises(texcore.InputError, match="it has 2 pages"):
            read(FRONT, small(other))
