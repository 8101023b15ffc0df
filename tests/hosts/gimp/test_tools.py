"""The retouching, guided, mixing and compacting tools in GIMP, against the library's results."""

from pathlib import Path

import numpy as np
import pytest
from hosts.driving import packed, unpacked
from hosts.gimp_steps import RGBA, layers_of, opened
from support.blemishes import dabs_at, dusty_sky, sky, wired_sky
from support.built_scenes import sketched_across_a_join
from support.made_meshes import cut_and_stretched
from support.scenes import GREEN, RED, box_mask, noise, photo, porch, two_materials, wire, with_alpha
from support.texture_faults import brick_wall

import texcore

HOLE = box_mask((160, 200))
equal = np.testing.assert_array_equal


@pytest.mark.parametrize("new_layer", [False, True])
def test_extend_grows_the_canvas_and_the_mask(gimp, new_layer):
    image, layer = opened(gimp, photo(), HOLE)
    gimp.add_mask(layer, packed(np.full((160, 200), 255, np.uint8)))
    margins = {"top": 10, "right": 0, "bottom": 0, "left": 30}
    assert gimp.run("texcore-extend", image, layer, **margins, new_layer=new_layer) is None
    equal(unpacked(gimp.visible(image)), texcore.extend(photo(), (10, 0, 0, 30)))
    equal(unpacked(gimp.selection(image))[10:, 30:, 0], HOLE * 255)


def test_extend_to_an_aspect_ratio(gimp):
    image, layer = opened(gimp, photo())
    assert gimp.run("texcore-extend", image, layer, left=0, right=0, aspect_width=2, aspect_height=1) is None
    equal(unpacked(gimp.pixels(layer)), texcore.extend(photo(), aspect=(2, 1)))
    assert "nothing to add" in gimp.run("texcore-extend", image, layer, left=0, right=0)


def test_fill_transparency(gimp):
    tilted = with_alpha(photo(), ~box_mask((160, 200), 0, 0) * 255)
    image, layer = opened(gimp, tilted)
    assert gimp.run("texcore-heal-transparency", image, layer) is None
    equal(*layers_of(gimp, image), texcore.heal_transparency(tilted))
    assert "empty" in gimp.run("texcore-heal-transparency", *opened(gimp, tilted * np.uint8(0)))


def test_move(gimp):
    image, layer = opened(gimp, photo(), HOLE)
    assert "off the image" in gimp.run("texcore-move", image, layer, right=500)
    equal(unpacked(gimp.pixels(layer)), photo())
    assert gimp.run("texcore-move", image, layer, down=40, right=-50) is None
    equal(unpacked(gimp.pixels(layer)), texcore.move(photo(), HOLE, (40, -50)))


def test_select_object(gimp):
    lawn = noise(GREEN, (160, 200))
    box = box_mask((160, 200), 30, 40, 100, 120)
    lawn[HOLE] = RED
    image, layer = opened(gimp, lawn, box)
    assert gimp.run("texcore-select-object", image, layer) is None
    equal(unpacked(gimp.selection(image))[..., 0], texcore.select_object(lawn, box) * 255)
    assert gimp.of_image(image, "get_channels") == 0


@pytest.mark.usefixtures("model_file")
def test_a_dab_is_a_click_for_the_model(gimp):
    dab = dabs_at((600, 682), [(90, 385)], 6)
    image, layer = opened(gimp, porch(), dab)
    assert gimp.run("texcore-select-object", image, layer, method="model") is None
    found = unpacked(gimp.selection(image))[..., 0] > 0
    assert np.mean(found != texcore.select_object(porch(), dab, drawn="auto")) < 1e-4
    gimp.select(image, packed(dab * np.uint8(255)))
    assert gimp.run("texcore-remove-object", image, layer) is None
    changed = (unpacked(gimp.pixels(layer)) != porch()).any(axis=2)
    assert changed[found].mean() > 0.99
    assert not changed[~found].any()


def test_a_wire_is_selected_or_removed_also_beside_the_stroke(gimp):
    picture, _, stroke = wired_sky()
    image, layer = opened(gimp, picture, stroke)
    assert gimp.run("texcore-remove-wire", image, layer) is None
    equal(unpacked(gimp.pixels(layer)), texcore.remove_wire(picture, stroke))
    image, layer = opened(gimp, picture, stroke)
    assert gimp.run("texcore-select-wire", image, layer) is None
    equal(unpacked(gimp.selection(image))[..., 0], texcore.select_wire(picture, stroke) * 255)


def test_dust_is_sought_everywhere_or_within_the_selection(gimp):
    picture, _ = dusty_sky()
    image, layer = opened(gimp, picture)
    assert gimp.run("texcore-select-dust", image, layer) is None
    equal(unpacked(gimp.selection(image))[..., 0], texcore.select_dust(picture) * 255)
    gimp.select(image, packed((left := box_mask((240, 320), 0, 0, 240, 160)) * np.uint8(255)))
    assert gimp.run("texcore-remove-dust", image, layer) is None
    equal(unpacked(gimp.pixels(layer)), np.where(left[..., None], texcore.remove_dust(picture), picture))


@pytest.mark.parametrize(
    ("name", "mask", "words"),
    [
        ("remove-object", dabs_at((240, 320), [(100, 100)], 4), "No object was found at row 100, column 100, only"),
        ("remove-wire", wired_sky()[2], "No wire was found"),
        ("remove-object", np.ones((240, 320), bool), "The selection covers the whole image"),
        ("remove-dust", None, "found nothing"),
    ],
)
def test_finding_nothing_is_explained_and_changes_nothing(gimp, name, mask, words):
    image, layer = opened(gimp, sky(), mask)
    assert words in gimp.run(f"texcore-{name}", image, layer)
    equal(unpacked(gimp.pixels(layer)), sky())


def test_a_path_is_a_guide_line(gimp):
    picture, hole, _ = wire()
    picture[:] = noise((150, 170, 200), hole.shape, 4)
    picture[68:72, :100] = 30
    image, layer = opened(gimp, picture, hole)
    assert "No path" in gimp.run("texcore-heal", image, layer, use_path=True)
    gimp.add_path(image, (5, 70), (200, 70))
    assert gimp.run("texcore-heal", image, layer, use_path=True) is None
    assert unpacked(gimp.pixels(layer))[66:74, 100:195].min(axis=0).max() < 70


def test_a_layer_is_a_layout_across_a_join(gimp):
    picture, hole, stroke = sketched_across_a_join()
    image, layer = opened(gimp, picture, hole)
    sketch = gimp.add_layer(image, packed(stroke), RGBA, name="Sketch")
    assert gimp.run("texcore-heal", image, layer, layout=sketch, tileable="horizontal", sample_visible=False) is None
    equal(unpacked(gimp.pixels(layer)), texcore.heal(picture, hole, layout=stroke, tileable="horizontal"))


def test_sampling_another_image_and_replaying_on_a_companion(gimp):
    image, layer = opened(gimp, photo(), HOLE)
    companion = gimp.add_layer(image, packed(255 - photo()), name="Height")
    assert gimp.run("texcore-heal", image, layer, sampling="sides", companions=companion) is None
    expected = texcore.heal(photo(), HOLE, sampling="sides", companions=[255 - photo()])
    equal([unpacked(gimp.pixels(each)) for each in (layer, companion)], expected)
    assert gimp.run("texcore-heal", image, layer, source_image=opened(gimp, noise(RED))[1]) is None
    assert np.abs(unpacked(gimp.pixels(layer))[70:80, 92:108].mean(axis=(0, 1)) - RED).max() < 50


def test_texture_by_numbers_lands_in_the_image_of_the_target_guide(gimp):
    source, guide = two_materials()
    image, layer = opened(gimp, source)
    assert gimp.run("texcore-transfer", image, layer, regions=2) == image
    regions = gimp.layers(image)[0]
    assert gimp.of_item(regions, "get_name") == "Regions"
    sketch = unpacked(gimp.pixels(regions)).transpose(1, 0, 2).copy()
    other, target = opened(gimp, sketch, name="Sketch")
    assert gimp.run("texcore-transfer", other, target, source=layer, source_guide=regions, target_guide=target) == other
    found = unpacked(gimp.pixels(regions, RGBA))
    equal(layers_of(gimp, other)[0], texcore.transfer(with_alpha(source), found, with_alpha(sketch)))
    small = opened(gimp, guide[:50], name="Small")[1]
    message = gimp.run("texcore-transfer", other, target, source=layer, source_guide=small, target_guide=target)
    assert "“Small” is 128×50 but “Photo” is 128×96" in message


def test_map_style_and_enlarge(gimp):
    image, layer = opened(gimp, photo())
    equal(*layers_of(gimp, gimp.run("texcore-enlarge", image, layer)), texcore.enlarge(with_alpha(photo()), 2))
    assert "Style" in gimp.run("texcore-stylize", image, layer)
    assert gimp.run("texcore-stylize", image, layer, style=opened(gimp, noise(RED))[1]) is None
    equal(unpacked(gimp.pixels(layer)), texcore.stylize(photo(), with_alpha(noise(RED))))


def test_mix_along_a_ramp_and_by_a_painted_weight(gimp):
    samples = [with_alpha(noise(colour)) for colour in (GREEN, RED)]
    (image, green), (_, red) = (opened(gimp, sample) for sample in samples)
    made = gimp.run("texcore-mix", image, green, samples_2=red, width=200, height=60, ramp="horizontal")
    equal(*layers_of(gimp, made), texcore.mix(samples, (60, 200), ramp="horizontal"))
    canvas, weight = opened(gimp, guide := two_materials()[1])
    assert gimp.run("texcore-mix", canvas, weight, samples=green, samples_2=red, weights=weight) == canvas
    equal(layers_of(gimp, canvas)[0], texcore.mix(samples, (96, 128), weights=[guide[..., 0]]))


def test_drawn_lines_guide_an_enlargement_and_a_sketch(gimp):
    wall = brick_wall((90, 120), 14, 36)
    lines = np.where(wall[..., 2:] > 130, np.uint8([0, 0, 0]), np.uint8(255))
    (image, small), (other, sharp) = opened(gimp, wall[::2, ::2]), opened(gimp, wall)
    on_small, on_sharp = gimp.add_layer(image, packed(lines[::2, ::2])), gimp.add_layer(other, packed(lines))
    made = gimp.run("texcore-enlarge", image, small, detail=sharp, guide=on_small, detail_guide=on_sharp)
    assert not isinstance(made, str), made
    wall, lines = with_alpha(wall), with_alpha(lines)
    equal(
        *layers_of(gimp, made),
        texcore.enlarge(wall[::2, ::2], 2, detail=wall, guide=lines[::2, ::2], detail_guide=lines),
    )
    guides = {
        "source_guide": sharp,
        "target_guide": small,
        "extra_source_guides": on_sharp,
        "extra_target_guides": on_small,
    }
    assert gimp.run("texcore-transfer", image, small, source=sharp, **guides) == image
    expected = texcore.transfer(
        wall, wall, wall[::2, ::2], extra_source_guides=lines, extra_target_guides=lines[::2, ::2]
    )
    assert any(np.array_equal(each, expected) for each in layers_of(gimp, image))


def test_a_compaction_from_a_mesh(gimp, tmp_path):
    text, atlas = cut_and_stretched(photo(100, 100))
    (path := tmp_path / "sheet.obj").write_text(text)
    made = gimp.run(
        "texcore-compact", *opened(gimp, atlas), width=32, mesh=str(path), save_as=str(tmp_path / "made.texcore")
    )
    equal(layers_of(gimp, made)[0], texcore.compact(with_alpha(atlas), shape=(32, 32), mesh=path).texture)
    assert "Cannot read the mesh" in gimp.run("texcore-compact", *opened(gimp, atlas), mesh=str(tmp_path / "none.obj"))


def test_the_slices_of_a_solid_are_layers(gimp):
    made = gimp.run("texcore-solid", *opened(gimp, noise(RED)), width=24, height=20, depth=6)
    equal(layers_of(gimp, made), texcore.solid(with_alpha(noise(RED)), (6, 20, 24)))
    made = gimp.run("texcore-solid", *opened(gimp, noise(RED)), width=24, height=20, depth=6, front=1.0, side=0.5)
    equal(layers_of(gimp, made), texcore.solid(with_alpha(noise(RED)), (6, 20, 24), weights=(1, 0.5, 0)))


def test_a_compaction_is_kept_opened_and_painted_with(gimp, tmp_path):
    source, _ = two_materials()
    image, layer = opened(gimp, source)
    made = gimp.run("texcore-compact", image, layer, width=48, save_as="../<b>lawn")
    [path] = Path(gimp.variables["HOME"], ".local/share/texcore/compactions").glob("*lawn.texcore")
    kept = texcore.Compaction.load(path)
    for each in (made, gimp.load(str(path))):
        assert [gimp.of_item(layer, "get_name") for layer in gimp.layers(each)] == ["Texture", "Control"]
        equal(np.array(layers_of(gimp, each))[..., :3], [kept.texture, kept.control])
    canvas, control = opened(gimp, sketch := np.where(HOLE[..., None], RED, GREEN).astype(np.uint8))
    assert gimp.run("texcore-expand", canvas, control) == canvas
    equal(layers_of(gimp, canvas)[0], texcore.expand(kept, with_alpha(sketch), alpha=True))
    (cut := tmp_path / "cut.texcore").write_bytes(path.read_bytes()[:900])
    assert "truncated" in gimp.run("texcore-expand", canvas, control, compaction=str(cut))
    assert "truncated" in gimp.load(str(cut))
    path.unlink()
