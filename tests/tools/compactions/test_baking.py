"""A solid or a painted compaction in a mesh's atlas."""

import numpy as np
import pytest
from scipy import ndimage
from support.made_meshes import cube_in_islands
from support.materials import agreement, correlation, hills, stray_share

import texcore

COLOUR, MAPS = hills(size=2.5)
SIDE = 240
MESH, SEAMS, ON_ISLANDS = cube_in_islands(SIDE)


@pytest.fixture
def mesh(tmp_path):
    (tmp_path / "cube.obj").write_text(MESH)
    return tmp_path / "cube.obj"


def baked(tool, mesh):
    if tool == "solid":
        return texcore.solid(COLOUR, (32, 32, 32), mesh=mesh, atlas=SIDE, companions=MAPS)
    return texcore.expand(texcore.Compaction(COLOUR, COLOUR * 0, companions=MAPS), np.zeros((SIDE, SIDE, 3)), mesh=mesh)


@pytest.mark.parametrize("tool", ["solid", "expand"])
def test_no_seam_shows_and_the_islands_are_padded(tool, mesh):
    colour, normal, height, _ = baked(tool, mesh)
    red = colour[..., 0].astype(float)
    one_side, other_side = (ndimage.map_coordinates(red, places.T, order=1) for places in SEAMS)
    inside = ndimage.binary_erosion(ON_ISLANDS, iterations=2)
    assert np.abs(one_side - other_side).mean() < 0.7 * np.abs(np.gradient(red)[0])[inside].mean()
    assert red[inside].std() > 0.7 * COLOUR[..., 0].std()
    assert red.min() >= COLOUR[..., 0].min() - 10.0
    assert correlation(red[inside], height[inside]) > 0.9
    assert agreement(normal, height, within=inside) > 0.8
    assert stray_share(normal) == 0


def test_the_painted_control_is_an_atlas_too(mesh):
    dark, light = (np.random.default_rng(0).normal(mean, 0.02, (32, 16)) for mean in (0.2, 0.8))
    swatch = texcore.Compaction(np.hstack([dark, light]), np.hstack([dark > 1, light > 0]).astype(float))
    control = np.indices((SIDE, SIDE))[0] >= SIDE / 2
    atlas = texcore.expand(swatch, control * 1.0, mesh=mesh)
    inside = ndimage.binary_erosion(ON_ISLANDS, iterations=10)
    assert ((atlas > 0.5) == control)[inside].mean() > 0.98


def test_what_cannot_be_baked_is_refused(mesh, tmp_path):
    with pytest.raises(texcore.InputError, match=r"“normal” holds normals.*named as its height"):
        texcore.solid(COLOUR, (8, 8, 8), mesh=mesh, companions={"normal": MAPS["normal"]})
    with pytest.raises(texcore.InputError, match="mesh cannot be used with"):
        texcore.expand(texcore.Compaction(COLOUR, COLOUR), COLOUR, mesh=mesh, tileable=True)
    (tmp_path / "floor.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 4 0\nvt 0 4\nf 1/1 2/2 3/3\n")
    with pytest.raises(texcore.InputError, match="UVs that repeat its texture"):
        texcore.solid(COLOUR, (8, 8, 8), mesh=tmp_path / "floor.obj")
