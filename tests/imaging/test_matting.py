import numpy as np
import pytest
from support.scenes import GREEN, RED, noise

from texcore.imaging.appearance import Appearance
from texcore.imaging.boxes import whole
from texcore.imaging.matting import Rough, matte
from texcore.imaging.pixels import Picture

SHAPE = (240, 240)
DISC = np.hypot(*np.indices(SHAPE) - 117) < 70
COARSE = DISC[4::8, 4::8]


def covered(picture):
    rough = Rough.of_mask(whole(SHAPE), COARSE)
    return matte(Appearance.of(Picture.of(picture, "image")), rough).seen_in(whole(SHAPE)) > 127


def test_the_edge_moves_to_the_pictures_own():
    picture = np.where(DISC[..., None], noise(RED, SHAPE), noise(GREEN, SHAPE))
    blocky = COARSE.repeat(8, axis=0).repeat(8, axis=1)
    assert (covered(picture) ^ DISC).sum() < 0.1 * (blocky ^ DISC).sum()


def test_where_colours_say_nothing_the_coarse_mask_stands():
    found = covered(noise(GREEN, SHAPE))
    assert found.sum() == pytest.approx(DISC.sum(), rel=0.03)
    assert np.mean(found[4::8, 4::8] != COARSE) < 0.01
