import numpy as np
import pytest
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from support.scenes import box_mask, photo

from texcore.imaging import blending
from texcore.imaging.blending import Hint, Mosaic, blend
from texcore.imaging.masks import coordinates_of
from texcore.imaging.matching.features import fit_projection, project
from texcore.imaging.matching.source_atlas import MIRROR, chart, similarity, transformed
from texcore.imaging.pixels import Picture
from texcore.imaging.pyramids import double, fill_smoothly
from texcore.imaging.tone_curve import ToneCurve


@pytest.mark.parametrize("screening", [0.02, 0.5])
def test_blending_solves_the_screened_poisson_equation(screening):
    rng = np.random.default_rng(0)
    image, source = rng.random((2, 30, 40, 5), np.float32)
    hole = box_mask(image.shape, 5, 5, 20, 30)
    hint = rng.normal(0, 0.1, (600, 5)).astype(np.float32)
    pixels = coordinates_of(hole)
    second = [sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side)) for side in (20, 30)]
    operator = sparse.kronsum(second[1], second[0]) + screening * sparse.eye(600)
    rim = ndimage.convolve(
        (image - source) * ~hole[..., None], np.float32([[0, 1, 0], [1, 0, 1], [0, 1, 0]])[..., None]
    )
    expected = source[hole] + spsolve(operator.tocsc(), rim[hole] + screening * hint)
    blended = blend(image, source, np.ones((30, 40), bool), Mosaic(pixels, pixels), Hint(hint), screening)
    np.testing.assert_allclose(blended, expected, atol=0.02)  # of mismatches up to 1


def test_a_step_between_two_copies_is_smoothed_away():
    source = np.repeat(np.float32([0.3, 0.7]), 40)[None, :, None].repeat(20, axis=0)
    pixels = coordinates_of(np.ones((20, 40), bool))
    origins = pixels + np.where(pixels[:, 1:] < 20, 0, np.int32([0, 40])).astype(np.int32)
    image, hint = np.zeros((20, 40, 1), np.float32), Hint(np.zeros((800, 1), np.float32))
    row = blend(image, source, np.ones((20, 80), bool), Mosaic(pixels, origins), hint, 0.03)[400:440, 0]
    assert np.abs(np.diff(row)).max() < 0.04
    assert row[[0, -1]] == pytest.approx([0.3, 0.7], abs=0.02)


def test_blending_keeps_within_a_hints_tolerances():
    pixels = coordinates_of(np.pad(np.ones((10, 10), bool), 5))
    image, source = np.ones((20, 20, 2), np.float32), np.zeros((20, 20, 2), np.float32)
    changes, tolerances = np.full((100, 2), 0.25, np.float32), np.linspace(0, 2, 100, dtype=np.float32)
    free, held = (
        blend(image, source, np.ones((20, 20), bool), Mosaic(pixels, pixels), Hint(changes, each), 0.05) - changes
        for each in (None, tolerances)
    )
    np.testing.assert_allclose(np.hypot(*held.T), np.minimum(np.hypot(*free.T), tolerances), atol=1e-6)


def test_doubling_is_bilinear():
    image = np.random.default_rng(0).random((7, 9, 2), np.float32)
    expected = ndimage.zoom(image, (2, 2, 1), order=1, mode="nearest", grid_mode=True)
    np.testing.assert_allclose(double(image, (13, 18)), expected[:13], atol=1e-6)


def test_a_smooth_fill_keeps_what_is_known_and_stays_between():
    image = photo().astype(np.float32)
    known = ~box_mask((160, 200))
    filled = fill_smoothly(np.where(known[..., None], image, np.nan), known)
    np.testing.assert_array_equal(filled[known], image[known])
    assert image.min() < filled[~known].min() < filled[~known].max() < image.max()


def test_differences_of_features_lead_back_to_colours():
    image = photo() / np.float32(255)
    projection = fit_projection(image.reshape(-1, 3), chroma=1.5)
    features = project(image, projection).astype(float)
    np.testing.assert_allclose((features - features[0, 0]) @ projection.backward, image - image[0, 0], atol=0.01)


def test_the_tone_curve_is_undone_exactly():
    colours = np.random.default_rng(0).lognormal(0, 3, (25, 20, 3)).astype(np.float32)
    tone = ToneCurve.of(Picture.of(colours, "image"), colours, np.ones((25, 20), bool))
    changed = colours.copy()
    tone.compress(changed)
    assert changed.max() == pytest.approx(1)
    tone.restore(changed)
    np.testing.assert_allclose(changed, colours, rtol=1e-4)


@pytest.mark.parametrize(
    "matrix", [MIRROR, *(similarity(degrees=angle) for angle in (90, 180, -25)), similarity(scale=1.25)]
)
def test_a_transformed_chart_knows_where_its_pixels_came_from(matrix):
    coordinates = np.dstack(np.mgrid[:40, :60]).astype(np.float32)
    usable = ~box_mask((40, 60), 10, 10, 5, 5)
    atlas = transformed(chart(np.where(usable[..., None], coordinates, np.float32(1000)), usable), matrix)
    y, x = np.nonzero(atlas.usable)
    assert len(y) > 1200
    np.testing.assert_allclose(
        atlas.pixels[y, x], atlas.to_target[y, :2] + atlas.to_target[y, 2:] * x[:, None], atol=1.01
    )


def test_a_mosaic_that_is_relaxed_in_bands_shows_none(monkeypatch):
    rng = np.random.default_rng(0)
    image, source = rng.random((2, 90, 70, 3), np.float32)
    pixels = np.argwhere(np.pad(np.ones((80, 60), bool), 5)).astype(np.int32)
    given = image, source + 1, np.ones((90, 70), bool), Mosaic(pixels, pixels), None, 0.05
    whole = blend(*given)
    monkeypatch.setattr(blending, "_CHUNK", 400)
    assert len(blending._bands(len(pixels), 70)) == 12
    np.testing.assert_allclose(blend(*given), whole, atol=0.02)
