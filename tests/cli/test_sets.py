"""A material's files are known by their names, and the results keep those."""

from pathlib import Path

import numpy as np
import pytest
from support.made_meshes import cube_in_islands
from support.materials import hills

import texcore
from texcore.cli import main

COLOUR, MAPS = hills((64, 64))
OTHER, OTHER_MAPS = hills((64, 64), seed=1)
WALL = ["Wall_1K-PNG_Color.png", "Wall_1K-PNG_Displacement.png", "Wall_1K-PNG_NormalGL.png"]
MUD = ["mud_diff_2k.png", "mud_disp_1k.png", "mud_nor_gl_2k.png"]
WALL_MAPS = {"height": MAPS["height"], "nor_gl": MAPS["normal"]}
MUD_MAPS = {"height": OTHER_MAPS["height"][::2, ::2], "nor_gl": OTHER_MAPS["normal"]}
equal = np.testing.assert_array_equal


@pytest.fixture(autouse=True)
def sets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, names, pictures in (
        ("wall", WALL, [COLOUR, *WALL_MAPS.values()]),
        ("mud", MUD, [OTHER, *MUD_MAPS.values()]),
    ):
        Path("all", folder).mkdir(parents=True)
        for name, pixels in zip(names, pictures, strict=True):
            texcore.save_picture(pixels, f"all/{folder}/{name}")
    texcore.save_picture(COLOUR[:20, :20], "all/wall/Wall.png")  # the rendering that comes with a download


def run(words):
    assert main(words.split()) == 0


def assert_holds(folder, names, pictures):
    assert sorted(path.name for path in Path(folder).glob("[!.]*")) == sorted(names)
    for name, pixels in zip(names, pictures, strict=True):
        equal(texcore.load_picture(Path(folder, name)), pixels.squeeze())


def test_a_folder_that_holds_a_set_is_worked_as_one():
    run("make-tileable all/wall")
    assert_holds("all/wall/make-tileable", WALL, texcore.make_tileable(COLOUR, companions=WALL_MAPS))
    run("enlarge all/mud --factor 2 --tileable -o large/")
    assert_holds("large", MUD, texcore.enlarge(OTHER, 2, tileable=True, companions=MUD_MAPS))


def test_a_folder_of_sets_is_a_batch_whose_results_are_not_taken_for_sets():
    for folder in ("synthesize", "synthesize-2"):
        run("synthesize all --size 80")
        assert sorted(path.name for path in Path("all", folder).glob("[!.]*")) == ["mud", "wall"]
        assert_holds(f"all/{folder}/wall", WALL, texcore.synthesize(COLOUR, (80, 80), companions=WALL_MAPS))
        assert_holds(f"all/{folder}/mud", MUD, texcore.synthesize(OTHER, (80, 80), companions=MUD_MAPS))


def test_sets_that_share_a_folder_are_told_apart_and_can_be_resumed(capsys):
    for name in MUD:
        Path("all/mud", name).rename(Path("all/wall", name))
    run("make-tileable all/wall -o out/")
    made = [*texcore.make_tileable(COLOUR, companions=WALL_MAPS), *texcore.make_tileable(OTHER, companions=MUD_MAPS)]
    assert_holds("out", WALL + MUD, made)
    Path("out", MUD[2]).unlink()
    capsys.readouterr()
    run("make-tileable all/wall -o out/ --resume")
    assert capsys.readouterr().out.count("Wrote") == 1
    assert_holds("out", WALL + MUD, made)


def test_a_wildcard_gives_one_sample_with_its_maps_and_one_file_stays_alone():
    run("synthesize all/mud/mud_* --size 80")
    equal(
        texcore.load_picture("all/mud/mud_disp_1k.synthesize.png"),
        texcore.synthesize(OTHER, (80, 80), companions=MUD_MAPS)[1],
    )
    run(f"make-tileable all/wall/{WALL[0]} -o one/")
    assert_holds("one", WALL[:1], [texcore.make_tileable(COLOUR)])


def test_two_sets_are_mixed_with_their_masks():
    expected = texcore.mix([COLOUR, OTHER], (64, 96), companions=[WALL_MAPS, MUD_MAPS], masks=True)
    run("mix all/wall all/mud --size 96x64 --masks -o out/")
    assert_holds("out", [*WALL, "Wall_1K-PNG_mask-1.png", "Wall_1K-PNG_mask-2.png"], expected)
    files = [f"all/wall/{name}" for name in WALL], [f"all/mud/{name}" for name in MUD]
    run(f"mix {files[0][0]} {files[1][0]} --companions {' '.join(files[0][1:] + files[1][1:])} --size 96x64 -o a.png")
    equal(texcore.load_picture(f"a.{WALL[2]}"), expected[2])


def test_a_compaction_keeps_a_sets_maps_and_paints_them_onto_a_mesh():
    Path("cube.obj").write_text(cube_in_islands(64)[0])
    run("compact all/wall --size 32 --quality fast -o wall.texcore")
    swatch = "wall.texcore"
    run(f"expand {swatch} --control all/wall/{WALL[0]} --mesh cube.obj -o out/cube.png")
    expected = texcore.expand(swatch, COLOUR, mesh="cube.obj")
    assert_holds("out", ["cube.png", "cube_Displacement.png", "cube_normal_gl.png"], expected)


def test_a_solid_is_a_volume_for_each_map_or_with_a_mesh_an_atlas():
    Path("cube.obj").write_text(cube_in_islands(64)[0])
    run("solid all/wall --size 12x12x12 --mesh cube.obj --atlas 64 -o atlas/")
    assert_holds("atlas", WALL, texcore.solid(COLOUR, (12, 12, 12), mesh="cube.obj", atlas=64, companions=WALL_MAPS))
    run("solid all/wall --size 12x12x12 -o volumes/")
    assert sorted(path.name for path in Path("volumes").glob("[!.]*")) == [name.replace("png", "tif") for name in WALL]


def test_a_material_is_written_as_a_set_that_the_other_tools_take():
    texcore.save_picture(COLOUR[:50], "photo.png")
    run("make-material photo.png --normals directx -o made/ --preview")
    material = texcore.make_material(COLOUR[:50], normals="directx")
    Path("made/photo.preview.jpg").rename("lit.jpg")
    names = ["photo.png", "photo_height.png", "photo_normal_dx.png", "photo_roughness.png", "photo_ao.png"]
    assert_holds("made", names, material)
    assert texcore.load_picture("lit.jpg").shape == (150, 192, 3)
    Path("lit.jpg").rename("made/photo.preview.jpg")
    run("synthesize made --size 70 -o more/")
    assert len(list(Path("more").glob("photo*.png"))) == len(list(Path("more").glob("[!.]*"))) == 5


def test_a_material_is_made_from_a_sets_colours_alone_and_is_named_like_them(capsys):
    run("make-material all/mud -o made/")
    assert "mud_disp_1k.png" in capsys.readouterr().err
    names = [f"mud_{word}_2k.png" for word in ("diff", "height", "normal_gl", "roughness", "ao")]
    assert_holds("made", names, texcore.make_material(OTHER))


def test_colours_that_are_named_like_a_map_are_not_replaced_by_that_map():
    run(f"make-material all/mud/{MUD[0]} -o made/x_ao.png")
    names = [f"x_ao{word}.png" for word in ("", "_height", "_normal_gl", "_roughness", "_ao")]
    assert_holds("made", names, texcore.make_material(OTHER))


def test_several_sets_cannot_go_into_one_file(capsys):
    assert main(["compact", "all", "-o", "both.texcore"]) == 1
    assert "the output must be one too" in capsys.readouterr().err


def test_a_map_that_does_not_fit_is_named_and_the_other_sets_are_done(capsys):
    texcore.save_picture(MAPS["roughness"][:40], "all/mud/mud_rough_2k.png")
    assert main(["make-tileable", "all", "-o", "out/"]) == 1
    assert "“mud_rough_2k.png” is 64×40" in capsys.readouterr().err
    assert [path.name for path in Path("out").glob("[!.]*")] == ["wall"]
