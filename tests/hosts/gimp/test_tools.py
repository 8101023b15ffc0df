"""What the tools do in GIMP alone, against the library's results."""

from pathlib import Path

import numpy as np
import pytest
from hosts.driving import packed, unpacked
from hosts.gimp_steps import RGBA, layers_of, opened
from support.blemishes import dusty_sky, wired_sky
from support.made_meshes import cut_and_stretched
from support.materials import hills
from support.scenes import GREEN, RED, box_mask, noise, photo, two_materials, wire, with_alpha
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


def test_an_empty_layer_has_nothing_to_fill_from(gimp):
    assert "empty" in gimp.run("texcore-heal-transparency", *opened(gimp, with_alpha(photo()) * np.uint8(0)))


def test_dust_is_sought_only_within_the_selection(gimp):
    picture, _ = dusty_sky()
    left = box_mask((240, 320), 0, 0, 240, 160)
    image, layer = opened(gimp, picture, left)
    assert gimp.run("texcore-remove-dust", image, layer) is None
    equal(unpacked(gimp.pixels(layer)), np.where(left[..., None], texcore.remove_dust(picture), picture))


def test_a_script_removes_unmarked_wires_only_if_it_says_so(gimp):
    picture, _, _ = wired_sky()
    image, layer = opened(gimp, picture)
    assert "Nothing is selected" in gimp.run("texcore-remove-wire", image, layer)
    assert gimp.run("texcore-remove-wire", image, layer, all_wires=True) is None
    equal(unpacked(gimp.pixels(layer)), texcore.remove_wire(picture, all_wires=True))


def test_a_path_is_a_guide_line(gimp):
    picture, hole, _ = wire()
    picture[:] = noise((150, 170, 200), hole.shape, 4)
    picture[68:72, :100] = 30
    image, layer = opened(gimp, picture, hole)
    assert "No path" in gimp.run("texcore-heal", image, layer, use_path=True)
    gimp.add_path(image, (5, 70), (200, 70))
    assert gimp.run("texcore-heal", image, layer, use_path=True) is None
    assert unpacked(gimp.pixels(layer))[66:74, 100:195].min(axis=0).max() < 70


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


def test_mix_by_a_painted_weight(gimp):
    samples = [with_alpha(noise(colour)) for colour in (GREEN, RED)]
    (_, green), (_, red) = (opened(gimp, sample) for sample in samples)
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


def test_render_texture_makes_a_new_image_with_its_companion(gimp):
    image, layer = opened(gimp, photo())
    companion = gimp.add_layer(image, packed(255 - photo()), name="Height")
    made = gimp.run("texcore-synthesize", image, layer, width=300, height=220, tileable="both", companions=companion)
    expected = texcore.synthesize(
        with_alpha(photo()), (220, 300), tileable=True, companions=[with_alpha(255 - photo())]
    )
    equal(layers_of(gimp, made), expected)


def test_the_selection_is_the_sample(gimp):
    image, layer = opened(gimp, photo(), box_mask((160, 200), 90, 20, 70, 100))
    [made] = gimp.layers(gimp.run("texcore-synthesize", image, layer, width=150, height=150))
    equal(unpacked(gimp.pixels(made, RGBA)), texcore.synthesize(with_alpha(photo())[90:, 20:120], (150, 150)))


def test_fills_the_selection_from_a_grey_layer_of_another_image(gimp):
    image = gimp.new_image(400, 300)
    layer = gimp.add_layer(image, packed(photo()))
    gimp.select(image, packed(box_mask((300, 400), 50, 60, 120, 310) * np.uint8(255)))
    grey = gimp.add_layer(gimp.new_image(200, 160, base="GRAY"), packed(photo()[..., 1]), "Y' u8")
    assert gimp.run("texcore-synthesize", image, layer, fill_selection=True, sample=grey) == image
    filled = unpacked(gimp.pixels(gimp.layers(image)[0], RGBA))
    assert (filled.shape, gimp.of_item(gimp.layers(image)[0], "get_name")) == ((120, 310, 4), "Render Texture")
    assert abs(filled[..., :3].mean() - photo()[..., 1].mean()) < 8


def test_fills_the_selection_from_the_current_pattern(gimp):
    image, layer = opened(gimp, photo(), box_mask((160, 200)))
    gimp.choose_pattern("Pine")
    assert gimp.run("texcore-synthesize", image, layer, fill_selection=True, use_pattern=True) == image
    red, green, blue = unpacked(gimp.pixels(gimp.layers(image)[0])).mean(axis=(0, 1))
    assert red > green > blue > 30


def test_make_tileable_with_a_companion(gimp):
    image, layer = opened(gimp, photo())
    companion = gimp.add_layer(image, packed(255 - photo()), name="Height")
    assert gimp.run("texcore-make-tileable", image, layer, companions=companion) is None
    equal(
        [unpacked(gimp.pixels(each)) for each in (layer, companion)],
        texcore.make_tileable(photo(), companions=[255 - photo()]),
    )


@pytest.mark.parametrize(
    ("base", "precision", "stored"),
    [("RGB", "U16_LINEAR", "RGB u16"), ("RGB", "U16_NON_LINEAR", "R'G'B' u16"), ("GRAY", "U16_LINEAR", "R'G'B' u16")],
)
def test_the_numbers_of_a_map_are_never_converted(gimp, base, precision, stored):
    image = gimp.new_image(96, 96, base, precision, base == "RGB")
    encoding, pixels = ("R'G'B' u8", hills()[0]) if base == "RGB" else ("Y' u8", hills()[0][..., 0])
    made = gimp.run("texcore-make-material", image, gimp.add_layer(image, packed(pixels), encoding, name="Wall"))
    grown = gimp.run("texcore-synthesize", made, gimp.named(made, "Wall"), width=120, height=120)
    for each in (made, grown):
        roughness = np.frombuffer(gimp.pixels(gimp.named(each, "Wall_roughness"), stored)[2], np.uint16)
        assert roughness.mean() / 65535 == pytest.approx(0.7, abs=0.02)
