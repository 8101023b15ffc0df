"""Files are made and checked with the libraries directly, never with Texcore's own reader alone."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps
from support.made_files import ICC
from support.scenes import as_dtype, box_mask, photo, with_alpha

from texcore import InputError
from texcore.files.atomic import Destination
from texcore.files.mask_files import read_mask
from texcore.files.pictures import read_photo, write_photo

DEEP = as_dtype(photo(), np.uint16) + np.arange(200, dtype=np.uint16)[:, None] // 2 * (photo() < 250)


def camera_exif(orientation=1):
    exif = Image.Exif()
    exif.update({271: "Kamera", 274: orientation, 34665: {36867: "2020:01:02 03:04:05"}, 34853: {1: "N"}})
    return exif


def copied(source, name):
    write_photo(read_photo(source), Destination(source.with_name(name)))
    return source.with_name(name)


@pytest.mark.parametrize("pixels", [DEEP, DEEP[..., 0], with_alpha(DEEP, 1234), with_alpha(DEEP[..., 0], 9)])
def test_sixteen_bit_png_keeps_every_bit(tmp_path, pixels):
    (source := tmp_path / "größe 写真.png").write_bytes(imagecodecs.png_encode(np.ascontiguousarray(pixels)))
    np.testing.assert_array_equal(imagecodecs.png_decode(copied(source, "out.png").read_bytes()), pixels)
    np.testing.assert_array_equal(tifffile.imread(copied(source, "out.tif")), pixels)


@pytest.mark.parametrize(
    ("pixels", "options"),
    [
        (DEEP, {"compression": "lzw", "predictor": True}),
        (DEEP, {"byteorder": ">", "tile": (32, 32)}),
        (DEEP, {"bigtiff": True}),
        (DEEP[..., 0], {}),
        (DEEP / np.float32(9000), {"photometric": "rgb"}),
        ((DEEP / 9000).astype(np.float16), {"photometric": "rgb"}),
        (with_alpha(DEEP, 7), {"photometric": "separated"}),
        (with_alpha(DEEP, 7), {"photometric": "rgb", "extrasamples": ["assocalpha"]}),
        (with_alpha(DEEP[..., 0], 7), {"photometric": "minisblack", "extrasamples": ["unassalpha"]}),
        (photo(), {"photometric": "cielab"}),
    ],
)
def test_tiff_keeps_its_pixels_and_mode(tmp_path, pixels, options):
    tifffile.imwrite(source := tmp_path / "in.tif", pixels, **options)
    with tifffile.TiffFile(source) as before, tifffile.TiffFile(copied(source, "out.tif")) as after:
        np.testing.assert_array_equal(after.asarray(), pixels, strict=True)
        assert after.pages[0].photometric == before.pages[0].photometric
        assert after.pages[0].extrasamples == before.pages[0].extrasamples


def test_unusual_tiffs_are_read_as_they_look(tmp_path):
    tifffile.imwrite(path := tmp_path / "in.tif", np.moveaxis(DEEP, 2, 0), photometric="rgb", planarconfig="separate")
    np.testing.assert_array_equal(read_photo(path).pixels, DEEP)
    tifffile.imwrite(path, photo()[..., 0], photometric="miniswhite")
    np.testing.assert_array_equal(read_photo(path).pixels[..., 0], 255 - photo()[..., 0])
    Image.fromarray(photo()).save(path, compression="jpeg", quality=95)
    assert np.abs(read_photo(path).pixels.astype(int) - photo()).mean() < 3


@pytest.mark.parametrize(
    ("mode", "suffix"),
    [
        ("P", "png"),
        ("P", "tif"),
        ("1", "png"),
        ("L", "png"),
        ("LA", "png"),
        ("RGBA", "png"),
        ("RGBA", "webp"),
        ("CMYK", "tif"),
        ("CMYK", "jpg"),
        ("L", "jpg"),
        ("RGB", "jpg"),
    ],
)
def test_the_mode_survives(tmp_path, mode, suffix):
    pixels = with_alpha(photo(), box_mask((160, 200)) * 200) if "A" in mode else photo()
    Image.fromarray(pixels).convert(mode).save(source := tmp_path / f"in.{suffix}", lossless=True, exact=True)
    with Image.open(source) as before, Image.open(copied(source, f"out.{suffix}")) as after:
        assert after.mode == mode
        difference = np.abs(np.asarray(after.convert("RGBA"), int) - np.asarray(before.convert("RGBA")))
    assert difference.mean() <= (0.5 if suffix == "jpg" else 0)


def test_a_palettes_transparency_survives(tmp_path):
    Image.fromarray(photo()).quantize(16).save(source := tmp_path / "in.png", transparency=3)
    with Image.open(source) as before, Image.open(copied(source, "out.png")) as after:
        assert after.mode == "P"
        np.testing.assert_array_equal(after.convert("RGBA"), before.convert("RGBA"))


@pytest.mark.parametrize("first", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("second", ["jpg", "png", "tif", "webp"])
def test_profile_and_exif_survive(tmp_path, first, second):
    Image.fromarray(photo()).save(source := tmp_path / f"in.{first}", icc_profile=ICC, exif=camera_exif().tobytes())
    with Image.open(copied(source, f"out.{second}")) as after:
        exif = after.getexif()
        assert after.info["icc_profile"] == ICC
        assert (exif[271], exif.get_ifd(34665)[36867], exif.get_ifd(34853)[1]) == ("Kamera", "2020:01:02 03:04:05", "N")


def test_metadata_survives_at_sixteen_bits(tmp_path):
    tifffile.imwrite(
        source := tmp_path / "in.tif",
        DEEP,
        iccprofile=ICC,
        resolution=(300, 300),
        resolutionunit="inch",
        extratags=[(271, "s", 0, "Kamera"), (700, "B", 4, b"<x/>")],
    )
    with Image.open(copied(copied(copied(source, "a.png"), "b.tif"), "c.png")) as after:
        assert (after.info["icc_profile"], after.getexif()[271], after.info["xmp"]) == (ICC, "Kamera", b"<x/>")
        assert after.info["dpi"] == pytest.approx((300, 300), abs=0.1)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_and_kept(tmp_path, orientation):
    Image.fromarray(photo()).save(source := tmp_path / "in.png", exif=camera_exif(orientation))
    file = read_photo(source)
    np.testing.assert_array_equal(file.upright(), ImageOps.exif_transpose(Image.open(source)))
    np.testing.assert_array_equal(file.showing(file.upright()).pixels, photo())


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("m.jpg", "L"),
        ("m.jpg", "RGB"),
        ("m.png", "1"),
        ("m.png", "P"),
        ("m.png", "RGBA"),
        ("m.png", "I;16"),
        ("m.tif", "1"),
        ("m.tif", "F"),
        ("m.webp", "RGB"),
        ("m.bmp", "L"),
        ("m.gif", "P"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*read as classes")
def test_masks_are_read_as_meant(tmp_path, name, mode):
    mask = np.hypot(*np.mgrid[-80:80, -100:100]) < 37
    Image.fromarray(mask * np.uint8(255)).convert(mode).save(
        tmp_path / name, **{"quality": 60} if "jpg" in name else {}
    )
    np.testing.assert_array_equal(read_mask(tmp_path / name) != 0, mask)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("kept", [0, 6, 0.5, 0.95])
def test_a_truncated_file_is_named_as_such(tmp_path, suffix, kept):
    Image.fromarray(photo()).save(path := tmp_path / f"cut.{suffix}")
    path.write_bytes((data := path.read_bytes())[: kept if isinstance(kept, int) else int(len(data) * kept)])
    with pytest.raises(InputError, match=rf"cut\.{suffix}.*(truncated|damaged|empty)"):
        read_photo(path)


@pytest.mark.parametrize(
    ("mode", "name", "cause"),
    [
        ("RGBA", "out.jpg", "transparency"),
        ("CMYK", "out.png", "CMYK"),
        ("RGB", "out.xcf", "end its name with"),
        ("RGB", "in.tif/out.png", "not a folder"),
    ],
)
def test_a_format_that_would_lose_something_is_refused(tmp_path, mode, name, cause):
    Image.fromarray(with_alpha(photo(), 9)).convert(mode).save(tmp_path / "in.tif")
    with pytest.raises(InputError, match=cause):
        write_photo(read_photo(tmp_path / "in.tif"), Destination(tmp_path / name))


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    Image.fromarray(photo()).save(path := tmp_path / "photo.png")
    before = path.read_bytes()
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_photo(read_photo(path).showing(photo() // 2), Destination(path))
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_a_read_only_file_is_refused_and_no_draft_is_left(tmp_path):
    Image.fromarray(photo()).save(path := tmp_path / "photo.png")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_photo(read_photo(path).showing(photo() // 2), Destination(path))
    assert list(tmp_path.iterdir()) == [path]
    np.testing.assert_array_equal(Image.open(path), photo())
