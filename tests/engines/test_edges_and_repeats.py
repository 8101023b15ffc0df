"""The measurements behind the proposals, against drawn geometry and plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from support.built_scenes import drawn, oval, windows

from texcore.engines import edges, plain, repeats
from texcore.engines.edges.paths import find_edges
from texcore.engines.repeats.cells import Frame
from texcore.engines.repeats.finding import find_repeats
from texcore.engines.repeats.warps import inverted
from texcore.imaging.priors.prior import Prior
from texcore.imaging.priors.proposals import Blocks
from texcore.imaging.priors.scenes import halved, scene_of, separate_holes
from texcore.imaging.priors.spreading import spread


def scene(grey, hole):
    return scene_of(np.dstack([grey, *np.full((3, *grey.shape), 128, np.uint8)]), ~hole)


@given(st.floats(0, np.pi), st.floats(-30, 30))
def test_a_straight_edge_is_joined_to_a_fraction_of_a_pixel(angle, offset):
    def away(y, x):
        return (y - 150) * np.cos(angle) - (x - 200) * np.sin(angle) - offset

    found = find_edges(scene(drawn(lambda y, x: np.where(away(y, x) > 0, 170.0, 90.0)), oval()), edges.Settings())
    [path] = found.paths[found.paths["is_joined"]]
    along = np.array([0, path["length"]])
    assert np.abs(away(path["y"] + along * path["down"], path["x"] + along * path["across"])).max() < 0.3
    assert abs(path["bend"]) * path["length"] / 4 < 0.3


def test_a_gradient_has_no_edges():
    gradient = drawn(lambda y, x: np.clip(2 * (x - 140), 0, 255), grain=0)
    assert not len(find_edges(scene(gradient, oval(40, 40)), edges.Settings()).paths)


@pytest.mark.parametrize(("period", "ends_that_resume"), [(80, 2), (10**4, 0)])
def test_the_evidence_says_if_an_edge_ends_and_begins_again(period, ends_that_resume):
    """A bar runs through the hole, alone or as one of a row."""
    bars = drawn(lambda y, x: np.where((np.abs(y - 150) < 9) & ((x - 168) % period < 64), 170.0, 90.0))
    seen = scene(bars, oval(30, 12))
    [joined] = edges.propose_edges(seen, Blocks.of(seen, ring=2), edges.Settings())
    assert joined.evidence[:, -1].max() == pytest.approx(ends_that_resume)


def test_the_best_warp_takes_a_lattice_onto_itself():
    grey = windows().astype(float)
    found = find_repeats(scene(windows(), oval()), 55, repeats.Settings())
    frame: Frame = found.cells[0].frame
    pixels = np.argwhere(oval())
    places = np.column_stack([frame.places(pixels), np.ones(len(pixels))])
    for warp in (found.warps[0], inverted(found.warps)[0]):
        moved = places @ warp.T
        seen = ndimage.map_coordinates(grey, frame.pixels(moved[:, :2] / moved[:, 2:]).T, order=1)
        assert np.abs(seen - grey[oval()]).mean() < 8


def test_a_halved_scene_is_filtered_over_its_known_pixels():
    grey, known = windows().astype(float), ~oval() * 1.0
    total, weight = (
        ndimage.correlate(each, np.outer(*[[1, 3, 3, 1]] * 2), mode="nearest", origin=-1)[::2, ::2]
        for each in (grey * known, known)
    )
    expected = np.where(weight > 0.8 * 64, total / np.maximum(weight, 1), 0)
    np.testing.assert_allclose(halved(scene(windows(), oval())).pixels[..., 0], expected, atol=0.51)


def test_holes_are_separated_with_the_deepest_first():
    small, large = oval(12, 12, (40, 50)), oval(50, 30, (200, 300))
    (first, depth), (second, _) = separate_holes(scene(windows(), small | large))
    assert [first.box, second.box] == [ndimage.find_objects(each.view(np.uint8))[0] for each in (large, small)]
    assert depth == pytest.approx(30, abs=4)


def test_spreading_weights_by_the_inverse_cube():
    places, values, weights, nodes = (
        np.random.default_rng(0).random(shape) for shape in ((40, 2), (40, 11), (40, 11), (9, 2))
    )
    nearness = (((nodes[:, None] - places) ** 2).sum(axis=2) + 0.01) ** -1.5
    np.testing.assert_allclose(
        spread(places, values, weights, nodes, 0.1), nearness @ (values * weights) / (nearness @ weights), rtol=1e-4
    )


def test_a_prior_keeps_its_place_when_it_is_halved_or_looked_up():
    values = np.random.default_rng(0).random((5, 7, 4), np.float32)
    whole = np.pad(values, ((3, 0), (1, 0), (0, 0)))
    prior = Prior(values, (3, 1), level=0)
    half = prior.halved()
    np.testing.assert_allclose(half.values, whole.reshape(4, 2, 4, 2, 4).mean(axis=(1, 3))[half.box], rtol=1e-5)
    np.testing.assert_array_equal(prior.seen_from(Prior(whole, (0, 0), level=0)), whole)
    np.testing.assert_array_equal(prior._replace(level=1).at(np.array([[9, 6], [0, 99]])), values[[1, 0], [2, -1]])


def in_blocks(picture, blocks):
    padded = np.pad(picture, (0, 8))
    return np.array([padded[y : y + 8, x : x + 8] for y, x in blocks.corners])


def test_a_coarse_picture_is_cut_into_blocks_as_bilinear_enlarging_gives_it():
    blocks = Blocks.of(scene(windows(), oval()), ring=6)
    np.testing.assert_array_equal(blocks.hole, in_blocks(oval(), blocks))
    assert blocks.hole.sum() == oval().sum()
    coarse = np.random.default_rng(0).uniform(0, 255, (75, 100))
    values = np.float32(np.dstack([coarse, coarse, coarse, np.ones_like(coarse)]) / 2)
    pixels = blocks.proposal("start", Prior(values, (0, 0), level=2), []).pixels
    expected = ndimage.zoom(coarse, 4, order=1, mode="nearest", grid_mode=True)
    np.testing.assert_allclose(pixels[..., 0], in_blocks(expected, blocks), atol=0.51)
    np.testing.assert_allclose(pixels[..., 3], 127.5, atol=0.51)


@pytest.mark.parametrize(
    ("propose", "hole"), [(plain.propose_membrane, oval()), (plain.propose_slope, np.indices((300, 400))[1] >= 368)]
)
def test_a_gradient_goes_on_across_a_hole_and_beyond_the_picture(propose, hole):
    gradient = drawn(lambda y, x: 60 + x / 3, grain=0)
    blocks = Blocks.of(scene(gradient, hole), ring=8)
    [proposal] = propose(scene(gradient, hole), blocks)
    errors = proposal.pixels[..., 0] - in_blocks(gradient, blocks).astype(float)
    assert np.abs(errors[blocks.hole]).max() <= 3


def test_a_repeat_is_drawn_in_the_colours_of_the_rim():
    lit = np.uint8(windows() + np.arange(400) / 8)
    blocks = Blocks.of(scene(lit, oval()), ring=8)
    best = repeats.propose_repeats(scene(lit, oval()), blocks, repeats.Settings())[0]
    is_drawn = blocks.hole & (best.pixels[..., 3] > 0)
    errors = (best.pixels[..., 0] - in_blocks(lit, blocks).astype(float))[is_drawn]
    assert is_drawn.sum() > 0.9 * oval().sum()
    assert np.abs(errors).mean() < 7
    assert abs(errors.mean()) < 1.5
