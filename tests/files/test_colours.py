"""Colours keep their meaning in every format, and beside another picture's. Pillow's Little CMS is the judge."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms
from support import made_files as made
from support.made_files import MASK, THING, encoded

import texcore
from texcore.cli import main
from texcore.files.colours import profile_of
from texcore.files.depths import linear_from_srgb
from texcore.files.formats import FORMATS
from texcore.files.metadata import profiles
from texcore.files.pictures import read_photo

PROFILES = {
    "P3": profiles.of_space((12, 13)),
    "linear": profiles.of_space(profiles.LINEAR),
    "ProPhoto": profiles.made((0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001, 0.3457, 0.3585), 1.8),
}
PROFILES = {name: icc.replace("RGB ".encode("utf-16-be"), "sRGB".encode("utf-16-be")) for name, icc in PROFILES.items()}
ORANGE = np.full(THING.shape, (200, 120, 60), np.uint8)


def converted(pixels, source, target=made.ICC):
    image = ImageCms.profileToProfile(Image.fromarray(pixels), io.BytesIO(source or made.ICC), io.BytesIO(target))
    return np.asarray(image, float)


def seen(path):
    photo = read_photo(Path(path))
    return converted(photo.for_display(), b"" if photo.is_linear else profile_of(photo))


@pytest.mark.parametrize("kind", FORMATS, ids=lambda kind: kind.name)
@pytest.mark.parametrize("name", PROFILES)
def test_any_format_shows_the_same_colours_whatever_the_profile_is_called(tmp_path, capsys, name, kind):
    assert "sRGB".encode("utf-16-be") in PROFILES[name]
    (source := tmp_path / "in.png").write_bytes(encoded(ORANGE, "PNG", icc_profile=PROFILES[name]))
    result = tmp_path / f"out{kind.suffixes[0]}"
    status = main(["remove-dust", str(source), "-o", str(result)])
    if kind.name == "JPEG XL" and status:
        assert "cannot give JPEG XL this picture's colour profile" in capsys.readouterr().err
    elif name == "linear" and kind.name in ("TGA", "DDS"):  # in which such values are data
        np.testing.assert_array_equal(texcore.load_picture(result), ORANGE)
    else:
        np.testing.assert_allclose(seen(result), converted(ORANGE, PROFILES[name]), atol=3)


def test_a_space_that_is_only_named_becomes_a_profile(healed):
    data, _ = healed(made.heic(THING, color_primaries=12, transfer_characteristics=13), "heic", "jpg")
    icc = Image.open(io.BytesIO(data)).info["icc_profile"]
    np.testing.assert_allclose(converted(ORANGE, icc)[0, 0], (213, 115, 42), atol=1.5)  # by the primaries' matrices


def test_a_pngs_gamma_becomes_a_profile(healed):
    healed(made.with_chunks(encoded(ORANGE, "PNG"), (b"gAMA", (100_000).to_bytes(4))), "png", "tif")
    np.testing.assert_allclose(seen("out.tif")[0, 0], (229, 182, 133), atol=1.5)


def test_hdr_video_goes_only_where_it_can_be_named(healed, capsys):
    source = made.heic(THING * np.uint16(257), color_primaries=9, transfer_characteristics=16)
    assert b"nclx\0\x09\0\x10" in healed(source, "heic", "avif")[0]
    assert b"cICP\x09\x10" in healed(source, "heic", "png")[0]
    assert main(["remove-dust", "in.heic", "-o", "out.tif"]) == 1
    assert "cannot describe this picture's colour space" in capsys.readouterr().err


def in_space(name):
    """The same orange, as a file's name and bytes."""
    if name == "light":
        return "exr", made.exr({"RGB": linear_from_srgb(ORANGE / np.float32(255))})
    icc = PROFILES.get(name, made.ICC)
    return "png", encoded(np.uint8(converted(ORANGE, made.ICC, icc)), "PNG", icc_profile=icc)


@pytest.mark.parametrize(
    "words",
    [
        "heal {} --mask mask.png --source-image {}",
        "heal {} --mask mask.png --layout {}",
        "mix {} {} --size 64 --quality fast",
        "stylize {} --style {} --quality fast",
    ],
)
@pytest.mark.parametrize("names", [("sRGB", "ProPhoto"), ("P3", "light"), ("light", "linear")], ids="-".join)
def test_a_further_picture_is_converted_to_the_first_ones_space(tmp_path, monkeypatch, words, names):
    monkeypatch.chdir(tmp_path)
    Path("mask.png").write_bytes(encoded(MASK, "PNG"))
    files = {f"{name}.{suffix}": data for name in names for suffix, data in [in_space(name)]}
    for name, data in files.items():
        Path(name).write_bytes(data)
    assert main([*words.format(*files).split(), "-o", "out.png"]) == 0
    assert np.abs(seen("out.png") - ORANGE[0, 0]).max() <= 3


@pytest.mark.parametrize("name", ["ProPhoto", "light"])
def test_a_compaction_remembers_its_colour_space(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    suffix, data = in_space(name)
    Path(f"in.{suffix}").write_bytes(data)
    Path("sketch.png").write_bytes(encoded(THING, "PNG"))
    assert main(["compact", f"in.{suffix}", "--size", "32", "--quality", "fast", "-o", "a.texcore"]) == 0
    assert main(["expand", "a.texcore", "--control", "sketch.png", "-o", "out.png"]) == 0
    assert np.abs(seen("out.png") - ORANGE[0, 0]).max() <= 3


def test_an_untagged_layout_has_the_photos_own_values(healed):
    Path("layout.png").write_bytes(encoded(ORANGE, "PNG"))
    data, _ = healed(encoded(ORANGE, "PNG", icc_profile=PROFILES["ProPhoto"]), "png", None, "--layout", "layout.png")
    np.testing.assert_allclose(made.decoded(data), ORANGE, atol=1)


@pytest.mark.parametrize("words", ["heal inks.tif --mask mask.png --layout rgb.png", "mix inks.tif rgb.png --size 64"])
def test_inks_and_light_do_not_mix(tmp_path, monkeypatch, capsys, words):
    monkeypatch.chdir(tmp_path)
    Path("inks.tif").write_bytes(encoded(THING, "TIFF", "CMYK"))
    Path("rgb.png").write_bytes(encoded(ORANGE, "PNG", "RGBA"))
    Path("mask.png").write_bytes(encoded(MASK, "PNG"))
    assert main(words.split()) == 1
    assert "rgb.png: it is RGB, but the picture that it goes with is CMYK" in capsys.readouterr().err
