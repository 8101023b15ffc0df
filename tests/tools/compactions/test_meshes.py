"""Compactions from textured meshes."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.made_meshes import cut_and_stretched, globe
from support.scenes import SAMPLES, grain, unlikeness

import texcore
from texcore.cli import main
from texcore.files.meshes import read_mesh
from texcore.imaging.pixels import Picture
from texcore.pipelines.meshes.surfaces import Surface, flatten
from texcore.pipelines.meshes.unwrapping import unwrap

FLAT = np.asarray(Image.open(SAMPLES / "forest.jpg"))[270:470, 200:400]
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "é mesh.obj").write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("curl", [0, 4])
def test_unwrapping_gives_back_the_flat_texture(saved, curl):
    text, atlas = cut_and_stretched(FLAT, curl)
    unwrapped = unwrap(read_mesh(saved(text)), atlas.shape[:2], 1.0).picture(Picture.of(atlas, "atlas")).pixels
    ours, flat = (ndimage.gaussian_filter(each[:196, :196] * 1.0, (1.5, 1.5, 0)) for each in (unwrapped, FLAT))
    assert np.abs(ours - flat).mean() < 2.5
    assert unwrapped[..., 2].max() <= FLAT[..., 2].max() + 12  # nothing of the magenta between the islands


@pytest.mark.slow
def test_a_cut_and_stretched_atlas_gives_nearly_the_flat_textures_compaction(saved):
    text, atlas = cut_and_stretched(FLAT, curl=2)
    options = {"shape": (96, 96), "quality": "fast"}
    flat = texcore.compact(FLAT, **options)
    on_mesh = texcore.compact(atlas, mesh=saved(text), **options)
    of_atlas = texcore.compact(atlas, valid=atlas[..., 1] > 0, **options)
    np.testing.assert_allclose(on_mesh.texture.mean(axis=(0, 1)), flat.texture.mean(axis=(0, 1)), atol=8)
    assert grain(on_mesh.texture) == pytest.approx(grain(flat.texture), rel=0.2)
    ours, best, naive = (unlikeness(each.texture[..., 1], FLAT[..., 1]) for each in (on_mesh, flat, of_atlas))
    assert ours - best < 0.65 * (naive - best)


def test_a_grid_on_a_globe_is_kept_only_where_it_is_nearly_square(saved):
    surface = Surface.of(read_mesh(saved(globe())))
    triangle = len(surface.areas) // 2
    chart = flatten(surface, triangle, surface.corners[triangle].mean(axis=0), step=0.01, radius=120)
    np.testing.assert_allclose(np.linalg.norm(chart.points - 1, axis=2), 1, atol=0.01)
    # Rows that are 0.55 radians long have come 15 % closer.
    assert 70 < np.median(chart.is_true.sum(axis=1)) < 140


def test_nearly_all_of_a_globe_is_unwrapped_and_its_poles_count_no_more_than_their_area(saved):
    latitudes = np.broadcast_to(np.linspace(-1, 1, 200)[:, None], (200, 400))
    unwrapping = unwrap(read_mesh(saved(globe())), (200, 400), None)
    seen = unwrapping.picture(Picture.of(latitudes, "atlas")).pixels[unwrapping.on_surface]
    assert np.histogram(seen, 10, (-1, 1))[0].all()
    assert np.mean(np.abs(seen) > 2 / 3) < 0.22  # a third of the atlas, and 13 % of the globe


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_however_it_was_saved(saved, encoding):
    text = f"# café\nmtllib a.mtl\n{TRIANGLE}vn 0 0 1\nf 1//1 2//1 3//1\nf\t1/1/1 2/2/1 \\\n 3/3/1 # one\n"
    mesh = read_mesh(saved(text.replace("\n", "\r\n"), encoding))
    np.testing.assert_array_equal(mesh.corners[..., :2], mesh.uvs)
    assert mesh.uvs.shape == (1, 3, 2)


@pytest.mark.parametrize("line", ["# from C:\\models\\", "mtllib C:\\models\\", "v 0 0 0 # last \\"])
def test_a_backslash_that_ends_a_comment_or_a_path_swallows_no_face(saved, line):
    assert len(read_mesh(saved(f"{TRIANGLE}f 1/1 2/2 3/3\n{line}\nf 3/3 2/2 1/1\n")).uvs) == 2


def test_materials_must_share_one_atlas(saved, tmp_path):
    path = saved(f"mtllib my stuff.mtl\n{TRIANGLE}usemtl stone\nf 1/1 2/2 3/3\nusemtl wood\nf 3/3 2/2 1/1\n")
    with pytest.raises(texcore.InputError, match=r"2 materials .*no MTL file"):
        read_mesh(path)
    library = tmp_path / "my stuff.mtl"
    library.write_text("newmtl stone\nmap_Kd a.png\nnewmtl wood\nmap_Kd b.png\n")
    with pytest.raises(texcore.InputError, match=r"“stone”, “wood”.*different textures"):
        read_mesh(path)
    library.write_text("newmtl stone\nmap_Kd a.png\nnewmtl wood\nmap_Kd a.png\n")
    assert len(read_mesh(path).uvs) == 2
    library.write_text("newmtl stone\nmap_Kd a.png\nnewmtl wood\nKd 1 0 0\n")
    with pytest.warns(match="without a texture"):
        assert len(read_mesh(path).uvs) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no faces"),
        (TRIANGLE + "f 1 2 3", "has no UVs"),
        (TRIANGLE + "f 1/1 2/2", "line 7 is broken: a face needs three corners"),
        (TRIANGLE + "f 1/1 2/2 9/3", "names vertex 9, but there are 3"),
        (TRIANGLE + "f 1/1 2/2 3/7", "names UV 7"),
        (TRIANGLE + "f 1/1 2/2 0/3", "line 7 is broken"),
        (TRIANGLE + "f 1/1 2/2 -4/3", "line 7 is broken"),
        (TRIANGLE + "f 1/1 2/2 2/3", "none has an area"),
        (TRIANGLE + "f 1/1 2/1 3/1", "UVs that cover none"),
        ("v 0 nan 0", "line 1 is broken: it needs 3 finite numbers"),
    ],
)
def test_a_bad_mesh_is_explained(saved, text, words):
    with pytest.raises(texcore.InputError, match=words):
        texcore.compact(FLAT, mesh=saved(text))


def test_bad_options_for_a_mesh_are_explained(saved, tmp_path):
    good = saved(TRIANGLE + "f 1/1 2/2 3/3")
    for options, words in (
        ({"mesh": tmp_path / "none.obj"}, "cannot read the mesh"),
        ({"mesh": tmp_path}, "not a file"),
        ({"mesh": good, "mesh_scale": 10**5}, "give one that makes 256 to 32 million"),
        ({"mesh": good, "orientation": 10}, "cannot be used with mesh"),
    ):
        with pytest.raises(texcore.InputError, match=words):
            texcore.compact(FLAT, **options)


def test_the_command_takes_a_mesh_and_a_smaller_control_map(saved, tmp_path):
    text, atlas = cut_and_stretched(FLAT)
    Image.fromarray(atlas).save(tmp_path / "atlas.png")
    Image.fromarray(atlas[::4, ::4, 0]).save(tmp_path / "control.png")
    files = [tmp_path / "atlas.png", "--mesh", saved(text), "--control", tmp_path / "control.png"]
    assert not main(["compact", *map(str, files), "--size", "32x32", "-o", str(tmp_path / "made.texcore")])
    assert texcore.Compaction.load(tmp_path / "made.texcore").texture[..., 2].max() < 200
