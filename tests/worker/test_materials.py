"""A material in a host: which layers are its maps, and what a real worker makes of them."""

import json

import numpy as np
import pytest
from common.catalogue import Tool
from common.installation import TexcoreError
from common.sets import maps_of
from common.sources import Inputs
from common.tasks import Task
from PIL import Image, ImageDraw
from support.made_meshes import cube_in_islands
from support.materials import agreement, correlation, hills
from support.workers import outcome_of, source_of

import texcore
from texcore.tools import TOOLS

COLOUR, MAPS = hills()
SET = {"Wall_Color": COLOUR, "Wall_NormalGL": MAPS["normal"], "Wall_Height": np.uint8(MAPS["height"] >> 8)}
NAMED_MAPS = dict(list(SET.items())[1:])
equal = np.testing.assert_array_equal


def tool_named(name):
    return Tool(json.loads(json.dumps(TOOLS[name].described())))


def found(name, mains, beside, **values):
    tool = tool_named(name)
    return maps_of(tool, values, {tool.main: mains}, lambda _: mains + beside, str)


def run(host, name, *sets, selection=None, preview_size=0, **values):
    """The first layer of each set is a sample, and the others are its maps."""
    tool = tool_named(name)
    values = tool.defaults() | values
    sources = [
        [source_of(pixels)._replace(name=name, sample=number) for name, pixels in layers.items()]
        for number, layers in enumerate(sets)
    ]
    layers = tool.layers(values, None) | {tool.main: [each[0] for each in sources]}
    layers["companions"] = [layer for each in sources for layer in each[1:]]
    inputs = Inputs(layers, None if selection is None else source_of(selection), sources[0][0].box)
    return outcome_of(Task(tool, values, inputs, host, preview_size=preview_size))


def pixels_of(piece):
    return np.frombuffer(piece.pixels, np.uint8).reshape(piece.box[3], piece.box[2], -1).squeeze()


def test_maps_are_found_by_their_layers_names():
    beside = ["wall_nor_gl_2k.png", "Wall_Rough #1", "Floor_Normal", "Floor", "Sketch"]
    assert found("synthesize", ["Wall_Color"], beside) == [(0, beside[0]), (0, beside[1])]
    assert found("mix", ["Floor", "Wall.jpg"], beside)[:2] == [(0, "Floor_Normal"), (1, beside[0])]
    assert found("synthesize", ["Colour"], ["Normal", "Rough"]) == [(0, "Normal"), (0, "Rough")]
    assert not found("synthesize", ["Colour"], ["Rough", "Lines"])
    assert not found("synthesize", ["Wall_Color"], beside, **{"with-maps": False})
    assert not found("heal", ["Wall_Color"], beside)
    with pytest.raises(TexcoreError, match="“Wall_Normal” is a map of “Wall_Color”"):
        found("synthesize", ["Wall_Normal"], ["Wall_Color"])


def test_the_results_keep_their_names_and_the_maps_are_data(host):
    pieces = run(host, "synthesize", SET, width=150, height=120)
    assert [(piece.name, piece.is_data) for piece in pieces] == [(name, name != "Wall_Color") for name in SET]
    for piece, expected in zip(pieces, texcore.synthesize(COLOUR, (120, 150), companions=NAMED_MAPS), strict=True):
        equal(pixels_of(piece), expected)


def test_a_map_at_half_size_stays_so_in_its_layer_and_another_size_is_refused(host):
    part = {"Wall": COLOUR[:80, :80], "Wall_Height": SET["Wall_Height"][:80:2, :80:2]}
    colour, height = run(host, "make_tileable", part)
    assert height.box == (0, 0, 40, 40)
    assert correlation(pixels_of(colour)[::2, ::2, 0], pixels_of(height)) > 0.95
    with pytest.raises(TexcoreError, match="“Wall_Height” does not cover “Wall”"):
        run(host, "make_tileable", part | {"Wall": COLOUR})


def test_each_sample_of_a_mixture_brings_its_maps_and_gets_a_mask(host):
    moss, maps = hills(seed=1, tint=(0.3, 1, 0.3), directx=True)
    other = {"Moss": moss, "Moss_Height": np.uint8(maps["height"] >> 8), "Moss_NormalDX": maps["normal"]}
    pieces = run(host, "mix", SET, other, width=200, height=90, ramp="horizontal", masks=True)
    assert [piece.name for piece in pieces] == [*SET, "Wall_mask-1", "Wall_mask-2"]
    colour, normal, height, _, mask = map(pixels_of, pieces)
    assert agreement(normal, height, within=np.s_[:, -30:]) > 0.8
    assert correlation(mask[..., 0], colour[..., 1] > colour[..., 0]) > 0.9


@pytest.mark.parametrize("name", ["Wall_Color", "Wall.jpg"])
def test_a_material_is_previewed_lit_and_its_layers_are_a_set(host, name):
    material = texcore.make_material(COLOUR)
    [[shown]] = run(host, "make_material", {name: COLOUR}, preview_size=400).variations
    lit = np.frombuffer(shown.source.read(shown.source.box), np.uint8).reshape(288, 288, 4)
    np.testing.assert_allclose(lit[..., :3], texcore.preview_material(material), atol=1)
    names = [piece.name for piece in run(host, "make_material", {name: COLOUR})]
    assert names == [name, "Wall_height", "Wall_normal_gl", "Wall_roughness", "Wall_ao"]
    assert len(found("synthesize", names[:1], names[1:])) == 4


def test_a_selection_with_four_sides_gives_the_corners_to_flatten_by(host):
    corners = [(10, 20), (4, 90), (92, 80), (80, 6)]
    ImageDraw.Draw(selection := Image.new("L", (96, 96))).polygon([corner[::-1] for corner in corners], 255)
    [piece] = run(host, "synthesize", {"": COLOUR}, selection=np.asarray(selection), flatten=True, width=80, height=80)
    equal(pixels_of(piece), texcore.synthesize(COLOUR, (80, 80), corners=corners))


def test_a_solid_and_a_compaction_bring_their_maps_onto_a_mesh(host, tmp_path):
    (mesh := tmp_path / "cube.obj").write_text(cube_in_islands(96)[0])
    carved = run(host, "solid", SET, width=16, height=16, depth=16, mesh=str(mesh), atlas=96)
    assert [(piece.name, piece.box) for piece in carved] == [(name, (0, 0, 96, 96)) for name in SET]
    saved = str(tmp_path / "wall.texcore")
    run(host, "compact", SET, width=32, quality="fast", **{"save-as": saved})
    painted = run(host, "expand", {"Photo": COLOUR}, compaction=saved, mesh=str(mesh))
    expected = texcore.expand(saved, COLOUR, mesh=mesh)
    assert [piece.name.partition("_")[2] for piece in painted] == ["", "normal_gl", "Height"]
    equal(pixels_of(painted[1]), expected[1])
    equal(pixels_of(painted[2])[..., :1], expected[2])
