"""`load_picture` and `save_picture`."""

import io

import numpy as np
import pytest
from PIL import Image
from support.made_files import CREDIT, MASK, PREVIEW, THING, encoded, exif, with_segments

import texcore
from texcore import InputError


def test_one_line_each_gives_the_commands_file(healed):
    by_command, _ = healed(with_segments(encoded(THING), (1, b"Exif\0\0" + exif(">", 6, thumbnail=PREVIEW))), "jpg")
    photo = texcore.load_picture("in.jpg")
    with pytest.warns(UserWarning, match=r"wrote python\.jpg \(without the thumbnail\)"):
        texcore.save_picture(texcore.heal(photo, np.rot90(MASK, -1)), "python.jpg", like="in.jpg")
    with open("python.jpg", "rb") as file:
        assert file.read() == by_command
    assert (photo.shape, CREDIT in by_command) == ((200, 160, 3), True)


def test_a_mask_is_saved_white_on_black_and_loads_without_a_channel_axis(tmp_path):
    texcore.save_picture(MASK, tmp_path / "mask.png")
    np.testing.assert_array_equal(texcore.load_picture(tmp_path / "mask.png"), MASK * np.uint8(255), strict=True)


def test_black_ink_comes_with_a_warning_and_goes_back_as_ink(tmp_path):
    (source := tmp_path / "inks.tif").write_bytes(encoded(THING, "TIFF", "CMYK"))
    with pytest.warns(UserWarning, match="black ink; give the tools alpha=False"):
        inks = texcore.load_picture(source)
    for options in ({"like": source}, {"alpha": False}):
        texcore.save_picture(inks, tmp_path / "out.tif", **options)
        assert Image.open(io.BytesIO((tmp_path / "out.tif").read_bytes())).mode == "CMYK"


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "gif", "psd", "exr", "dds", "avif"])
@pytest.mark.parametrize(
    "change",
    [
        lambda image: image[9:50, :70],
        lambda image: image / np.float32(255),
        lambda image: np.dstack([image, 0 * image[..., 0] + 255]),
    ],
    ids=["cropped", "floats", "with alpha"],
)
@pytest.mark.filterwarnings("ignore:wrote", "ignore:the last channel")
def test_the_image_need_not_be_of_the_size_or_type_of_its_like(tmp_path, suffix, change):
    texcore.save_picture(THING, like := tmp_path / f"like.{suffix}")
    texcore.save_picture(image := change(THING), path := tmp_path / f"out.{suffix}", like=like)
    assert texcore.load_picture(path).shape[:2] == image.shape[:2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"image": "photo"}, "image must be a NumPy array"),
        ({"image": THING.astype(int)}, "image has dtype"),
        ({"path": 3}, "path is 3"),
        ({"like": THING}, "like is array.*give the name of a file"),
        ({"like": "missing.png"}, "missing.png: there is no such file"),
        ({"image": THING[..., 0], "like": "in.png"}, "image has 1 channels, but like is RGB"),
        ({"alpha": "yes"}, "alpha is 'yes'"),
    ],
)
def test_bad_arguments_are_named_and_nothing_is_written(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.png").write_bytes(encoded(THING, "PNG"))
    with pytest.raises(InputError, match=words):
        texcore.save_picture(**{"image": THING, "path": "out.png"} | arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["in.png"]
