import numpy as np
import pytest
from scipy import ndimage
from support.texture_faults import at_a_slant, brick_wall

from texcore.imaging.pixels import Picture
from texcore.pipelines.textures.perspective import frontal_view
from texcore.pipelines.textures.warping import warped, warped_plane


@pytest.mark.parametrize("slant", [(0, 0), (0.15, 0), (-0.1, 0.12)])
def test_the_slant_of_a_wall_is_found(slant):
    seen = at_a_slant(brick_wall((400, 400)), 200, slant).mean(axis=2, dtype=np.float32)
    found = frontal_view(seen, np.ones(seen.shape, bool))[2, :2] * max(seen.shape) / 2
    np.testing.assert_allclose(found, np.negative(slant), atol=0.012)


def test_warping_agrees_with_scipy():
    plane = ndimage.gaussian_filter(np.random.default_rng(0).random((60, 80), np.float32), 3)
    matrix = np.array([(0.8, 0.1, 5), (-0.05, 0.9, 8), (0.002, -0.001, 1)])
    places = np.tensordot(matrix, [*(np.indices((40, 50)) + 0.5), np.ones((40, 50))], 1)
    expected = ndimage.map_coordinates(plane, places[:2] / places[2] - 0.5)
    np.testing.assert_allclose(warped_plane(plane, matrix, (40, 50)), expected, atol=0.004)
    for channels in ([plane] * 3, [plane, plane, 1 - plane]):
        seen = warped(Picture.of(np.dstack(channels), "sample"), matrix, (40, 50)).pixels
        np.testing.assert_allclose(seen[..., 1], expected, atol=0.004)
        np.testing.assert_allclose(seen[..., 2], expected if channels[2] is plane else 1 - expected, atol=0.004)
