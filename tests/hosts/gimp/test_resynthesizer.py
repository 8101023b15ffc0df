"""Resynthesizer's procedures, called by name from Python and by position from Script-Fu."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hosts.driving import packed, unpacked
from hosts.gimp_steps import layers_of, opened
from hosts.starting import start_gimp
from support.scenes import GREEN, RED, box_mask, noise, photo, two_materials, with_alpha

import texcore

HOLE = box_mask((160, 200))
ENGINE = {"h_tile": False, "v_tile": False, "use_border": 1, "corpus_drawable": None, "input_map": None}
ENGINE |= {"output_map": None, "map_weight": 0.5, "autism": 0.117, "neighbours": 9, "trys": 200}
ARGUMENTS = {
    "plug-in-heal-selection": ["adjustment", "option", "option-2"],
    "plug-in-heal-transparency": ["adjustment", "option"],
    "plug-in-uncrop": ["adjustment", "toggle"],
    "plug-in-map-style": ["drawable", "adjustment", "option"],
    "plug-in-render-texture": ["adjustment", "toggle"],
    "plug-in-fill-pattern-resynth": ["pattern"],
    "plug-in-enlarge-resynthesized": ["adjustment"],
}
equal = np.testing.assert_array_equal


@pytest.fixture(params=["python", "script-fu"])
def call(gimp, request):
    """Takes every argument, in order."""

    def scheme(value):
        if isinstance(value, str):
            return f"(car (gimp-pattern-get-by-name {json.dumps(value)}))"
        return "-1" if value is None else str(int(value)) if isinstance(value, bool) else str(value)

    def by_position(name, image, layer, *values):
        start = layer if image is None else f"RUN-NONINTERACTIVE {image} (vector {layer})"
        return gimp.script_fu(f"({name} {start} {' '.join(map(scheme, values))})")

    def by_name(name, image, layer, *values):
        if image is None:
            given = {key: value for key, value in zip(ENGINE, values, strict=True) if value is not None}
            return gimp.call(name, drawable=layer, **given)
        return gimp.run(name, image, layer, **dict(zip(ARGUMENTS[name], values, strict=True)))

    return by_name if request.param == "python" else by_position


def engine(call, layer, **arguments):
    assert call("plug-in-resynthesizer", None, layer, *(ENGINE | arguments).values()) is None


def is_about(pixels, colour):
    return np.abs(pixels[..., :3].mean(axis=(0, 1)) - colour).max() < 25


def test_the_names_and_the_order_of_the_arguments_and_no_menu_entries(gimp):
    expected = {name: ["run-mode", "image", "drawables", *rest] for name, rest in ARGUMENTS.items()}
    expected["plug-in-resynthesizer"] = ["drawable", *(name.replace("_", "-") for name in ENGINE)]
    assert gimp.procedures("|".join(expected)) == expected
    assert not any(gimp.menu_of(name) for name in expected)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ((50, 0, 0), {"sampling": "ring"}),
        ((1, 1, 1), {"sampling": "sides", "ring_width": 12, "method": "pixels", "order": "inward"}),
    ],
)
def test_heal_selection(gimp, call, values, options):
    image, layer = opened(gimp, photo())
    assert call("plug-in-heal-selection", image, layer, *values) is not None
    gimp.select(image, packed(HOLE * np.uint8(255)))
    assert call("plug-in-heal-selection", image, layer, *values) is None
    equal(unpacked(gimp.pixels(layer)), texcore.heal(photo(), HOLE, **options))


def test_heal_transparency_ignores_and_restores_the_selection(gimp, call):
    tilted = with_alpha(photo(), ~box_mask((160, 200), 0, 0) * 255)
    image, layer = opened(gimp, tilted, HOLE)
    assert call("plug-in-heal-transparency", image, layer, 50, 0) is None
    equal(*layers_of(gimp, image), texcore.heal_transparency(tilted, sampling="ring"))
    equal(unpacked(gimp.selection(image))[..., 0], HOLE * 255)


@pytest.mark.parametrize("anti_erase", [False, True])
def test_uncrop(gimp, call, anti_erase):
    image, layer = opened(gimp, with_alpha(photo(), 200), HOLE)
    assert call("plug-in-uncrop", image, layer, 10, anti_erase) is None
    [result] = layers_of(gimp, image)
    assert result.shape[:2] == (gimp.of_image(image, "get_height"), gimp.of_image(image, "get_width")) == (176, 220)
    equal(result[8:-8, 10:-10], with_alpha(photo(), 200))
    equal(result[0, :, 3], 255 if anti_erase else 200)
    assert not unpacked(gimp.selection(image)).any()


def test_map_style(gimp, call):
    image, layer = opened(gimp, photo())
    assert call("plug-in-map-style", image, layer, opened(gimp, noise(RED))[1], 40, 1) is None
    expected = texcore.stylize(photo(), with_alpha(noise(RED)), strength=0.4, match="brightness")
    equal(unpacked(gimp.pixels(layer)), expected)


def test_render_texture(gimp, call):
    image, layer = opened(gimp, photo())
    before = gimp.images()
    assert call("plug-in-render-texture", image, layer, 1.5, True) is None
    [made] = gimp.images() - before
    equal(*layers_of(gimp, made), texcore.synthesize(with_alpha(photo()), (240, 300), tileable=True))


def test_fill_with_a_pattern(gimp, call):
    image, layer = opened(gimp, photo(), HOLE)
    assert call("plug-in-fill-pattern-resynth", image, layer, "Pine") is None
    result = unpacked(gimp.pixels(layer))
    equal(result[~HOLE], photo()[~HOLE])
    red, green, blue = result[HOLE].mean(axis=0)
    assert red > green + 20 > blue + 60


def test_with_nothing_selected_a_layer_is_filled_beyond_the_canvas_too(gimp, call):
    image = gimp.new_image(60, 60)
    layer = gimp.add_layer(image, packed(np.zeros((60, 100, 3), np.uint8)))
    assert call("plug-in-fill-pattern-resynth", image, layer, "Pine") is None
    assert unpacked(gimp.pixels(layer)).any(axis=2).all()


@pytest.mark.parametrize("factor", [2, 1.5])
def test_enlarge(gimp, call, factor):
    image, layer = opened(gimp, photo(80, 100), box_mask((80, 100), 10, 10))
    assert call("plug-in-enlarge-resynthesized", image, layer, factor) is None
    [result] = layers_of(gimp, image)
    assert result.shape[:2] == (80 * factor, gimp.of_image(image, "get_width")) == (80 * factor, 100 * factor)
    assert factor < 2 or np.array_equal(result, texcore.enlarge(with_alpha(photo(80, 100)), 2))


@pytest.mark.parametrize("border", [0, 1, 2, 8])
def test_the_engine_fills_the_selection_from_the_selected_part_of_the_corpus(gimp, call, border):
    source, guide = two_materials()
    _, layer = opened(gimp, noise(RED, (160, 200)) // 2, HOLE)
    _, corpus = opened(gimp, source, guide[..., 0] > 0)
    engine(call, layer, corpus_drawable=corpus, use_border=border)
    result = unpacked(gimp.pixels(layer))
    equal(result[~HOLE], (noise(RED, (160, 200)) // 2)[~HOLE])
    red, green, _ = result[70:80, 92:108].mean(axis=(0, 1))
    assert red > 120 > 85 > green


def test_the_engine_follows_maps_and_ignores_a_lone_one(gimp, call):
    source, guide = two_materials()
    _, layer = opened(gimp, photo(96, 128))
    corpus = opened(gimp, source)[1]
    maps = (guide, 255 - guide)
    first, second = (opened(gimp, each)[1] for each in maps)
    engine(call, layer, corpus_drawable=corpus, input_map=first, output_map=second, h_tile=True)
    result = unpacked(gimp.pixels(layer))
    assert is_about(result[:, 10:50], RED)
    assert is_about(result[:, 78:118], GREEN)
    engine(call, layer, corpus_drawable=corpus, input_map=first, h_tile=True, v_tile=True)
    equal(unpacked(gimp.pixels(layer)), texcore.synthesize(with_alpha(source), (96, 128), tileable=True)[..., :3])


def test_the_real_one_keeps_its_names(user):
    folder = next(Path(user["HOME"], ".config/GIMP").glob("3.*")) / "plug-ins/resynthesizer"
    folder.mkdir()
    try:
        (folder / "resynthesizer").write_text("")
        with start_gimp(user, ["gimp-console"], "-i") as gimp:
            assert list(gimp.procedures("^(texcore-heal|plug-in-heal-selection|plug-in-resynthesizer)$")) == [
                "texcore-heal"
            ]
    finally:
        shutil.rmtree(folder)
