"""libjpeg, through Pillow, is the reference."""

import io
import warnings
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps
from scipy import fft
from support.made_files import MASK, THING, XMP_PREFIX, decoded, encoded, exif, ultra_hdr, with_segments, xmp
from support.scenes import box_mask, photo

import texcore
from texcore.cli import main
from texcore.files.formats.jpeg import huffman
from texcore.files.formats.jpeg.decoding import decode
from texcore.files.formats.jpeg.encoding import encode
from texcore.files.formats.jpeg.frames import Component, Frame
from texcore.files.formats.jpeg.segments import BASELINE, PROGRESSIVE, split

ODD = THING[:157, :195].copy()  # its last blocks are incomplete
INKS = np.dstack([255 - ODD, ODD[..., 1] // 2])
KINDS = {
    "4:2:0": encoded(ODD),
    "4:2:2": encoded(ODD, subsampling=1, quality=90),
    "4:4:4": encoded(ODD, subsampling=0, quality=100, optimize=True),
    "4:4:0": bytes(imagecodecs.jpeg8_encode(ODD, 90, subsampling="440")),
    "4:1:1": bytes(imagecodecs.jpeg8_encode(ODD, 90, subsampling="411")),
    "progressive": encoded(ODD, progressive=True, quality=90),
    "restarts": encoded(ODD, restart_marker_blocks=3),
    "progressive restarts": encoded(ODD, progressive=True, restart_marker_rows=1),
    "grey": encoded(ODD, mode="L", progressive=True),
    "rgb": encoded(ODD, keep_rgb=True, quality=90),
    "cmyk": encoded(ODD, mode="CMYK", quality=90),
    "ycck": bytes(imagecodecs.jpeg8_encode(INKS, 90, colorspace="cmyk", outcolorspace="ycck")),
}


def blocks_of(data):
    segments, _ = split(data)
    frame = Frame.of(segments)
    return frame, decode(frame, segments)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_blocks": 1}])
def test_the_coefficients_are_those_that_libjpeg_decodes(options):
    data = encoded(photo(), mode="L", quality=90, **options)
    frame, blocks = blocks_of(data)
    zigzag = sorted(np.ndindex(8, 8), key=lambda place: (sum(place), place[sum(place) % 2 == 0]))
    squares = np.zeros((len(blocks), 8, 8))
    squares[:, *np.transpose(zigzag)] = blocks
    steps = np.reshape(Image.open(io.BytesIO(data)).quantization[0], (8, 8))
    samples = fft.idctn(squares * steps, axes=(1, 2), norm="ortho")[frame.grids()[0]].swapaxes(1, 2).reshape(160, 200)
    assert np.abs(np.clip(samples + 128, 0, 255) - decoded(data)).max() < 1.5


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 4), st.floats(0, 1), st.booleans())
def test_any_coefficients_survive_coding(rows, columns, sampling, density, is_progressive):
    components = Component(1, sampling, sampling, 0), Component(2, 1, 1, 1), Component(3, 1, 1, 1)
    frame = Frame(PROGRESSIVE if is_progressive else BASELINE, 8, rows, columns, components)
    rng = np.random.default_rng(rows)
    blocks = frame.empty_blocks()
    shown = np.concatenate([frame.route([number])[0][:, 0] for number in range(3)])
    blocks[shown] = rng.integers(-1023, 1024, (len(shown), 64)) * (rng.random((len(shown), 64)) < density**3)
    np.testing.assert_array_equal(decode(frame, encode(frame, blocks)), blocks)


def test_no_code_is_too_long_or_all_ones():
    counts = np.zeros(256, np.int64)
    counts[:40] = 2 ** np.arange(40)
    codes, lengths = huffman.encoding_table(huffman.best_table(counts))[:40].T
    assert 0 < lengths.min() <= lengths.max() <= 16
    assert (codes != 2**lengths - 1).all()


@pytest.mark.parametrize("kind", KINDS)
def test_blocks_that_the_mask_does_not_touch_keep_their_coefficients(healed, kind):
    mask = MASK[:157, :195] | box_mask(ODD.shape, 150, 190)
    data, line = healed(KINDS[kind], "jpg", mask=mask)
    (frame, before), (same_frame, after) = blocks_of(KINDS[kind]), blocks_of(data)
    assert (line, same_frame) == ("Wrote out.jpg", frame)
    whole = np.pad(mask, [(0, -length % side) for length, side in zip(mask.shape, frame.unit, strict=True)], "edge")
    for grid in frame.grids():
        touched = whole.reshape(len(grid), len(whole) // len(grid), grid.shape[1], -1).any(axis=(1, 3))
        np.testing.assert_array_equal(after[grid[~touched]], before[grid[~touched]])
    far = ~(box_mask(mask.shape, 44, 60, 60, 72) | box_mask(mask.shape, 140, 156))
    np.testing.assert_array_equal(decoded(data)[far], decoded(KINDS[kind])[far])
    wanted = texcore.heal(decoded(KINDS[kind]), mask, alpha=False)
    assert np.abs(decoded(data)[mask] - wanted[mask].astype(float)).mean() < 5


def test_a_hundred_repairs_cost_no_quality(tmp_path):
    (path := tmp_path / "photo.jpg").write_bytes(KINDS["4:2:0"])
    first = texcore.load_picture(path)
    for level in range(100):
        pixels = texcore.load_picture(path)
        pixels[70:74, 90:94] = 2 * level
        texcore.save_picture(pixels, path, like=path)
    far = ~box_mask(first.shape, 63, 79, 18, 18)
    np.testing.assert_array_equal(texcore.load_picture(path)[far], first[far])


def test_an_unchanged_picture_keeps_its_very_scan(tmp_path):
    (path := tmp_path / "photo.jpg").write_bytes(KINDS["restarts"])
    texcore.save_picture(texcore.load_picture(path), path, like=path)
    assert path.read_bytes() == KINDS["restarts"]


def test_a_flawed_scan_is_compressed_again_and_that_is_said(healed):
    data = encoded(THING, restart_marker_rows=1)
    end = data.index(b"\xff\xd1", data.index(b"\xff\xda"))
    _, line = healed(data[: end - 40] + data[end:], "jpg")
    assert line == "Wrote out.jpg (compressed again)"


def test_a_scan_that_is_cut_short_is_damaged_even_if_it_has_an_end(tmp_path):
    data = encoded(THING)
    (path := tmp_path / "photo.jpg").write_bytes(data[:-900] + data[-2:])
    with pytest.raises(texcore.InputError, match="its pixels end early"):
        texcore.load_picture(path)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_canvas_that_grows_by_whole_blocks_keeps_the_old_ones(tmp_path, capsys, orientation):
    (source := tmp_path / "in.jpg").write_bytes(
        encoded(photo(96, 128), exif=b"Exif\0\0" + exif(orientation=orientation))
    )
    assert main(["extend", str(source), "--margins", "16", "0", "32", "48", "-o", str(tmp_path / "out.jpg")]) == 0
    assert "again" not in capsys.readouterr().out
    before, after = (np.asarray(ImageOps.exif_transpose(Image.open(each))) for each in (source, tmp_path / "out.jpg"))
    np.testing.assert_array_equal(after[17:-33, 49:], before[1:-1, 1:])


def gain_map(data):
    image = Image.open(io.BytesIO(data))
    entry = image._getmp()[0xB002][1]
    start = data.index(b"MPF\0") + 4 + entry["DataOffset"]
    assert start + entry["Size"] == len(data)
    return decoded(data[start:])


@pytest.mark.parametrize("way", ["heal", "save_picture"])
def test_the_gain_map_gets_the_fill_too(healed, way):
    data, line = healed(ultra_hdr(), "jpg")
    if way == "save_picture":
        with warnings.catch_warnings(action="error"):
            texcore.save_picture(texcore.heal(texcore.load_picture("in.jpg"), MASK), "out.jpg", like="in.jpg")
        data = Path("out.jpg").read_bytes()
    assert line == "Wrote out.jpg"
    before, after = (imagecodecs.ultrahdr_decode(each)[..., :3] for each in (ultra_hdr(), data))
    assert after[MASK].max() <= 1.2 * before[:50].max() < before[MASK].max() / 2
    np.testing.assert_array_equal(gain_map(data)[:15], gain_map(ultra_hdr())[:15])


def test_the_gain_map_goes_with_a_moved_thing(healed):
    healed(ultra_hdr(), "jpg")
    assert main(["move", "in.jpg", "--mask", "mask.png", "--right", "60", "-o", "out.jpg"]) == 0
    light = imagecodecs.ultrahdr_decode(Path("out.jpg").read_bytes())[..., 0]
    assert light[75, 160] > 2 > light[75, 100]


GOOGLE = b"http://ns.google.com/photos/1.0/"
LISTED = xmp(
    b' xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0" xmlns:GCamera="%scamera/"'
    b' GCamera:MotionPhoto="1" xmlns:Container="%scontainer/" xmlns:Item="%scontainer/item/"' % ((GOOGLE,) * 3),
    b"<Container:Directory><rdf:Seq>%s</rdf:Seq></Container:Directory>"
    % b"".join(
        b'<rdf:li><Container:Item Item:Semantic="%s" Item:Length="7"/></rdf:li>' % name
        for name in (b"Primary", b"GainMap", b"MotionPhoto")
    ),
)
GAIN = with_segments(encoded(THING[::2, ::2, 0]), (1, XMP_PREFIX + b"http://ns.adobe.com/hdr-gain-map/1.0/"))
MOTION_PHOTO = with_segments(encoded(THING), (1, XMP_PREFIX + LISTED)) + GAIN + b"\0\0\0\x18ftypmp42" + bytes(99)


def test_a_video_is_dropped_said_and_no_longer_announced(healed):
    data, line = healed(MOTION_PHOTO, "jpg")
    assert line == "Wrote out.jpg (without the video)"
    assert b"MotionPhoto" not in data and b"ftyp" not in data
    length = len(data) - data.rindex(b"\xff\xd8\xff")
    assert b'"GainMap" Item:Length="%d"' % length in data


def test_a_gain_map_that_cannot_be_kept_is_said_and_no_longer_announced(healed):
    data, line = healed(MOTION_PHOTO, "jpg", "png")
    assert line == "Wrote out.png (without the video and the gain map)"
    assert b"hdrgm" not in data and b"GainMap" not in data
