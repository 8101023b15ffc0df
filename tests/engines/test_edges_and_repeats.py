"""The measurements behind the priors, against drawn geometry and plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from support.built_scenes import drawn, oval, windows

from texcore.engines import edges, plain, repeats
from texcore.engines.repeats.cells import Frame
from texcore.engines.repeats.finding import find_repeats
from texcore.engines.repeats.warps import inverted
from texcore.imaging.priors.networks import Network
from texcore.imaging.priors.prior import Prior, overlaid
from texcore.imaging.priors.scenes import halved, scene_of, separate_holes
from texcore.imaging.priors.spreading import spread


def scene(grey, hole):
    return scene_of(np.dstack([grey, *np.full((3, *grey.shape), 128, np.uint8)]), ~hole)


@given(st.floats(0, np.pi), st.floats(-30, 30))
def test_a_straight_edge_is_joined_to_a_fraction_of_a_pixel(angle, offset):
    def away(y, x):
        return (y - 150) * np.cos(angle) - (x - 200) * np.sin(angle) - offset

    found = edges.survey(scene(drawn(lambda y, x: np.where(away(y, x) > 0, 170.0, 90.0)), oval()), edges.Settings())
    [path] = found.edges[0].paths[found.edges[0].paths["is_joined"]]
    along = np.array([0, path["length"]])
    assert np.abs(away(path["y"] + along * path["down"], path["x"] + along * path["across"])).max() < 0.3
    assert abs(path["bend"]) * path["length"] / 4 < 0.3


def test_a_gradient_has_no_edges():
    found = edges.survey(
        scene(drawn(lambda y, x: np.clip(2 * (x - 140), 0, 255), grain=0), oval(40, 40)), edges.Settings()
    )
    assert not any(len(each.paths) for each in found.edges)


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


def test_a_network_is_a_rectified_layer_and_a_sum():
    network = Network({"constant": (1, -1), "feature": (0, 2)}, ((0.5, 3),))
    np.testing.assert_allclose(network.predict({"feature": np.array([0, 2.0])}), [[0.5], [9.5]])


def test_priors_keep_their_places_when_halved_and_overlaid():
    values = np.random.default_rng(0).random((5, 7, 4), np.float32)
    whole = np.pad(values, ((3, 0), (1, 0), (0, 0)))
    prior = Prior(values, (3, 1), level=0, finest=0)
    half = prior.halved()
    np.testing.assert_allclose(half.values, whole.reshape(4, 2, 4, 2, 4).mean(axis=(1, 3))[half.box], rtol=1e-5)
    ground = Prior(np.ones((8, 8, 4), np.float32), (0, 0), level=0, finest=0)
    np.testing.assert_array_equal(prior.seen_from(ground), whole)
    np.testing.assert_allclose(overlaid([prior, ground]).values, whole + 1 - whole[..., -1:], rtol=1e-5)


def test_a_gradient_goes_on_across_a_hole_with_a_plain_rim_and_noise_does_not():
    gradient = drawn(lambda y, x: 80 + x / 4, grain=0)
    [prior] = plain.continue_plain(scene(gradient, oval()), plain.Settings())
    side = 1 << prior.level
    middles = (np.arange(prior.box[1].start, prior.box[1].stop) + 0.5) * side
    assert prior.values[..., -1].min() == 1
    assert np.abs(prior.values[..., 0] - (80 + middles / 4)).max() < 1.5
    noise = np.random.default_rng(0).integers(0, 256, gradient.shape, np.uint8)
    assert plain.continue_plain(scene(noise, oval()), plain.Settings()) == []
