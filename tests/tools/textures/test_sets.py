"""A material's maps stay in step with its colours, and keep their meaning."""

import zipfile

import numpy as np
import pytest
from scipy import ndimage
from support.materials import agreement, correlation, hills, join_step, leaves, normal_map, stray_share
from support.scenes import box_mask

import texcore
from texcore.imaging.materials.names import MapName
from texcore.imaging.materials.normals import Normals

COLOUR, MAPS = hills()
OTHER, OTHER_MAPS = hills(seed=1, size=2, tint=(1, 0.9, 0.9))
HALVES = np.uint8(np.indices((96, 96))[1] > 47) * 255
EITHER_GREEN = pytest.mark.parametrize("directx", [False, True])
equal = np.testing.assert_array_equal


def painted(maps, **options):
    compaction = texcore.compact(COLOUR, shape=(64, 64), quality="fast", companions=maps)
    return texcore.expand(compaction, compaction.source_control, **options)


WITH_MAPS = {
    "synthesize": lambda maps: texcore.synthesize(COLOUR, (120, 140), tileable=True, companions=maps),
    "make_tileable": lambda maps: texcore.make_tileable(COLOUR, companions=maps),
    "merge": lambda maps: texcore.mix([COLOUR] * 2, (64, 160), interlock=False, companions=maps and [maps] * 2),
    "transfer": lambda maps: texcore.transfer(COLOUR, HALVES, HALVES.T, companions=maps),
    "enlarge": lambda maps: texcore.enlarge(COLOUR, 2, companions=maps),
    "compact": painted,
}


@pytest.mark.parametrize("tool", WITH_MAPS)
def test_the_maps_follow_the_colours_even_from_half_size_and_change_nothing_in_them(tool):
    given = MAPS | {"roughness": MAPS["roughness"][::2, ::2], "normal": np.uint8(MAPS["normal"] * 0.93 + 9)}
    colour, normal, height, roughness = WITH_MAPS[tool](given)
    equal(colour, WITH_MAPS[tool](None))
    assert (height.dtype, height.shape, roughness.shape) == (np.uint16, colour.shape[:2], colour.shape[:2])
    assert correlation(colour[..., 0], height) > 0.9
    assert correlation(roughness, height) < -0.9
    assert agreement(normal, height) > 0.7
    assert stray_share(normal) == 0


def test_a_solids_maps_follow_it_and_its_normals_are_those_of_the_front():
    colour, normal, height, _ = texcore.solid(COLOUR, (24, 32, 32), companions=MAPS)
    assert correlation(colour[..., 0], height) > 0.9
    assert np.mean([agreement(*pair) for pair in zip(normal, height, strict=True)]) > 0.6
    assert stray_share(normal) == 0


def turned_by(tool, colour, maps):
    hole = box_mask((96, 96), 28, 28, 40, 40)
    if tool == "heal":
        return texcore.heal(colour, hole, mirror=True, rotation="full", companions=maps), hole
    if tool == "move":
        moved = texcore.move(colour, hole, (3, 4), angle=70, flip=True, matte=hole, companions=maps)
        return moved, ndimage.binary_erosion(hole, iterations=9)
    if tool == "transfer":
        return texcore.transfer(colour, HALVES, HALVES.T, quarter_turns=True, companions=maps), ...
    if tool == "corners":
        return texcore.make_tileable(colour, corners=[(2, 38), (38, 93), (93, 58), (58, 2)], companions=maps), ...
    angles = np.full((96, 96), 60.0) + np.indices((96, 96))[1] / 2
    compaction = texcore.compact(colour, shape=(64, 64), orientation=angles, quality="fast", companions=maps)
    assert agreement(*list(compaction.companions.values())[:2], directx="normal_dx" in compaction.companions) > 0.5
    return texcore.expand(compaction, compaction.source_control, orientation=np.full((96, 96), 10.0)), ...


@EITHER_GREEN
@pytest.mark.parametrize("tool", ["heal", "move", "transfer", "corners", "compact"])
def test_normals_turn_with_what_is_copied_though_no_name_tells_their_convention(tool, directx):
    colour, maps = hills(directx=directx)
    (_, normal, height, _), changed = turned_by(tool, colour, list(maps.values()))
    assert agreement(normal, height, directx=directx, within=changed) > 0.5  # about 0.1 if they are not turned
    assert stray_share(normal) == 0


@EITHER_GREEN
@pytest.mark.parametrize(
    ("matrix", "copy"),
    [([[0, 1], [-1, 0]], np.rot90), ([[1, 0], [0, -1]], np.fliplr), ([[0, 3], [3, 0]], lambda a: a.swapaxes(0, 1))],
)
def test_a_turned_normal_map_is_that_of_the_turned_heights(directx, matrix, copy):
    values = normal_map(MAPS["height"], directx=directx) / np.float32(255)
    turned = copy(Normals(directx).turned(values, np.array(matrix)))
    np.testing.assert_allclose(turned * 255, normal_map(copy(MAPS["height"]), directx=directx), atol=1.01)


def test_signed_normals_and_those_without_blue_are_turned_too():
    signed, flat = MAPS["normal"] / np.float32(127.5) - 1, MAPS["normal"] * np.uint8([1, 1, 0])
    maps = {"nor_gl": signed, "normal": flat, "height": MAPS["height"]}
    _, signed, flat, height = texcore.transfer(COLOUR, HALVES, HALVES.T, quarter_turns=True, companions=maps)
    assert min(agreement(signed * 127.5 + 127.5, height), agreement(flat, height)) > 0.7
    assert (stray_share(signed * 127.5 + 127.5), flat[..., 2].max()) == (0, 0)


def test_samples_are_matched_by_their_maps_kinds_whatever_their_order_and_convention():
    theirs = {"b_rough.png": OTHER_MAPS["roughness"], "b_disp.png": OTHER_MAPS["height"]}
    theirs["b_nor_dx.png"] = normal_map(OTHER_MAPS["height"], directx=True)
    _, normal, height, roughness, _, mask = texcore.mix(
        [COLOUR, OTHER], (80, 240), ramp="horizontal", companions=[MAPS, theirs], masks=True
    )
    assert agreement(normal, height, within=ndimage.minimum_filter(mask, 9) == 255) > 0.8
    assert correlation(roughness, height) < -0.95


def test_a_mixture_interlocks_by_the_given_heights_and_its_masks_say_where():
    bumps = hills(size=6, seed=3)[1]["height"]  # which the colours do not show
    red, blue = (
        np.uint8(hills(size=1, seed=seed)[0] // 4 + tint) for seed, tint in ((4, (150, 0, 0)), (5, (0, 0, 150)))
    )
    maps = [{"height": bumps, "own": bumps}, {"height": hills(size=1)[1]["height"], "own": bumps * 0}]
    colour, _, own, first, second = texcore.mix([red, blue], (200, 200), companions=maps, masks=True)
    assert np.abs(first.astype(int) + second - 255).max() <= 1
    assert correlation(first, colour[..., 0]) > 0.95
    assert 0.05 < np.mean((first > 10) & (first < 245)) < 0.5  # a soft contact
    assert np.percentile(own[first == 255], 10) > np.percentile(bumps, 22)  # the low places have gone


@pytest.mark.parametrize(
    ("maps", "words"),
    [
        ({"Wall_Height.png": np.zeros((96, 50))}, "“Wall_Height.png” is 50×96 but sample is 96×96"),
        ({"Wall_AO": np.zeros((192, 192))}, "“Wall_AO” is 192×192"),
        ({"Wall_Normal": MAPS["roughness"]}, "“Wall_Normal” is named as a normal map, but holds no normals"),
        ({"Wall_Normal": np.dstack([MAPS["roughness"]] * 3)}, "holds no normals"),
        ({"Wall_Roughness": MAPS["normal"]}, "“Wall_Roughness” is named as a map of roughness, but holds normals"),
        ([MAPS["height"]] * 17, "the limit is 16"),
    ],
)
def test_a_map_that_does_not_fit_is_refused_by_name_before_any_work(maps, words):
    fractions = []
    with pytest.raises(texcore.InputError, match=words):
        texcore.synthesize(COLOUR, (64, 64), companions=maps, progress=fractions.append)
    assert not any(fractions)


def test_samples_with_other_maps_are_refused():
    with pytest.raises(texcore.InputError, match="“height” has no fellow: another sample has no height map"):
        texcore.mix(
            [COLOUR, OTHER], (64, 64), companions=[MAPS, {"normal": MAPS["normal"], "rough": MAPS["roughness"]}]
        )
    with pytest.raises(texcore.InputError, match="a list of 2, with a list or a mapping of maps for each sample"):
        texcore.mix([COLOUR, OTHER], (64, 64), companions=[MAPS["height"]])


@pytest.mark.parametrize(
    ("name", "material", "role", "is_directx"),
    [
        ("Bricks076C_1K-JPG_NormalDX.jpg", "bricks076c_1k-jpg", "normal", True),
        ("Bricks076C_1K-JPG_AmbientOcclusion.jpg", "bricks076c_1k-jpg", "occlusion", None),
        ("Metal032_2K-PNG_Color.png", "metal032_2k-png", "colour", None),
        ("rough_block_wall_nor_gl_4k.exr", "rough_block_wall", "normal", False),
        ("rusty_metal_diff_1k.jpg", "rusty_metal", "colour", None),
        ("rusty_metal_arm_1k.jpg", "rusty_metal", "packed", None),
        ("Crate_Base_Color.png", "crate", "colour", None),
        ("Crate_Normal_OpenGL.png", "crate", "normal", False),
        ("Crate_Mixed_AO.png", "crate", "occlusion", None),
        ("Crate_OcclusionRoughnessMetallic.png", "crate", "packed", None),
        ("T_Rock_01_N.tga", "t_rock_01", "normal", None),
        ("T_Rock_01_BC.tga", "t_rock_01", "colour", None),
        ("Rock_MetallicSmoothness.tif", "rock", "packed", None),
        ("RockAlbedo.png #1", "rock", "colour", None),
        ("height.png", "", "height", None),
        ("roll_n.tif", "roll_n", "", None),
        ("governor.jpg", "governor", "", None),
        ("two\nlines", "two\nlines", "", None),
    ],
)
def test_a_name_tells_the_material_and_the_map(name, material, role, is_directx):
    read = MapName.of(name)
    assert (read.material, read.role) == (material, role)
    assert role != "normal" or read.is_directx is is_directx


def test_a_compaction_keeps_its_maps_in_a_file(tmp_path):
    texcore.Compaction(COLOUR, COLOUR, companions=MAPS).save(tmp_path / "a.texcore")
    stored = texcore.Compaction.load(tmp_path / "a.texcore").companions
    assert list(stored) == ["normal_gl", "height", "roughness"]
    for ours, theirs in zip(stored.values(), MAPS.values(), strict=True):
        equal(ours, theirs)


def test_a_stored_map_cannot_name_a_path(tmp_path):
    texcore.Compaction(COLOUR, COLOUR, companions=MAPS).save(tmp_path / "a.texcore")
    with zipfile.ZipFile(tmp_path / "a.texcore") as old, zipfile.ZipFile(tmp_path / "b.texcore", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"height"', b'"../height"'))
    with pytest.raises(texcore.InputError, match="damaged"):
        texcore.Compaction.load(tmp_path / "b.texcore")


def test_repainting_a_part_repaints_its_maps():
    compaction = texcore.Compaction(COLOUR, COLOUR * 0, companions=MAPS)
    before, part = texcore.expand(compaction, COLOUR * 0), box_mask((96, 96), 20, 20, 50, 50)
    after = texcore.expand(compaction, COLOUR * 0, previous=before, changed=part, seed=1)
    for old, new in zip(before, after, strict=True):
        equal(old[~part], new[~part])
        assert (old[part] != new[part]).mean() > 0.5
    assert correlation(after[0][..., 0], after[2]) > 0.9
    equal(texcore.expand(compaction, COLOUR * 0, companions=False), before[0])


ROUND = np.hypot(*(np.indices((160, 160)) - 80)) < 70
WITH_GAPS = {
    "synthesize": lambda sample: texcore.synthesize(sample, (200, 200)),
    "surrounded": lambda sample: texcore.synthesize(
        np.pad(sample * ROUND[..., None], ((60, 60), (60, 60), (0, 0))), (200, 200)
    ),
    "make_tileable": texcore.make_tileable,
    "border": lambda sample: texcore.make_tileable(sample, border=20),
    "transfer": lambda sample: texcore.transfer(sample, ROUND * 1.0, ROUND * 1.0),
}


@pytest.mark.parametrize("tool", WITH_GAPS)
def test_scattered_transparency_is_texture_and_stays_crisp(tool):
    result = WITH_GAPS[tool](leaves())
    assert set(np.unique(result[..., 3])) == {0, 255}
    assert (result[..., 3] > 0).mean() == pytest.approx((leaves()[..., 3] > 0).mean(), abs=0.12)
    assert result[result[..., 3] > 0, 1].min() > 90  # no black comes from under the gaps


def test_gaps_can_be_left_out_instead_and_a_tile_keeps_what_they_hide():
    assert texcore.synthesize(leaves(), (64, 64), keep_gaps=False)[..., 3].min() == 255
    equal(texcore.make_tileable(leaves(), border=12)[20:-20, 20:-20], leaves()[20:-20, 20:-20])


@pytest.mark.parametrize("tool", ["synthesize", "make_tileable", "enlarge"])
def test_a_height_in_alpha_hides_nothing(tool):
    height = np.uint8(np.clip((MAPS["height"] / 257 - 110) * 6, 0, 255))  # a third of it is 0
    arguments = {"synthesize": [(160, 160)], "make_tileable": [], "enlarge": [2]}[tool]
    result = getattr(texcore, tool)(np.dstack([COLOUR, height]), *arguments)
    assert (result[..., 3] < 30).mean() == pytest.approx((height < 30).mean(), abs=0.08)
    assert result[result[..., 3] < 30, 0].mean() == pytest.approx(COLOUR[height < 30, 0].mean(), abs=8)


def test_an_enlarged_tile_and_a_transferred_one_have_no_seam():
    for tool, arguments in (
        (texcore.enlarge, (COLOUR[::2, ::2], 4)),
        (texcore.transfer, (OTHER, HALVES * 0, HALVES * 0)),
    ):
        tiled = tool(*arguments, tileable=True, companions=[arguments[0][..., 0]])
        assert max(map(join_step, tiled)) < 1.3
    assert join_step(texcore.transfer(OTHER, HALVES * 0, HALVES[:80, :70] * 0)) > 1.5
