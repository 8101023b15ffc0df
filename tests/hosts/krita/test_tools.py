"""The retouching, guided and mixing tools in Krita's docker, against the library's results."""

import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from hosts.krita_steps import SWAP, bgra, fresh_docker, open_photo, open_preview, undo_result
from support.blemishes import dabs_at, dusty_sky, sky, wired_sky
from support.built_scenes import sketched_across_a_join
from support.scenes import GREEN, RED, box_mask, noise, photo, porch, two_materials, wire, with_alpha

import texcore

HOLE = box_mask((160, 200))
equal = np.testing.assert_array_equal


def shown(krita, name=None):
    return unpacked(krita.pixels(name))[..., SWAP]


def add(krita, **layers):
    for name, pixels in layers.items():
        krita.add_layer(name, packed(bgra(pixels)))
    wait_until(lambda: krita.activate("Photo"))


@pytest.fixture
def run(krita, screen):
    """Previews, and then applies."""

    def run(**values):
        krita.set_values(**values)
        preview = open_preview(krita, screen)
        assert preview["pictures"] == 1, preview["hint"]
        screen.photograph(f"krita-{krita.chosen()}")
        preview.apply()
        assert krita.message() == ""

    return run


def test_extend(krita, run):
    fresh_docker(krita, "extend")
    open_photo(krita, bgra(photo()), None)
    run(top=10, right=0, left=30)
    equal(shown(krita), texcore.extend(with_alpha(photo()), (10, 0, 0, 30)))


def test_fill_transparency(krita, run):
    fresh_docker(krita, "heal_transparency")
    tilted = with_alpha(photo(), ~box_mask((160, 200), 0, 0) * 255) * ~box_mask((160, 200), 0, 0)[..., None]
    open_photo(krita, tilted[..., SWAP], None)
    run()
    equal(shown(krita), texcore.heal_transparency(tilted))


def test_move_by_numbers(krita, run):
    fresh_docker(krita, "move")
    open_photo(krita, bgra(photo()), HOLE)
    run(down=40, right=-50)
    equal(shown(krita), texcore.move(with_alpha(photo()), HOLE, (40, -50)))
    undo_result(krita)
    wait_until(lambda: np.array_equal(shown(krita)[..., :3], photo()))


def test_select_object(krita, run):
    fresh_docker(krita, "select_object")
    lawn = noise(GREEN, (160, 200))
    box = box_mask((160, 200), 30, 40, 100, 120)
    lawn[HOLE] = RED
    open_photo(krita, bgra(lawn), box)
    run()
    equal(unpacked(krita.selection())[..., 0], texcore.select_object(with_alpha(lawn), box) * 255)


@pytest.mark.usefixtures("model_file")
def test_a_dab_is_a_click_for_the_model(krita, run):
    fresh_docker(krita, "remove_object")
    open_photo(krita, bgra(porch()), dab := dabs_at((600, 682), [(90, 385)], 6))
    run(method="model")
    changed = (shown(krita)[..., :3] != porch()).any(axis=2)
    assert np.mean(changed != texcore.select_object(porch(), dab, drawn="auto")) < 1e-3
    krita.trigger("edit_undo")
    wait_until(lambda: np.array_equal(shown(krita)[..., :3], porch()))


@pytest.mark.parametrize("name", ["select_wire", "remove_wire", "select_dust", "remove_dust"])
def test_wires_and_dust(krita, run, name):
    picture, _, stroke = wired_sky() if "wire" in name else (*dusty_sky(), None)
    fresh_docker(krita, name)
    open_photo(krita, bgra(picture), stroke)
    run()
    expected = getattr(texcore, name)(with_alpha(picture), *[stroke] * (stroke is not None))
    equal(unpacked(krita.selection())[..., 0] > 0 if "select" in name else shown(krita), expected)


def test_a_stroke_with_no_wire_is_explained(krita, screen):
    fresh_docker(krita, "remove_wire")
    open_photo(krita, bgra(sky()), wired_sky()[2])
    krita.press("apply_button")
    wait_until(lambda: "wire was found" in krita.message())
    screen.photograph("krita-no-wire")
    equal(shown(krita)[..., :3], sky())


def test_a_painted_layer_holds_guide_lines(krita, run):
    fresh_docker(krita, "heal")
    picture, hole, line = wire()
    open_photo(krita, bgra(picture), hole)
    krita.add_layer("Lines", packed(np.dstack([line * np.uint8(0)] * 3 + [line * np.uint8(255)])))
    wait_until(lambda: krita.activate("Photo"))
    run(lines="Lines", sample_visible=False)
    equal(shown(krita, "Remove Object 1")[hole], texcore.heal(with_alpha(picture), hole, lines=line)[hole])


def test_a_painted_layer_is_a_layout_across_a_join(krita, run, screen):
    fresh_docker(krita, "heal")
    picture, hole, stroke = sketched_across_a_join()
    open_photo(krita, bgra(picture), hole)
    krita.add_layer("Sketch", packed(stroke))
    wait_until(lambda: krita.activate("Photo"))
    run(layout="Sketch", tileable="horizontal", sample_visible=False)
    screen.photograph("krita-layout")
    expected = texcore.heal(with_alpha(picture), hole, layout=stroke, tileable="horizontal")
    equal(shown(krita, "Remove Object 1")[hole], expected[hole])


def test_texture_by_numbers_on_a_partly_painted_layer(krita, run):
    fresh_docker(krita, "transfer")
    source, guide = two_materials()
    sketch = with_alpha(255 - guide)
    sketch[:30] = 0
    open_photo(krita, bgra(source), None)
    add(krita, Guide=guide)
    krita.add_layer("Sketch", packed(sketch))
    wait_until(lambda: krita.activate("Photo"))
    run(source_guide="Guide", target_guide="Sketch")
    assert krita.layers()[0][0] == "Texture by Numbers"
    equal(shown(krita, "Texture by Numbers")[30:], texcore.transfer(with_alpha(source), with_alpha(guide), sketch)[30:])
    assert not shown(krita, "Texture by Numbers")[:30, :, 3].any()


def test_map_style(krita, run):
    fresh_docker(krita, "stylize")
    open_photo(krita, bgra(photo()), None)
    add(krita, Style=noise(RED))
    run(style="Style", sample_visible=False)
    equal(shown(krita, "Map Style"), texcore.stylize(with_alpha(photo()), with_alpha(noise(RED))))


def test_enlarge(krita, run):
    fresh_docker(krita, "enlarge")
    open_photo(krita, bgra(photo()), None)
    run()
    wait_until(lambda: krita.layers()[0][0] == "Enlarge with Detail")
    equal(shown(krita), texcore.enlarge(with_alpha(photo()), 2))


def test_mix(krita, run):
    fresh_docker(krita, "mix")
    open_photo(krita, bgra(noise(GREEN)), None)
    add(krita, Other=noise(RED))
    run(samples_2="Other", width=200, height=60, ramp="horizontal")
    wait_until(lambda: krita.layers()[0][0] == "Mix Textures")
    equal(
        shown(krita),
        texcore.mix([with_alpha(noise(GREEN)), with_alpha(noise(RED))], (60, 200), ramp="horizontal"),
    )


def test_the_slices_of_a_solid_are_layers(krita, run):
    fresh_docker(krita, "solid")
    open_photo(krita, bgra(photo()), None)
    run(width=40, height=36, depth=6)
    wait_until(lambda: len(krita.layers()) == 7)
    equal([shown(krita, f"Slice {n}") for n in range(1, 7)], texcore.solid(with_alpha(photo()), (6, 36, 40)))
