import io
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage
from support.damage import damage
from support.scenes import CHECKOUT, GREEN, RED, SAMPLES, box_mask, grain, noise, two_materials, with_alpha
from support.texture_faults import likeness_to_neighbours

import texcore
from texcore import Compaction
from texcore.engines.controllable.overlaps import Overlaps, middles_along
from texcore.engines.controllable.tracing import Tracer

SOURCE, GUIDE = two_materials((128, 160))
DISC = np.hypot(*(np.indices((120, 150)) - 60)) < 35
VERSION_1 = CHECKOUT / "tests/support/version-1.texcore"
VERSION_3 = CHECKOUT / "tests/support/version-3.texcore"
METHODS = pytest.mark.parametrize("method", ["optimize", "parallel"])


@pytest.fixture(scope="module")
def swatch():
    return texcore.compact(SOURCE, control=GUIDE[..., 0], shape=(48, 48))


def redness(picture):
    return picture[..., 0] > picture[..., 1]


@METHODS
def test_the_texture_follows_a_new_control_map(swatch, method):
    result = texcore.expand(swatch, DISC * np.uint8(255), method=method)
    assert (redness(result) == DISC).mean() > 0.97


@METHODS
def test_a_photo_is_rebuilt_with_its_colours_and_its_grain(method):
    forest = np.asarray(Image.open(SAMPLES / "forest.jpg"))[100:460, :480]
    made = texcore.compact(forest, shape=(96, 96), quality="fast")
    result = texcore.expand(made, made.source_control, method=method)
    assert np.abs(ndimage.gaussian_filter(result - forest.astype(float), (10, 10, 0))).mean() < 4
    assert grain(result) == pytest.approx(grain(forest), rel=0.25)


@METHODS
def test_a_redone_rectangle_has_no_seam_and_nothing_else_changes(swatch, method):
    control = np.zeros((120, 150), np.uint8)
    changed = box_mask((120, 150), 20, 30, 80, 64)
    first = texcore.expand(swatch, control, method=method)
    control[50:70, 50:70] = 255
    second = texcore.expand(swatch, control, method=method, previous=first, changed=changed, seed=1)
    np.testing.assert_array_equal(second[~changed], first[~changed])
    assert redness(second)[52:68, 52:68].all()
    assert grain(second[20:100, 29:31]) < 1.4 * grain(first)


def test_a_compaction_holds_most_of_the_rare_parts_of_its_original():
    """A sixteenth of the picture, taken at random, would hold about one of these five spots."""
    original = noise(GREEN, (256, 256))
    colours = [(255, 0, 0), (0, 0, 255), (255, 255, 0), (255, 255, 255), (0, 0, 0)]
    for number, colour in enumerate(colours):
        original[box_mask(original.shape, 20 + 45 * number, 200 - 40 * number, 16, 16)] = colour
    textures = [texcore.compact(original, shape=(64, 64), seed=seed).texture.astype(int) for seed in range(3)]
    is_held = [np.abs(texture - colour).max(axis=2).min() < 60 for texture in textures for colour in colours]
    assert np.mean(is_held) > 0.7


def test_frames_share_one_compaction_and_invalid_pixels_stay_out():
    frames = [noise(GREEN), noise(RED, seed=1)]
    valid = ~box_mask((96, 96), 30, 30, 30, 30)
    for frame in frames:
        frame[~valid] = (0, 0, 255)
    ages = [np.dstack([np.full((96, 96), age)] * 5) for age in (0.0, 1.0)]
    made = texcore.compact(frames, control=ages, valid=valid, shape=(40, 40))
    assert made.control.shape == (40, 40, 5)
    assert made.texture[..., 2].max() < 140
    for age, colour in zip(ages, (GREEN, RED), strict=True):
        np.testing.assert_allclose(texcore.expand(made, age).mean(axis=(0, 1)), colour, atol=8)


def test_a_perforated_sheet_with_room_for_only_the_smallest_pieces():
    valid = np.ones((286, 286), bool)
    valid[::19, ::19] = False
    sheet = noise(GREEN, shape=valid.shape)
    sheet[~valid] = (0, 0, 255)
    assert texcore.compact(sheet, valid=valid, shape=(64, 64), quality="fast").texture[..., 2].max() < 140


@pytest.mark.parametrize("start", [{"directional": True}, {"strokes": np.eye(128)[:, ::-1]}, {"orientation": 45}])
def test_a_directional_texture_can_be_turned(start):
    y, x = np.indices((128, 128))
    made = texcore.compact(np.uint8(128 + 90 * np.sin((y + x) / 2.5)), shape=(32, 32), **start)
    assert made.direction % 180 == pytest.approx(45, abs=4)
    assert made.flow().shape[:2] == (128, 128)
    level = texcore.expand(made, np.full((80, 80), 128, np.uint8), orientation=0)
    assert grain(level.T) > 3 * grain(level)


@pytest.fixture(scope="module")
def forest():
    picture = np.asarray(Image.open(SAMPLES / "forest.jpg"))
    return picture, texcore.compact(picture, quality="fast")


@METHODS
@pytest.mark.slow
def test_an_even_control_is_painted_without_a_repeat(forest, method):
    picture, made = forest
    grass = picture[370:]
    even = np.broadcast_to(np.uint8(grass.mean(axis=(0, 1))), (260, 360, 3))
    likeness = likeness_to_neighbours(texcore.expand(made, even, method=method))
    assert np.median(likeness) < np.median(likeness_to_neighbours(grass)) + 0.03
    assert np.mean(likeness > 0.85) < 0.05


def test_a_sketch_is_painted_with_the_originals_light_and_shade(forest):
    def mottling(grey):
        return (ndimage.gaussian_filter(grey, 3) - ndimage.gaussian_filter(grey, 12))[20:-20, 20:-20].std()

    picture, made = forest
    trees = picture[170:340, 60:380]
    painted = texcore.expand(made, np.broadcast_to(np.uint8(trees.mean(axis=(0, 1))), trees.shape))
    assert mottling(painted.mean(axis=2)) > 0.65 * mottling(trees.mean(axis=2))


def lines(picture):
    grey = picture.mean(axis=2)
    return (ndimage.gaussian_filter(grey, 1) - ndimage.gaussian_filter(grey, 3)).ravel()


def test_its_own_control_gives_the_original_back_with_its_lines_and_its_grain(forest):
    picture, made = forest
    for adaptation, least in (("normal", 0.7), ("none", 0.55)):
        result = texcore.expand(made, made.source_control, adaptation=adaptation)
        assert np.corrcoef(lines(result), lines(picture))[0, 1] > least
        assert grain(result) == pytest.approx(grain(picture), rel=0.2)


def test_its_own_control_is_traced_under_a_wide_sky(forest):
    picture, made = forest
    ground = made.source_control[-200:]
    sky = np.uint8(np.linspace([90, 130, 200], [190, 200, 220], 400))[:, None].repeat(ground.shape[1], axis=1)
    result = texcore.expand(made, np.vstack([sky, ground]))
    assert np.corrcoef(lines(result[-160:]), lines(picture[-160:]))[0, 1] > 0.7


def test_a_colour_that_the_compaction_lacks_is_not_traced_with_one_piece_over_and_over(forest):
    control = forest[1].control / np.float32(255)
    wanted = np.float32([1, 0, 1]) * 0.9 + 0.1 * control[:120, :120]
    origins = Tracer(control).match(wanted, None, (False, False), np.random.default_rng(0)).origins
    assert (origins[1:] == origins[:-1]).all(axis=2).mean() < 0.05


@pytest.mark.parametrize("softness", [2, 4])
def test_soft_brush_strokes_are_painted_with_texture(forest, softness):
    strokes = np.where(ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(200, 200)), 10) > 0, 1.0, 0)
    shares = ndimage.gaussian_filter(strokes, softness)[..., None]
    painting = np.uint8(shares * [150, 105, 70] + (1 - shares) * [80, 115, 50])
    assert grain(texcore.expand(forest[1], painting)) > 0.7 * grain(forest[0][200:])


def test_flat_paint_over_its_own_control_gets_texture_too(forest):
    picture, made = forest
    control = made.source_control.copy()
    control[200:400, 200:400] = picture[200:300, 200:300].mean(axis=(0, 1))
    assert grain(texcore.expand(made, control)[220:380, 220:380]) > 0.6 * grain(picture[200:300, 200:300])


@pytest.mark.parametrize("shape", [(13, 13), (50, 61)])
@pytest.mark.parametrize("wrap", [(False, False), (True, False), (True, True)])
def test_overlapping_pieces_that_agree_are_one_copy(shape, wrap):
    values = np.random.default_rng(0).random((*shape, 5), np.float32)
    middles = np.stack(np.meshgrid(*map(middles_along, shape, wrap, (6, 6)), indexing="ij"), axis=2).astype(np.float32)
    ones = np.ones(middles.shape[:2], np.float32)
    copy = Overlaps(shape, wrap, 6, (middles + np.float32([3, 0])) % np.float32(shape), 0 * ones, ones).mean(values)
    np.testing.assert_allclose(copy, np.roll(values, -3, axis=0), atol=1e-5)


def test_a_dab_on_a_sketch_has_the_colour_of_what_stays_round_it(forest):
    sketch = np.broadcast_to(np.uint8([129, 140, 162]), (160, 160, 3))
    dab = box_mask((160, 160), 64, 64, 32, 32)
    first = texcore.expand(forest[1], sketch, method="parallel")
    second = texcore.expand(forest[1], sketch, method="parallel", previous=first, changed=dab, seed=1)
    np.testing.assert_allclose(second[dab].mean(axis=0), sketch[0, 0], atol=12)


def test_a_sketch_that_tiles_has_no_seam(forest):
    sketch = np.asarray(Image.open(SAMPLES / "sketch.png").convert("RGB"))[:200, :256]
    tile = texcore.expand(forest[1], sketch, tileable=True) * 1.0
    steps = np.abs(tile - np.roll(tile, 1, axis=1)).mean(axis=(0, 2))
    assert steps[0] < 1.2 * steps[1:].max()


def test_a_smaller_control_map_is_enlarged():
    made = texcore.compact(SOURCE, control=GUIDE[::4, ::4, 0], shape=(48, 48))
    result = texcore.expand(made, DISC[1::3, 1::3] * np.uint8(255), shape=DISC.shape)
    assert (redness(result) == DISC).mean() > 0.96
    with pytest.raises(texcore.InputError, match=r"control is 40×64 but image is 160×128.*same proportions"):
        texcore.compact(SOURCE, control=GUIDE[::2, ::4])


def test_a_transparent_control_leaves_the_result_transparent(swatch):
    result = texcore.expand(swatch, with_alpha(np.zeros(DISC.shape, np.uint8), DISC * 255), alpha=True)
    np.testing.assert_array_equal(result[..., 3], DISC * 255)


def test_bad_input_is_explained(swatch):
    with pytest.raises(texcore.InputError, match="control has 3 channels but the compaction's has 1"):
        texcore.expand(swatch, GUIDE)
    with pytest.raises(texcore.InputError, match="200×64, which is larger than the image, 160×128"):
        texcore.compact(SOURCE, shape=(64, 200))


@pytest.mark.parametrize("dtype", ["u1", ">u2", "f2", "f8"])
def test_a_file_keeps_every_bit(tmp_path, dtype):
    texture, control = (np.random.default_rng(0).uniform(0, 200, shape).astype(dtype) for shape in ((9, 8, 4), (9, 8)))
    Compaction(texture, control, direction=12.5, alpha=False).save(tmp_path / "é.texcore")
    loaded = Compaction.load(tmp_path / "é.texcore")
    np.testing.assert_array_equal(loaded.texture, texture)
    np.testing.assert_array_equal(loaded.control, control)
    assert (loaded.direction, loaded._has_alpha, loaded.texture.dtype.name) == (12.5, False, texture.dtype.name)


def test_a_version_1_file_still_opens():
    loaded = Compaction.load(VERSION_1)
    y, x = np.indices((16, 24))
    np.testing.assert_array_equal(loaded.texture, np.dstack([y * 16, x * 10, y + x, np.full(y.shape, 255)]))
    np.testing.assert_array_equal(loaded.control, np.float32(x / 32))
    assert loaded.direction == 30
    assert texcore.expand(VERSION_1, np.zeros((20, 30))).shape == (20, 30, 4)


def test_a_version_2_file_still_opens():
    loaded = Compaction.load(CHECKOUT / "tests/support/version-2.texcore")
    y, x = np.indices((16, 24))
    np.testing.assert_array_equal(loaded.texture, np.dstack([y * 16, x * 10, y + x]))
    assert list(loaded.companions) == ["normal_dx", "height"]
    np.testing.assert_array_equal(loaded.companions["normal_dx"], np.dstack([y + 120, x + 116, np.full(y.shape, 255)]))
    np.testing.assert_array_equal(loaded.companions["height"], y * 4000 + x)
    assert [each.shape for each in texcore.expand(loaded, np.zeros((20, 30)))] == [(20, 30, 3), (20, 30, 3), (20, 30)]


def test_a_version_3_file_still_opens():
    """Its texture is a JPEG, its control is left out, and its map is a PNG."""
    loaded = Compaction.load(VERSION_3)
    y, x = np.indices((16, 24))
    np.testing.assert_allclose(loaded.texture, np.dstack([y * 16, x * 10, y + x, np.full(y.shape, 255)]), atol=3)
    blurred = ndimage.gaussian_filter(loaded.texture[..., :3] * 1.0, (2, 2, 0), mode="wrap")
    np.testing.assert_allclose(loaded.control, blurred, atol=2)
    np.testing.assert_array_equal(loaded.companions["height"], y * 9 + x)


@pytest.mark.parametrize("kind", ["rgb", "grey", "opaque", "deep"])
def test_the_default_file_is_a_tenth_of_the_source_and_keeps_what_was_made(tmp_path, kind):
    photo = np.asarray(Image.open(SAMPLES / "forest.jpg"))[100:460, :480]
    deep = photo[..., 1] * np.uint16(256) + np.random.default_rng(0).integers(256, size=photo.shape[:2], dtype="u2")
    source = {"rgb": photo, "grey": photo[..., 1], "opaque": with_alpha(photo, 255), "deep": deep}[kind]
    Image.fromarray(source).save(tmp_path / "source.png")
    made = texcore.compact(source, quality="fast")
    made.save(tmp_path / "a.texcore")
    assert (tmp_path / "a.texcore").stat().st_size < (tmp_path / "source.png").stat().st_size / 10
    loaded = Compaction.load(tmp_path / "a.texcore")
    np.testing.assert_array_equal(loaded.texture, made.texture)
    np.testing.assert_array_equal(loaded.control, made.control)
    loaded.save(tmp_path / "b.texcore")
    assert (tmp_path / "b.texcore").read_bytes() == (tmp_path / "a.texcore").read_bytes()


def rewritten(change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        change(manifest := json.loads(old.read("manifest.json")))
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "manifest.json" else old.read(name))
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lambda: VERSION_1.read_bytes()[:-30], "truncated"),
        (lambda: rewritten(lambda manifest: manifest.update(version=4)), "version 4, from a newer Texcore"),
        (lambda: rewritten(lambda manifest: manifest["texture"].update(shape=[10**6, 10**6])), "damaged"),
        (lambda: rewritten(lambda manifest: manifest.pop("format")), "not a compaction"),
        (lambda: b"\x89PNG", "not a compaction"),
        (lambda: b"", "not a compaction"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, data, words):
    (tmp_path / "bad.texcore").write_bytes(data())
    with pytest.raises(texcore.InputError, match=rf"bad\.texcore.*{words}"):
        Compaction.load(tmp_path / "bad.texcore")


@settings(max_examples=400)
@given(st.data())
def test_any_damaged_file_opens_or_is_refused(tmp_path_factory, data):
    if data.draw(st.booleans()):
        damaged = rewritten(lambda manifest: damage(manifest, data))
    else:
        damaged = bytearray(VERSION_1.read_bytes())
        for at in data.draw(st.lists(st.integers(0, len(damaged) - 1), min_size=1, max_size=4)):
            damaged[at] = data.draw(st.integers(0, 255))
    (path := tmp_path_factory.getbasetemp() / "damaged.texcore").write_bytes(damaged)
    try:
        loaded = Compaction.load(path)
    except texcore.InputError as error:
        assert "damaged.texcore" in str(error)
    else:
        assert loaded.texture.tobytes() == Compaction.load(VERSION_1).texture.tobytes()
