"""What was not touched is unchanged, in every format; and one that is not read is named."""

import io
import re
import struct
import tracemalloc
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from PIL import Image
from psd_tools import PSDImage
from psd_tools.api.utils import has_transparency
from psd_tools.constants import Compression
from psd_tools.psd import PSD
from support import made_files as made
from support.made_files import MASK, THING, decoded, encoded
from support.scenes import as_dtype, photo, with_alpha

import texcore
from texcore import InputError
from texcore.cli import main
from texcore.files.formats import FORMATS
from texcore.files.pictures import read_photo

equal = np.testing.assert_array_equal
GREY = THING[..., 1].copy()
DEEP = THING * np.uint16(256) + np.arange(200, dtype=np.uint16)[:, None]
LIGHT = (THING / np.float32(60)) ** 2


def tiff_page(data):
    return tifffile.TiffFile(io.BytesIO(data)).pages[0]


def heif_pixels(data):
    return np.asarray(pillow_heif.open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False))


def exr_pixels(data, name="RGB"):
    return OpenEXR.File(io.BytesIO(data)).channels()[name].pixels


def psd_pixels(data):
    return PSDImage.open(io.BytesIO(data)).numpy()


def tiff_samples(data):
    return tiff_page(data).asarray()


TWICE = np.repeat(np.unique(photo()[::50, ::50].reshape(-1, 3), axis=0)[:8], 2, axis=0)
INDICES = np.random.default_rng(0).integers(0, 16, MASK.shape, np.uint8)
COLOUR_MAP = np.random.default_rng(1).integers(0, 65536, (3, 256), np.uint16)
# Each with a decoder that is not ours.
WITHOUT_LOSS = {
    "repeated colours.png": (made.low_png(INDICES, 4, 3, (b"PLTE", TWICE.tobytes())), decoded),
    "2 bits.png": (made.low_png(GREY >> 6, 2, 0), decoded),
    "colour key.png": (encoded(THING, "PNG", transparency=tuple(THING[0, 0].tolist())), imagecodecs.png_decode),
    "4-bit key.png": (made.low_png(GREY >> 4, 4, 0, (b"tRNS", b"\0\5")), imagecodecs.png_decode),
    "fax.tif": (encoded(THING, "TIFF", "1", compression="group4"), decoded),
    "white is zero.tif": (made.tiff(GREY > 90, photometric="miniswhite"), tiff_samples),
    "palette and alpha.tif": (
        made.tiff(
            np.dstack([GREY, 255 - INDICES]),
            photometric="minisblack",
            extrasamples=[2],
            extratags=[(320, 3, 768, COLOUR_MAP.ravel())],
        ).replace(struct.pack("<HHIH", 262, 3, 1, 1), struct.pack("<HHIH", 262, 3, 1, 3)),
        tiff_samples,
    ),
    "heights.tif": (made.tiff((GREY * 30.0 - 2000).astype(np.int16), compression="lzw", predictor=True), tiff_samples),
    "32 bits.tif": (made.tiff(GREY * np.uint32(2**24 + 1)), tiff_samples),
    "lossless.avif": (
        bytes(imagecodecs.avif_encode(DEEP >> 6, 100, bitspersample=10, speed=10)),
        imagecodecs.avif_decode,
    ),
    "12 bits.jxl": (
        bytes(imagecodecs.jpegxl_encode(DEEP >> 4, lossless=True, bitspersample=12)),
        imagecodecs.jpegxl_decode,
    ),
    "float.jxl": (bytes(imagecodecs.jpegxl_encode(LIGHT, lossless=True)), imagecodecs.jpegxl_decode),
    "half.exr": (made.exr({"RGB": LIGHT.astype(np.float16)}, compression=OpenEXR.B44_COMPRESSION), exr_pixels),
    "light.hdr": (bytes(imagecodecs.rgbe_encode(LIGHT)), imagecodecs.rgbe_decode),
    "runs.tga": (encoded(with_alpha(THING, 200), "TGA", compression="tga_rle"), decoded),
    "palette.tga": (encoded(THING, "TGA", "P"), decoded),
    "blocks.dds": (encoded(with_alpha(THING), "DDS", pixel_format="DXT5"), decoded),
    "grey.dds": (encoded(GREY, "DDS"), decoded),
    "deep.psd": (made.psd(DEEP), psd_pixels),
    "inks.psd": (made.psd(np.dstack([THING, GREY]), mode=4), psd_pixels),
    "palette.bmp": (encoded(THING, "BMP", "P"), decoded),
    "palette.gif": (encoded(THING, "GIF", transparency=250), decoded),
}


@pytest.mark.parametrize("name", WITHOUT_LOSS)
def test_what_is_stored_outside_the_mask_is_the_same(healed, name):
    source, decode = WITHOUT_LOSS[name]
    suffix = name.split(".")[1]
    data, _ = healed(source, suffix)
    equal(decode(data)[~MASK], decode(source)[~MASK], strict=True)
    assert not np.array_equal(decode(data), decode(source))
    if suffix == "png":
        assert data[24:26] == source[24:26]
    if suffix == "tif":
        for field in ("bitspersample", "photometric", "compression", "extrasamples", "colormap"):
            equal(getattr(tiff_page(data), field), getattr(tiff_page(source), field))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("kind", FORMATS, ids=lambda kind: kind.name)
@pytest.mark.filterwarnings("ignore:wrote")
def test_any_array_looks_the_same_in_any_format(tmp_path, kind, dtype, channels):
    pixels = THING[50:99, 70:133, : 1 if channels < 3 else 3]
    pixels = as_dtype(with_alpha(pixels, 255 * (pixels[..., 0] < 150)) if channels % 2 == 0 else pixels, dtype)
    path = tmp_path / f"a{kind.suffixes[0]}"
    if channels % 2 == 0 and not kind.has_alpha:
        with pytest.raises(InputError, match="cannot hold transparency"):
            texcore.save_picture(pixels, path)
        return
    texcore.save_picture(pixels, path)
    written = read_photo(path)
    expected = type(written).guessed(
        pixels, is_linear=dtype == np.float32 and kind.name in ("EXR", "HDR", "DDS", "PSD")
    )
    assert np.abs(written.for_display() - expected.for_display().astype(float)).mean() < 2.5


@pytest.mark.parametrize(
    ("source", "suffix", "decode"),
    [
        (made.heic(THING, thumbnails=[64]), "heic", heif_pixels),
        (made.heic(DEEP), "heic", heif_pixels),
        (encoded(THING, "AVIF"), "avif", decoded),
        (bytes(imagecodecs.jpegxl_encode(THING, distance=1)), "jxl", imagecodecs.jpegxl_decode),
    ],
    ids=["heic", "deep heic", "avif", "jxl"],
)
def test_a_lossy_format_keeps_its_depth_and_loses_little(healed, source, suffix, decode):
    data, line = healed(source, suffix)
    before, after = decode(source), decode(data)
    assert "compressed again" in line
    assert np.abs(after - before.astype(float))[~MASK].mean() < 0.01 * before.max()
    assert after[MASK][:, 0].max() < 0.8 * before[75, 100, 0]
    assert suffix != "heic" or not pillow_heif.open_heif(data).info["thumbnails"]


def test_a_jpeg_within_jpeg_xl_keeps_its_blocks(healed):
    data, line = healed(bytes(imagecodecs.jpegxl_encode_jpeg(encoded(THING))), "jxl")
    assert line == "Wrote out.jxl"
    equal(decoded(imagecodecs.jpegxl_decode_jpeg(data, numthreads=1))[:40], decoded(encoded(THING))[:40])


@pytest.mark.parametrize("pixels", [DEEP, DEEP[..., :2], THING / np.float32(255)], ids=["deep", "grey", "floats"])
def test_jpeg_xl_is_told_that_deep_colours_are_not_linear(tmp_path, pixels):
    texcore.save_picture(pixels, path := tmp_path / "a.jxl")
    written = read_photo(path)
    assert (written.metadata.cicp, written.is_linear) == (None, False)
    equal(imagecodecs.jpegxl_decode(path.read_bytes()), pixels)


def test_an_exrs_other_channels_get_the_same_fill(healed):
    depth = np.where(photo()[..., 0] != THING[..., 0], 1, 9).astype(np.float32)
    numbers = np.where(depth == 1, 7, 2**31 + 1).astype(np.uint32)
    far = np.where(depth == 1, 1, np.inf).astype(np.float32)
    data, line = healed(made.exr({"RGB": LIGHT, "Z": depth, "id": numbers, "far": far}, owner="Exämple"), "exr")
    assert line == "Wrote out.exr"
    np.testing.assert_allclose(exr_pixels(data, "Z"), 9, atol=0.01)
    equal(exr_pixels(data, "id"), 2**31 + 1)
    equal(exr_pixels(data, "far"), np.inf)
    assert OpenEXR.File(io.BytesIO(data)).header()["owner"] == "Exämple"


def test_premultiplied_transparency_can_be_filled(tmp_path):
    (source := tmp_path / "in.exr").write_bytes(made.exr({"RGBA": with_alpha(LIGHT) * ~MASK[..., None]}))
    assert main(["heal-transparency", str(source), "-o", str(source)]) == 0
    assert exr_pixels(source.read_bytes(), "RGBA")[MASK].min() > 0


def test_a_psds_transparency_is_kept_in_one_layer(healed):
    shown = np.arange(200) > 9
    layered, _ = healed(
        made.psd(with_alpha(np.where(shown[:, None], THING, 255), 255 * shown)), "psd", mask=MASK[::-1, ::-1] & ~MASK
    )
    data, line = healed(layered, "psd")
    [layer] = PSDImage.open(io.BytesIO(data))
    assert line == "Wrote out.psd"
    equal(layer.numpy()[0, 9:11, 3], [0, 1])
    assert layer.numpy()[MASK][:, 0].max() < 0.6


def test_a_psds_saved_channel_does_not_become_transparency(healed):
    data, line = healed(made.layered_psd(THING, saved=GREY), "psd")
    assert line == "Wrote out.psd (without the Photoshop layers)"
    assert not has_transparency(PSDImage.open(io.BytesIO(data)))


@pytest.mark.parametrize("channels", [3, 4])
def test_a_new_psd_of_floats_has_the_section_that_photoshop_insists_on(tmp_path, channels):
    pixels = with_alpha(LIGHT, 0.5)[..., :channels]
    texcore.save_picture(pixels, path := tmp_path / "a.psd")
    section = PSD.read(io.BytesIO(path.read_bytes())).color_mode_data.value
    assert (len(section), section[:4], section[74:78]) == (112, b"hdrt", b"hdra")
    np.testing.assert_allclose(texcore.load_picture(path), pixels, atol=1e-5)


@pytest.mark.parametrize("compression", list(Compression)[:3])
@pytest.mark.parametrize("kept", [0.5, 0.75, 0.99])
def test_a_psd_that_is_cut_short_is_damaged(tmp_path, compression, kept):
    PSDImage.frompil(Image.fromarray(THING), compression).save(path := tmp_path / "a.psd")
    equal(texcore.load_picture(path), THING)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(InputError, match="truncated or damaged"):
        texcore.load_picture(path)


@pytest.mark.parametrize("resampling", [Image.Resampling.NEAREST, Image.Resampling.BOX, Image.Resampling.LANCZOS])
def test_mipmaps_are_made_from_the_repair_with_32_bits_to_a_pixel(healed, resampling):
    data, line = healed(made.mipmapped(THING, resampling), "dds")
    assert (line, data[88]) == ("Wrote out.dds", 32)
    second = np.frombuffer(data, np.uint8, 80 * 100 * 4, 128 + MASK.size * 4).reshape(80, 100, 4)[..., 2::-1]
    assert np.abs(second - decoded(data).reshape(80, 2, 100, 2, 3).mean(axis=(1, 3))).max() <= 1


def test_a_dds_may_count_mipmaps_that_it_does_not_have(tmp_path):
    (path := tmp_path / "a.dds").write_bytes(made.mipmapped(THING)[: 128 + THING.size])
    equal(texcore.load_picture(path), THING)


def test_a_signed_normal_map_stays_signed(healed):
    """Each block of BC5 has one value in each channel."""
    vectors = np.random.default_rng(0).integers(-100, 100, (40, 50, 2), np.int8)
    blocks = np.pad(vectors[..., None].repeat(2, axis=3), ((0, 0), (0, 0), (0, 0), (0, 6)))
    header = bytearray(encoded(THING, "DDS", pixel_format="BC5")[:148])
    struct.pack_into("<I", header, 128, 84)
    data, _ = healed(bytes(header) + blocks.tobytes(), "dds")
    assert struct.unpack_from("<I", data, 128) == (51,)  # R8G8_SNORM
    written = np.frombuffer(data, np.int8, offset=148).reshape(160, 200, 2)
    equal(written[~MASK], vectors.repeat(4, axis=0).repeat(4, axis=1)[~MASK])


@pytest.mark.parametrize("name", made.of_every_kind())
def test_what_we_write_can_be_replaced_without_loss(healed, name):
    suffix = name.split(".")[1]
    (path := Path(name)).write_bytes(made.of_every_kind()[name])
    mask = np.zeros(texcore.load_picture(path).shape[:2], bool)
    mask[2:4, 2:4] = True
    healed(path.read_bytes(), suffix, mask=mask)
    assert not read_photo(Path(f"out.{suffix}")).dropped


def with_strip(data, strip, *replacements):
    """A TIFF of one strip, with other bytes in it, and other values for some of its short tags."""
    data = bytearray(data)
    tags = tiff_page(bytes(data)).tags
    for tag, value in ((273, len(data)), (279, len(strip)), *replacements):
        struct.pack_into("<I", data, tags[tag].valueoffset, value)
    return bytes(data) + strip


def test_a_fax_with_runs_of_length_zero_keeps_its_ink(tmp_path):
    # Horizontal mode twice: 4 white and 0 black, then 2 white and 2 black. The second row repeats the first.
    bits = "001" + "1011" + "0000110111" + "001" + "0111" + "11" + "1111"
    strip = int(bits.ljust(64, "0"), 2).to_bytes(8)
    blank = made.tiff(np.zeros((2, 8), bool), photometric="miniswhite")
    (path := tmp_path / "fax.tif").write_bytes(with_strip(blank, strip, (259, 4)))
    equal(texcore.load_picture(path)[0], [255] * 6 + [0] * 2)
    equal(texcore.load_picture(path), Image.open(path).convert("L"))


@pytest.mark.parametrize("coding", ["subsampled", "old JPEG"])
def test_old_codings_of_ycbcr_are_read(tmp_path, coding):
    planes = np.asarray(Image.fromarray(THING).convert("YCbCr"))
    light = planes[..., 0].reshape(80, 2, 100, 2).swapaxes(1, 2).reshape(80, 100, 4)
    tags = [(500, 4, 1, 0), (501, 4, 1, 0)] * (coding == "old JPEG")
    blank = made.tiff(THING, photometric="ycbcr", rowsperstrip=160, extratags=tags)
    jpeg = encoded(THING, quality=95, subsampling=2)
    if coding == "subsampled":
        data = with_strip(blank, np.dstack([light, planes[::2, ::2, 1:]]).tobytes(), (530, 0x20002))
    else:
        data = with_strip(blank, jpeg, (530, 0x20002), (259, 6), (500, len(blank)), (501, len(jpeg)))
        for stand_in, tag in ((500, 513), (501, 514)):  # which tifffile will not write
            data = data.replace(struct.pack("<HHI", stand_in, 4, 1), struct.pack("<HHI", tag, 4, 1))
    (path := tmp_path / "old.tif").write_bytes(data)
    assert np.abs(texcore.load_picture(path) - THING.astype(float)).mean() < 3


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.xcf", b"gimp xcf v011\0" + bytes(99), "GIMP's own format"),
        ("a.nef", made.tiff(THING), "raw file; develop it"),
        ("dng.tif", made.tiff(THING, extratags=[(50706, 1, 4, (1, 4, 0, 0))]), "raw file; develop it"),
        ("a.cr3", b"\0\0\0\x18ftypcrx " + bytes(99), "raw file; develop it"),
        ("a.jp2", encoded(THING, "JPEG2000"), "JPEG2000, which Texcore does not read; export"),
        ("a.mov", b"\0\0\0\x14ftypqt  " + bytes(99), "a video; save the frame"),
        ("a.pdf", encoded(THING, "PDF"), "PDF"),
        ("a.jpg", bytes(imagecodecs.jpeg8_encode(DEEP >> 4, bitspersample=12)), "12-bit JPEG"),
        ("a.png", encoded(THING, "PNG", save_all=True, append_images=[Image.fromarray(photo())]), "animation"),
        ("a.jxl", bytes(imagecodecs.jpegxl_encode(np.stack([THING] * 2), effort=1)), "animation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_and_not_called_damaged(tmp_path, name, data, words):
    (path := tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=words) as raised:
        texcore.load_picture(path)
    assert "damaged" not in str(raised.value).removeprefix(f"cannot read {path}")


def declaring(name, side):
    """A small file that claims to be a square of this side."""
    data = made.of_every_kind()[name]
    before, after = {
        "restarts.jpg": (b"\x08" + struct.pack(">HH", 32, 40), b"\x08" + struct.pack(">HH", side, side)),
        "palette.png": (data[8:33], made.chunk(b"IHDR", struct.pack(">II", side, side) + data[24:29])),
        "a.psd": (struct.pack(">II", 8, 8), struct.pack(">II", side, side)),
        "a.dds": (struct.pack("<II", 32, 40), struct.pack("<II", side, side)),
        "a.bmp": (struct.pack("<II", 8, 8), struct.pack("<II", side, side)),
        "a.tga": (struct.pack("<HH", 8, 8), struct.pack("<HH", side, side)),
        "a.gif": (struct.pack("<HH", 8, 8), struct.pack("<HH", side, side)),
        "a.hdr": (b"-Y 8 +X 8", b"-Y %d +X %d" % (side, side)),
        "a.exr": (struct.pack("<4i", 0, 0, 7, 7), struct.pack("<4i", 0, 0, side - 1, side - 1)),
        "a.avif": (struct.pack(">II", 16, 16), struct.pack(">II", side, side)),
    }.get(name, (None, None))
    return data.replace(before, after) if before else with_strip(made.tiff(GREY), b"", (256, side), (257, side))


@pytest.mark.parametrize("side", [30000, 65000])
@pytest.mark.parametrize(
    "name",
    [
        "restarts.jpg",
        "palette.png",
        "tags.tif",
        *(f"a.{each}" for each in ("psd", "dds", "bmp", "tga", "gif", "hdr", "exr", "avif")),
    ],
)
def test_a_huge_size_is_refused_before_memory_is_touched(tmp_path, name, side):
    (path := Path(tmp_path, name)).write_bytes(declaring(name, side))
    tracemalloc.start()
    with pytest.raises(InputError) as raised:
        texcore.load_picture(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    reason = "; the limit" if side == 65000 else ""
    assert re.search(f"{side}×{side}{reason}|pixels are missing", str(raised.value))
    assert peak < 30e6
