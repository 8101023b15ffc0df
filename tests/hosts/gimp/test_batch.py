import os
import signal
from pathlib import Path

import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from support.scenes import as_dtype, box_mask, landscape, photo, with_alpha

import texcore

MASK = box_mask((160, 200))
HEALED = texcore.heal(photo(), MASK)


def open_photo(gimp, pixels=None, mask=MASK, encoding="R'G'B' u8", **kind):
    pixels = photo() if pixels is None else pixels
    image = gimp.new_image(*mask.shape[::-1], **kind)
    layer = gimp.add_layer(image, packed(pixels), encoding)
    gimp.select(image, packed((mask * 255).astype(np.uint8)))
    return image, layer


@pytest.mark.parametrize(
    ("encoding", "dtype", "kind"),
    [
        ("R'G'B' u8", "u1", {}),
        ("R'G'B'A u8", "u1", {}),
        ("R'G'B' u8", "u1", {"adobe": True}),
        ("R'G'B' u16", "u2", {"precision": "U16_NON_LINEAR"}),
        ("R'G'B'A float", "f4", {"precision": "FLOAT_NON_LINEAR"}),
        ("Y' u8", "u1", {"base": "GRAY"}),
        ("Y'A u16", "u2", {"base": "GRAY", "precision": "U16_NON_LINEAR"}),
    ],
)
def test_gives_the_librarys_result(gimp, encoding, dtype, kind):
    pixels = as_dtype(photo()[..., : 1 if encoding[0] == "Y" else 3], dtype)
    pixels = with_alpha(pixels) if "A" in encoding else pixels
    image, layer = open_photo(gimp, pixels, encoding=encoding, **kind)
    assert gimp.run("texcore-heal", image, layer, seed=4) is None
    result = unpacked(gimp.pixels(layer, encoding), dtype)
    np.testing.assert_array_equal(result[~MASK], pixels[~MASK])
    np.testing.assert_allclose(result, texcore.heal(pixels, MASK, seed=4), atol=1e-4)


@pytest.mark.parametrize(
    "precision",
    ["U8_LINEAR", "U16_LINEAR", "U32_NON_LINEAR", "HALF_LINEAR", "FLOAT_LINEAR", "DOUBLE_LINEAR", "U8_PERCEPTUAL"],
)
def test_every_other_precision(gimp, precision):
    light = (photo() / np.float32(255)) ** 2.2 * (1 if precision[0] == "U" else 8)
    image, layer = open_photo(
        gimp, np.where(MASK[..., None], np.float32([1, 0, 1]), light), encoding="RGB float", precision=precision
    )
    before = unpacked(gimp.pixels(layer, "RGB float"), "f4")
    assert gimp.run("texcore-heal", image, layer) is None
    after = unpacked(gimp.pixels(layer, "RGB float"), "f4")
    np.testing.assert_array_equal(after[~MASK], before[~MASK])
    assert after[MASK].mean(axis=0) == pytest.approx(light[MASK].mean(axis=0), rel=0.4)


def test_an_indexed_image_keeps_its_palette(gimp):
    image, layer = open_photo(gimp)
    gimp.make_indexed(image)
    before = unpacked(gimp.pixels(layer))
    assert gimp.run("texcore-heal", image, layer) is None
    assert np.abs(unpacked(gimp.pixels(layer)).astype(int) - texcore.heal(before, MASK))[MASK].mean() < 5


def test_an_offset_layer_in_a_group_of_a_cropped_image_partly_outside_the_selection(gimp):
    image = gimp.new_image(400, 300)
    layer = gimp.add_layer(image, packed(photo()), at=(70, 50), parent=gimp.add_group(image))
    gimp.of_image(image, "crop", 380, 290, 20, 10)
    selection = box_mask((290, 380), 100, 30, 40, 60)
    gimp.select(image, packed(selection * np.uint8(255)))
    assert gimp.run("texcore-heal", image, layer) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), texcore.heal(photo(), selection[40:200, 50:250]))


@pytest.mark.parametrize("options", [{}, {"new_layer": True}, {"grow": 3}])
def test_a_feathered_selection_is_blended_once(gimp, options):
    pixels = np.where(MASK, 0, 255).astype(np.uint8)[..., None].repeat(3, axis=2)
    image, layer = open_photo(gimp, pixels, MASK * (128 / 255))
    assert gimp.run("texcore-heal", image, layer, **options) is None
    assert set(unpacked(gimp.visible(image))[MASK].flat) <= {187, 188, 189}  # half of white, in linear light
    np.testing.assert_array_equal(unpacked(gimp.selection(image))[..., 0], MASK * 128)


def test_invisible_noise_in_the_selection_changes_nothing(gimp):
    specks = np.random.default_rng(0).random(MASK.shape) < 0.1
    image, layer = open_photo(gimp, mask=np.maximum(MASK, specks * 0.01))
    assert gimp.run("texcore-heal", image, layer) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), HEALED)


def test_a_selection_that_is_nearly_full_leaves_no_ghost(gimp):
    image, layer = open_photo(gimp, mask=MASK * (235 / 255))
    assert gimp.run("texcore-heal", image, layer) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), HEALED)


def test_growing_reaches_past_the_selection_and_leaves_it_as_it_was(gimp):
    image, layer = open_photo(gimp)
    assert gimp.run("texcore-heal", image, layer, grow=6) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), texcore.heal(photo(), MASK, grow=6))
    np.testing.assert_array_equal(unpacked(gimp.selection(image))[..., 0], MASK * 255)
    assert (gimp.of_image(image, "get_channels"), gimp.of_image(image, "get_selected_layers")) == (0, 1)


def test_holes_far_apart(gimp):
    mask = box_mask((840, 1200), 20, 20) | box_mask((840, 1200), 780, 1100)
    image, layer = open_photo(gimp, np.where(mask[..., None], np.uint8([255, 0, 255]), landscape()), mask)
    assert gimp.run("texcore-heal", image, layer) is None
    difference = np.abs(unpacked(gimp.pixels(layer)).astype(int) - landscape())
    assert not difference[~mask].any()
    assert difference[mask].mean() < 15


def test_a_new_layer_leaves_the_photo_alone(gimp):
    image, layer = open_photo(gimp)
    assert gimp.run("texcore-heal", image, layer, new_layer=True) is None
    assert gimp.layers(image)[1:] == [layer]
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), photo())
    np.testing.assert_array_equal(unpacked(gimp.visible(image)), HEALED)


def test_an_empty_layer_above_the_photo(gimp):
    image, layer = open_photo(gimp)
    empty = gimp.add_layer(image, packed(np.zeros((160, 200, 4), np.uint8)), "R'G'B'A u8")
    assert "Sample all visible layers" in gimp.run("texcore-heal", image, empty)
    assert gimp.run("texcore-heal", image, empty, sample_visible=True) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(empty, "R'G'B'A u8"))[..., 3], MASK * 255)
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), photo())
    np.testing.assert_array_equal(unpacked(gimp.visible(image)), texcore.heal(with_alpha(photo()), MASK)[..., :3])


@pytest.mark.parametrize("kind", ["mask", "channel"])
def test_masks_and_channels_are_healed(gimp, kind):
    image, layer = open_photo(gimp)
    grey = photo()[..., 1]
    target = gimp.add_mask(layer, packed(grey)) if kind == "mask" else gimp.add_channel(image, packed(grey))
    assert gimp.run("texcore-heal", image, target) is None
    np.testing.assert_array_equal(
        unpacked(gimp.pixels(target, "Y u8" if kind == "mask" else "Y' u8"))[..., 0], texcore.heal(grey, MASK)
    )


def test_says_why_it_cannot(gimp):
    image, layer = open_photo(gimp)
    assert "is a layer group" in gimp.run("texcore-heal", image, gimp.add_group(image))
    assert "outside the layer" in gimp.run("texcore-heal", image, gimp.add_layer(image, packed(photo(20, 20))))
    gimp.of_item(layer, "set_lock_content", True)
    assert "“Photo <b>&” are locked" in gimp.run("texcore-heal", image, layer)
    gimp.of_item(layer, "set_lock_content", False)
    gimp.select(image, packed(np.full((160, 200), 255, np.uint8)))
    assert "whole image" in gimp.run("texcore-heal", image, layer)
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), photo())


def test_script_fu(gimp):
    image, layer = open_photo(gimp)
    assert (
        gimp.script_fu(
            f"(texcore-heal #:run-mode RUN-NONINTERACTIVE #:image {image} #:drawables (vector {layer}) "
            '#:quality "fast" #:seed 2)'
        )
        is None
    )
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), texcore.heal(photo(), MASK, quality="fast", seed=2))


@pytest.mark.parametrize("accident", ["cancel", "worker dies"])
def test_a_long_job_that_is_cut_short_changes_nothing(gimp, accident):
    assert gimp.run("texcore-heal", *open_photo(gimp)) is None
    large = np.tile(landscape(), (2, 2, 1))
    image, layer = open_photo(gimp, large, box_mask(large.shape, 300, 300, 1100, 1700))
    gimp.send("run", "texcore-heal", image, layer, quality="best")
    worker = gimp.wait_until_working()
    [plug_in] = gimp.plug_ins()
    os.kill(plug_in if accident == "cancel" else worker, signal.SIGKILL)  # which is all that GIMP's Cancel does
    assert ("worker stopped" if accident == "worker dies" else "") in gimp.answer()
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), large)
    image, layer = open_photo(gimp)
    assert gimp.run("texcore-heal", image, layer) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), HEALED)
    assert (wait_until(gimp.workers) == [worker]) == (accident == "cancel")


def test_half_an_installation_says_how_to_repair_it(gimp):
    [environment] = Path(gimp.variables["HOME"], ".local/share/texcore").glob("environment-*")
    moved = environment.rename(environment.with_name("gone"))
    try:
        assert "run “python3 install.py” again" in gimp.run("texcore-heal", *open_photo(gimp))
    finally:
        moved.rename(environment)
