import numpy as np
import pytest
from scipy.spatial import KDTree
from support.scenes import noise, photo
from support.texture_faults import pixel_art

from texcore.imaging.analysis.palettes import Palette
from texcore.imaging.pixels import Picture


def palette_of(picture):
    return Palette.of(Picture.of(picture, "picture"), [(np.atleast_3d(picture), np.ones(picture.shape[:2], bool))])


def test_the_nearest_colours_agree_with_a_tree():
    palette = palette_of(pixel_art(photo(), (40, 50), colours=40))
    entries = palette.colours.pixels[0]
    distances = np.linalg.norm(palette.nearest(photo()) - photo().astype(float), axis=2)
    np.testing.assert_allclose(distances, KDTree(entries).query(photo())[0], atol=1e-3)


@pytest.mark.parametrize("picture", [photo(), photo()[..., 1], noise(200, spread=2)[..., 0]])
def test_a_continuous_tone_is_no_palette(picture):
    assert palette_of(picture) is None
