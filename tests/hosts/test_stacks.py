"""A repair reads what lies at and below its place, and the grading above still applies to it."""

import time

import numpy as np
import pytest
from hosts import gimp_steps, krita_steps
from hosts.driving import packed, paused, unpacked, wait_until
from hosts.stacks import (
    ADJUSTMENT,
    BESIDE,
    EMPTY,
    HALF,
    HAZE,
    HOLE,
    MULTIPLY,
    PAPER,
    SHAPE,
    TINT,
    group,
    lawn,
    layer,
    mismatch,
    open_in_gimp,
    open_in_krita,
    photo,
)
from support.blemishes import dusty_sky, wired_sky
from support.scenes import GREEN, RED, box_mask, noise, sprites, with_alpha

import texcore

SAME = 3  # levels
# Each with its active layer. The repair matches with the grading on, and with it off.
GRADED = {
    "multiply": ([photo(), MULTIPLY], "Photo"),
    "tint over an empty layer": ([photo(), EMPTY, TINT], "Empty"),
    "the tint is active": ([photo(), TINT], "Grade"),
    "the haze is active": ([photo(), HAZE], "Grade"),
    "the adjustment is active": ([photo(), ADJUSTMENT], "Grade"),
    "nested groups": ([PAPER, group("Outer", group("Inner", photo()), filtered=True)], "Photo"),
    "a group passes through": ([photo(), group("Retouch", EMPTY, MULTIPLY, passing=True)], "Empty"),
    "an adjustment in a group": ([PAPER, group("Group", photo(), ADJUSTMENT)], "Photo"),
    "a lone group passes through": ([group("Outer", group("Inner", photo(), passing=True)), MULTIPLY], "Photo"),
    "a hidden layer is active": ([photo(), MULTIPLY, EMPTY | {"visible": False}], "Empty"),
}
# The effects of these cannot reach a new layer, so the repair matches only as long as they stay.
AFFECTED = {
    "filter": ([photo(filtered=True)], "Photo"),
    "opacity": ([PAPER, photo(opacity=0.5)], "Photo"),
    "mask": ([PAPER, photo(mask=HALF)], "Photo"),
    "mode": ([PAPER, photo(mode="multiply")], "Photo"),
    "filtered group": ([group("Group", photo(), filtered=True)], "Group"),
    "empty filtered layer": ([photo(), EMPTY | {"filtered": True}], "Empty"),
    "empty filtered group": ([photo(), group("Group", EMPTY, filtered=True)], "Empty"),
    "grading confined to a group": ([PAPER, group("Group", photo(mask=HALF), MULTIPLY)], "Photo"),
}
STACKS = GRADED | AFFECTED
OTHER_REPAIRS = ("move", "extend", "heal_transparency", "make_tileable", "remove_dust", "remove_wire")


@pytest.mark.parametrize("name", STACKS)
def test_gimp_repairs_beneath_the_grading(gimp, name):
    layers, active = STACKS[name]
    for sample_visible, new_layer in ((True, False), (True, True), (False, True))[: 3 if active == "Photo" else 2]:
        image = open_in_gimp(gimp, layers)
        options = {"sample_visible": sample_visible, "new_layer": new_layer or active == "Group"}
        before = unpacked(gimp.visible(image))
        assert gimp.run("texcore-heal", image, gimp.named(image, active), **options) is None
        shown = unpacked(gimp.visible(image))
        assert mismatch(shown) < SAME, options
        np.testing.assert_array_equal(shown[~HOLE], before[~HOLE])
        if name in GRADED or (name == "filter" and not new_layer):
            gimp.switch_grading(image, False)
            assert mismatch(unpacked(gimp.visible(image))) < SAME, options


@pytest.mark.parametrize("name", STACKS)
def test_krita_repairs_beneath_the_grading(krita, name):
    layers, active = STACKS[name]
    for sample_visible in (True, False)[: 2 if name in ("filter", "opacity") else 1]:
        krita_steps.fresh_docker(krita, "heal", sample_visible=sample_visible)
        open_in_krita(krita, layers, active)
        before = unpacked(krita.pixels())
        krita_steps.apply(krita)
        shown = unpacked(krita.pixels())
        assert mismatch(shown) < SAME
        np.testing.assert_array_equal(shown[~HOLE], before[~HOLE])
        if name in GRADED:
            krita.switch_grading(False)
            ungraded = unpacked(krita.pixels())
            assert mismatch(ungraded) < SAME
            assert not np.array_equal(ungraded, shown)


def painted_mask():
    """It has just been painted over the lawn round the object, so it is still visible and active."""
    return layer("Here", np.uint8((255, 0, 255, 255)) * (box_mask(SHAPE, 20, 20, 120, 160) & ~HOLE)[..., None])


def test_gimp_does_not_take_an_active_mask_for_the_photo(gimp):
    for new_layer in (False, True):
        image = open_in_gimp(gimp, [photo(), painted_mask()])
        here = gimp.named(image, "Here")
        assert gimp.run("texcore-heal", image, here, source=here, sample_visible=True, new_layer=new_layer) is None
        np.testing.assert_allclose(unpacked(gimp.visible(image))[HOLE].mean(axis=0)[:3], GREEN, atol=SAME)


def test_krita_does_not_take_an_active_mask_for_the_photo(krita):
    krita_steps.fresh_docker(krita, "heal")
    open_in_krita(krita, [photo(), painted_mask()], "Here")
    krita.set_values(source="Here")
    krita_steps.apply(krita)
    np.testing.assert_allclose(unpacked(krita.pixels())[HOLE].mean(axis=0)[2::-1], GREEN, atol=SAME)


def job_for(tool):
    """A picture, a selection, the form's values, and what the library makes of them."""
    picture, selected, values = with_alpha(lawn()), np.zeros(SHAPE, bool), {}
    if tool == "move":
        return picture, HOLE, {"down": 40, "right": 50}, texcore.move(picture, HOLE, (40, 50))
    if tool == "extend":
        return picture, selected, {"left": 30, "right": 0}, texcore.extend(picture, (0, 0, 0, 30))
    if tool == "remove_wire":
        sky, _, stroke = wired_sky()
        return with_alpha(sky), stroke, values, texcore.remove_wire(with_alpha(sky), stroke)
    if tool == "remove_dust":
        picture = with_alpha(dusty_sky()[0])
    if tool == "heal_transparency":
        picture[HOLE] = 0
    return picture, np.zeros(picture.shape[:2], bool), values, getattr(texcore, tool)(picture)


def graded(tool, picture, **traits):
    """A layer of grading ends with the old canvas, so Extend Canvas has to go over it."""
    multiply = layer("Grade", np.full_like(picture, (120, 120, 160, 255)), mode="multiply")
    return [group("Group", layer("Photo", picture, **traits), filtered=True), *[multiply] * (tool != "extend")]


@pytest.mark.parametrize("tool", OTHER_REPAIRS)
def test_no_tool_bakes_the_grading_in_gimp(gimp, tool):
    picture, selected, values, expected = job_for(tool)
    for new_layer in (False, True):
        image = open_in_gimp(gimp, graded(tool, picture, filtered=not new_layer), selected)
        options = values | {"sample_visible": True, "new_layer": new_layer}
        assert gimp.run("texcore-" + tool.replace("_", "-"), image, gimp.named(image, "Photo"), **options) is None
        if tool == "extend":
            shown = unpacked(gimp.visible(image))
            np.testing.assert_allclose(shown[:, :30].mean(axis=(0, 1)), shown[:, 30:60].mean(axis=(0, 1)), atol=SAME)
        gimp.switch_grading(image, False)
        np.testing.assert_allclose(unpacked(gimp.merged(image)), expected, atol=1)


@pytest.mark.parametrize("tool", OTHER_REPAIRS)
def test_no_tool_bakes_the_grading_or_changes_the_active_layer_in_krita(krita, tool):
    picture, selected, values, expected = job_for(tool)
    krita_steps.fresh_docker(krita, tool)
    open_in_krita(krita, [*graded(tool, picture), ADJUSTMENT], "Photo", selected)
    krita.set_values(**values)
    krita_steps.apply(krita)
    krita.switch_grading(False)
    np.testing.assert_allclose(unpacked(krita.pixels())[..., krita_steps.SWAP], expected, atol=1)
    time.sleep(0.3)
    assert krita.active_layer() == "Photo"


@pytest.mark.parametrize(
    "name", ["heal-selection", "uncrop", "enlarge-resynthesized", "fill-pattern-resynth", "resynthesizer"]
)
def test_resynthesizers_procedures_work_beneath_the_filters(gimp, name):
    results = []
    for layers in ([photo()], [photo(filtered=True), MULTIPLY]):
        image = open_in_gimp(gimp, layers)
        target = gimp.named(image, "Photo")
        if name == "resynthesizer":  # scripts sample a duplicate
            corpus = gimp.named(open_in_gimp(gimp, layers, BESIDE), "Photo")
            assert gimp.call("plug-in-resynthesizer", drawable=target, corpus_drawable=corpus) is None
        else:
            assert gimp.run(f"plug-in-{name}", image, target) is None
        results.append(gimp.pixels(target))
    assert results[0] == results[1]


def test_gimp_reads_samples_and_styles_with_their_filters(gimp):
    style = layer("Style", with_alpha(noise((129, 129, 129), SHAPE, spread=4)), filtered=True, opacity=0.5)
    image = open_in_gimp(gimp, [photo(), style | {"visible": False}], np.zeros(SHAPE, bool))
    target, sample = gimp.named(image, "Photo"), gimp.named(image, "Style")
    [texture] = gimp_steps.layers_of(gimp, gimp.run("texcore-synthesize", image, sample, width=64, height=64))
    np.testing.assert_allclose(texture.mean(axis=(0, 1)), (66, 66, 66, 255), atol=2)
    assert gimp.run("texcore-stylize", image, target, style=sample, quality="fast") is None
    assert np.abs(np.median(unpacked(gimp.pixels(target)), axis=(0, 1)) - 66).max() < 5


def test_krita_reads_a_further_sample_with_its_filters_and_in_the_first_ones_colours(krita):
    krita_steps.fresh_docker(krita, "mix", width=160, height=60, ramp="horizontal")
    bright = layer("Bright", (200, 200, 200, 255), filtered=True, opacity=0.5, visible=False)
    open_in_krita(krita, [layer("Photo", with_alpha(noise(GREEN, SHAPE))), bright], "Photo", np.zeros(SHAPE, bool))
    krita.add_layer("Wide", packed(krita_steps.bgra(noise(RED, SHAPE))))
    krita.of_node("Wide", "setColorSpace", "RGBA", "U8", "Rec2020-elle-V4-srgbtrc.icc")
    krita.add_layer("Linear", packed(krita_steps.bgra(noise(RED, SHAPE))))
    krita.of_node("Linear", "setColorSpace", "RGBA", "F32", "sRGB-elle-V2-g10.icc")
    for other, colour in (("Bright", (100, 100, 100)), ("Wide", RED), ("Linear", RED)):
        time.sleep(0.3)
        wait_until(lambda: krita.activate("Photo"))
        krita.set_values(samples_2=other)
        krita_steps.apply(krita)
        wait_until(lambda: krita.layers()[0][0] == "Mix Textures")
        krita.convert("RGBA", "U8", "sRGB-elle-V2-srgbtrc.icc")
        mixed = unpacked(krita.pixels())[..., 2::-1]
        np.testing.assert_allclose(
            [mixed[:, :20].mean(axis=(0, 1)), mixed[:, -20:].mean(axis=(0, 1))], [GREEN, colour], atol=5
        )
        krita.close_active_document()


def test_gimp_reads_a_filter_that_has_a_mask_where_that_lies(gimp):
    large = np.full((700, 900, 3), 129, np.uint8)
    hole = box_mask(large.shape, 500, 700)
    image, target = gimp_steps.opened(gimp, large, box_mask(large.shape, 350, 550, 350, 350))
    gimp.darken(target)
    gimp.select(image, packed(hole * np.uint8(255)))
    assert gimp.run("texcore-heal", image, target, new_layer=True) is None
    assert set(unpacked(gimp.visible(image))[hole].flat) == {66}


@pytest.mark.parametrize("sample_visible", [True, False])
def test_gimp_removes_from_a_transparent_background_on_a_new_layer(gimp, sample_visible):
    picture, around_disc = sprites()
    image, target = gimp_steps.opened(gimp, picture, around_disc)
    assert gimp.run("texcore-heal", image, target, new_layer=True, sample_visible=sample_visible) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(target, gimp_steps.RGBA)), picture)
    np.testing.assert_array_equal(unpacked(gimp.merged(image))[..., 3], picture[..., 3] * ~around_disc)


def test_a_second_removal_in_krita_joins_the_first_and_lettering_above_stays(krita):
    lettering = np.zeros((*SHAPE, 4), np.uint8)
    lettering[70:74, 20:180] = 255
    krita_steps.fresh_docker(krita, "heal")
    open_in_krita(krita, [photo(), ADJUSTMENT, layer("Lettering", lettering)], "Photo")
    krita_steps.apply(krita)
    krita.select(packed(np.roll(HOLE, 20, axis=1) * np.uint8(255)))
    krita_steps.apply(krita)
    names = ["Lettering", "Grade", "Removals", "Remove Object 2", "Remove Object 1", "Photo"]
    assert [name for name, _ in krita.layers()] == names
    assert unpacked(krita.pixels())[70:74, 20:180].min() == 255
    assert unpacked(krita.pixels("Remove Object 2"))[..., 2].max() < 100  # neither red nor white was copied


def test_removals_that_lie_over_the_grading_are_joined_only_where_they_are_near(krita):
    patch = with_alpha(np.full((*SHAPE, 3), 40, np.uint8)) * HOLE[..., None]
    old = group("Removals", layer("Remove Object 1", patch), passing=True)
    krita_steps.fresh_docker(krita, "heal")
    open_in_krita(krita, [photo(), ADJUSTMENT, old], "Photo")
    krita_steps.apply(krita)
    assert mismatch(unpacked(krita.pixels())) < SAME
    krita.select(packed(box_mask(SHAPE, 130, 10, 12, 12) * np.uint8(255)))
    krita_steps.apply(krita)
    names = ["Removals", "Remove Object 2", "Remove Object 1", "Grade", "Removals", "Remove Object 1", "Photo"]
    assert [name for name, _ in krita.layers()] == names


def test_krita_refuses_a_result_whose_photo_has_moved(krita):
    krita_steps.fresh_docker(krita, "heal")
    open_in_krita(krita, [photo(), EMPTY], "Empty")
    krita_steps.apply(krita)
    before = krita.layers()
    with paused(krita.workers()[0]):
        krita.press("apply_button")
        krita.of_node("Photo", "move", 20, 0)
    wait_until(krita.is_idle)
    assert "was moved" in krita.message()
    assert krita.layers() == before


def test_the_active_layer_stays_however_slow_krita_is(krita):
    krita_steps.fresh_docker(krita, "move")
    open_in_krita(krita, [photo()], "Photo")
    for right in (20, -20):
        krita.set_values(right=right)
        krita.slow_down_selecting(0.3)
        krita_steps.apply(krita)
        time.sleep(0.7)
        assert krita.active_layer() == "Photo"
