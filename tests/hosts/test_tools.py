"""The tools in both hosts, against the library's results. `gimp` and `krita` have what is one host's own."""

from functools import partial

import numpy as np
import pytest
from hosts.driving import wait_until
from hosts.studios import Gimp, Krita
from PIL import Image
from support.blemishes import dabs_at, dusty_sky, sky, wired_sky
from support.built_scenes import sketched_across_a_join, soft_ring
from support.materials import hills
from support.networks import bands, tiny_network
from support.scenes import GREEN, RED, SAMPLES, box_mask, noise, photo, porch, with_alpha

import texcore

HOLE = box_mask((160, 200))
CORNER = box_mask((160, 200), 0, 0)
LOWER_PART = box_mask((160, 200), 110, 0, 50, 200)
WIRED, _, STROKE = wired_sky()
FAN, ACROSS_A_JOIN, SKETCH = sketched_across_a_join()
LAYOUT = {"layout": SKETCH, "tileable": "horizontal"}
LAWN = np.where(HOLE[..., None], np.uint8(RED), noise(GREEN, HOLE.shape))
OTHER = with_alpha(noise(RED))
equal = np.testing.assert_array_equal

# A tool, the photo, the selection and the form's values, and the library's arguments beyond the photo and selection.
EDITS = {
    "fill transparency": ("heal_transparency", with_alpha(photo()) * ~CORNER[..., None], None, {}, {}),
    "move": ("move", photo(), HOLE, {"down": 40, "right": -50}, {"offset": (40, -50)}),
    "wire": ("remove_wire", WIRED, STROKE, {}, {}),
    "dust": ("remove_dust", dusty_sky()[0], None, {}, {}),
    "tile": ("make_tileable", photo(), None, {}, {}),
    "style": ("stylize", photo(), None, {"style": OTHER, "sample_visible": False}, {"style": OTHER}),
    "source": ("heal", photo(), HOLE, {"source": with_alpha(photo() * 0, LOWER_PART * 255)}, {"source": LOWER_PART}),
    "rim": ("heal", *soft_ring()[:2], {}, {}),
    "no rim": ("heal", *soft_ring()[:2], {"grow": 0}, {"grow": 0}),
    "layout": ("heal", FAN, ACROSS_A_JOIN, LAYOUT | {"sample_visible": False}, LAYOUT),
}
SELECTIONS = {
    "select_object": (LAWN, box_mask(HOLE.shape, 30, 40, 100, 120)),
    "select_wire": (WIRED, STROKE),
    "select_dust": (dusty_sky()[0], None),
}
# The form's values, and the library's way from the photo to the new image.
CREATIONS = {
    "enlarge": ({}, partial(texcore.enlarge, factor=2)),
    "synthesize": ({"width": 300, "height": 220}, partial(texcore.synthesize, shape=(220, 300))),
    "mix": (
        {"samples_2": OTHER, "width": 200, "height": 60, "ramp": "horizontal"},
        lambda first: texcore.mix([first, OTHER], (60, 200), ramp="horizontal"),
    ),
}


@pytest.fixture(params=["gimp", "krita"])
def studio(request):
    """GIMP runs a tool as a script does. Krita previews it, and then applies it."""
    host = request.getfixturevalue(request.param)
    studio = Gimp(host) if request.param == "gimp" else Krita(host, request.getfixturevalue("screen"))
    studio.begin()
    return studio


def from_the_library(tool, picture, mask, **options):
    arguments = [picture] if mask is None else [picture, mask]
    return getattr(texcore, tool)(*arguments, **options)


def assert_one_undo_restores(studio, picture):
    if studio.name == "krita":  # this GIMP has no window; gimp/test_window.py undoes there
        studio.undo()
        wait_until(lambda: np.array_equal(studio.shown(), picture[..., :3]))


@pytest.mark.parametrize(("tool", "picture", "mask", "values", "options"), EDITS.values(), ids=EDITS)
def test_an_edit(studio, tool, picture, mask, values, options):
    studio.open(picture, mask)
    studio.run(tool, **values)
    equal(studio.result(), from_the_library(tool, studio.as_read(picture), mask, **options))
    assert_one_undo_restores(studio, picture)


def test_a_network_from_a_file_is_followed_and_a_bad_one_is_refused(studio, tmp_path):
    picture, hole = bands()
    model = str(tiny_network(tmp_path / "tiny é.onnx"))
    studio.open(picture, hole)
    bad = str(tiny_network(tmp_path / "bad.onnx", white=1))
    assert "does not fill a test picture" in studio.refusal("heal", network="file", network_file=bad)
    studio.run("heal", network="file", network_file=model)
    equal(studio.result(), texcore.heal(studio.as_read(picture), hole, network_file=model))


def test_another_shot_of_another_size_is_aligned(studio):
    place, hole = porch()[:400, 150:650], box_mask((400, 500), 90, 100, 130, 90)
    studio.open(place * ~hole[..., None], hole)
    studio.run("heal", source_image=with_alpha(porch()[30:420, 180:600]), sample_visible=False)
    equal(studio.result()[..., :3], place)


@pytest.mark.parametrize("tool", SELECTIONS)
def test_a_selection(studio, tool):
    picture, mask = SELECTIONS[tool]
    studio.open(picture, mask)
    studio.run(tool)
    equal(studio.selection(), from_the_library(tool, studio.as_read(picture), mask) * 255)


@pytest.mark.parametrize("tool", CREATIONS)
def test_a_new_image(studio, tool):
    values, make = CREATIONS[tool]
    studio.open(noise(GREEN))
    studio.run(tool, **values)
    equal(studio.result(), make(with_alpha(noise(GREEN))))


@pytest.mark.parametrize(("values", "weights"), [({}, None), ({"front": 1.0, "side": 0.5}, (1, 0.5, 0))])
def test_the_slices_of_a_solid_are_layers(studio, values, weights):
    studio.open(noise(RED))
    studio.run("solid", width=24, height=20, depth=6, **values)
    slices = [studio.result(name) for name in studio.layer_names() if name.startswith("Slice")]
    equal(slices, texcore.solid(OTHER, (6, 20, 24), weights=weights))


def test_the_layers_of_a_set_are_found_by_name_even_if_hidden(studio):
    colour, maps = hills()
    normal = with_alpha(maps["normal"])
    studio.open(colour)
    studio.add_layer("Photo_NormalGL", normal)
    studio.hide("Photo_NormalGL")
    studio.run("synthesize", width=150, height=120)
    expected = texcore.synthesize(with_alpha(colour), (120, 150), companions={"NormalGL": normal})
    equal([studio.result(name) for name in ("Photo", "Photo_NormalGL")], expected)


def test_no_map_shows_through_a_tile_on_new_layers(studio):
    colour, maps = hills((200, 200))
    colour, normal = colour[:120, :150], with_alpha(maps["normal"][:120, :150])
    studio.open(colour)
    studio.add_layer("Photo_NormalGL", normal)
    studio.hide("Photo_NormalGL")
    studio.run("make_tileable", **{"new_layer": True} if studio.name == "gimp" else {})
    equal(studio.shown(), texcore.make_tileable(studio.as_read(colour))[..., :3])
    assert sum(name.endswith("Photo") for name in studio.layer_names()) == 2


def test_a_material_has_a_layer_for_each_map(studio):
    rock = np.asarray(Image.open(SAMPLES / "rock.jpg"))
    studio.open(rock)
    studio.run("make_material")
    material = texcore.make_material(with_alpha(rock))
    equal(studio.result("Photo"), material.colour)
    equal(studio.result("Photo_normal_gl"), with_alpha(material.normal))
    equal(studio.result("Photo_ao")[..., 1], material.occlusion)


@pytest.mark.usefixtures("model_file")
def test_a_dab_is_a_click_for_the_model(studio):
    dab = dabs_at((600, 682), [(90, 385)], 6)
    studio.open(porch(), dab)
    studio.run("select_object", method="model", shadow=True)
    found = studio.selection() > 0
    assert np.mean(found != texcore.select_object(porch(), dab, shadow=True)) < 1e-4
    studio.select(dab)
    studio.run("remove_object", method="model")
    changed = (studio.shown() != porch()).any(axis=2)
    assert changed[found].mean() > 0.99
    assert not changed[~found].any()
    assert_one_undo_restores(studio, porch())


@pytest.mark.parametrize(
    ("tool", "mask", "values", "words"),
    [
        ("heal", None, {}, "Nothing is selected"),
        ("remove_object", dabs_at((240, 320), [(100, 100)], 4), {}, "No object was found at row 100, column 100, only"),
        ("remove_object", np.ones((240, 320), bool), {}, "The selection covers the whole image"),
        ("remove_wire", STROKE, {}, "No wire was found"),
        ("remove_dust", None, {}, "found nothing"),
        ("move", box_mask((240, 320)), {"right": 500}, "off the image"),
        ("stylize", None, {}, "Style"),
    ],
)
def test_a_refusal_is_explained_and_changes_nothing(studio, tool, mask, values, words):
    studio.open(sky(), mask)
    assert words in studio.refusal(tool, **values)
    equal(studio.shown(), sky())
