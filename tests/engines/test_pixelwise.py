import numba
import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from support.scenes import box_mask, photo, with_alpha

from texcore.engines import pixelwise
from texcore.engines.pixelwise.distance import Input, Metric, Neighbours, Output
from texcore.engines.pixelwise.entropy import distance_weights, measure_information, priority_weights, set_numbers
from texcore.engines.pixelwise.frontier import start_frontier, take_first
from texcore.engines.pixelwise.search import PixelSearch, fill_location

SOURCE = with_alpha(photo(40, 50), 0)
EVERYWHERE = np.ones((40, 50), bool)
NO_WRAP = (False, False)


def barcode():
    """Figure 1: a pixel is fixed by those above and below it, and free of those beside it."""
    bars = np.random.default_rng(0).integers(0, 256, (1, 300, 1), np.uint8)
    return with_alpha(bars.repeat(100, axis=0).repeat(3, axis=2), 0)


def test_the_rare_pixels_of_a_sparse_texture_give_priority_in_every_direction():
    twigs = np.zeros((96, 96, 4), np.uint8)
    twigs[ndimage.binary_dilation(np.random.default_rng(0).random((96, 96)) < 0.004, np.eye(5, dtype=bool)), 0] = 200
    information = measure_information(twigs, twigs, np.ones((96, 96), bool))
    twig = set_numbers(np.uint8([200, 0, 0, 0]), information.bits)
    weights = priority_weights(information)[twig]
    assert information.gains[twig, 4, 4] < 0
    assert weights[4, 4] > 5 * weights[4, 2]


def test_gains_are_equations_4_and_5():
    image = with_alpha(photo(), 0)
    information = measure_information(image, image, np.ones((160, 200), bool))
    sets = set_numbers(image, information.bits)
    largest = np.bincount(sets.ravel()).argmax()
    neighbours = image[1:, :-2, :3][sets[:-1, 2:] == largest]
    expected = np.log2(image[..., :3].std(axis=(0, 1)) / neighbours.std(axis=0)).sum()
    assert information.gains[largest, 3 + 1, 3 - 2] == pytest.approx(expected, abs=0.02)


def test_weights_find_the_barcodes_direction():
    information = measure_information(barcode(), barcode(), np.ones((100, 300), bool))
    priorities, distances = priority_weights(information), distance_weights(information)
    np.testing.assert_allclose(priorities.sum(axis=(1, 2)), 1, rtol=1e-5)
    assert priorities[information.shares > 0][:, :, 3].sum(axis=1).mean() > 0.7
    assert distances[0, 3] > 100 * distances[3, 2]


def test_the_frontier_holds_equation_7_in_order():
    rng = np.random.default_rng(0)
    hole = box_mask((20, 24), 0, 6, 12, 13)
    sets = rng.integers(0, 3, (20, 24))
    weights = rng.random((3, 7, 7), np.float32)
    average = rng.random((7, 7), np.float32)
    frontier = start_frontier(sets, hole, weights, average, NO_WRAP)
    expected = ndimage.convolve(np.zeros((20, 24)), average, mode="constant", cval=1)
    for number in range(3):
        expected += ndimage.convolve(((sets == number) & ~hole) * 1.0, weights[number], mode="constant")
    np.testing.assert_allclose(frontier.priorities.reshape(20, 24), expected * hole, atol=1e-4)
    take = numba.njit(lambda frontier: take_first(frontier))
    taken = [frontier.priorities[take(frontier)] for _ in range(frontier.heap[0])]
    assert taken == sorted(frontier.priorities[frontier.priorities > 0], reverse=True)


@pytest.mark.parametrize("with_maps", [False, True])
def test_the_exact_search_minimises_equations_2_and_9(with_maps):
    rng = np.random.default_rng(1)
    image = with_alpha(photo()[50:57, 100:107], 0)
    hole = rng.random((7, 7)) < 0.5
    hole[3, 3] = True
    maps = pixelwise.Maps(np.roll(SOURCE, 9, axis=1), image[::-1].copy()) if with_maps else None
    metric = Metric.of(
        measure_information(SOURCE, SOURCE, EVERYWHERE),
        maps and measure_information(maps.input, SOURCE, EVERYWHERE),
        map_weight=1,
        noise=0,
        fewest_neighbours=0,
    )
    source = Input.of(SOURCE, EVERYWHERE, maps)
    output = Output.of(image, hole, NO_WRAP, maps)
    padded = np.pad(source.pixels.astype(int), ((3, 3), (3, 3), (0, 0)), "edge")
    terms = [
        ((0, 0), metric.own_weights),
        *((u, k) for u, k in zip(metric.offsets[:48], metric.weights, strict=False) if not hole[*u + 3]),
    ]
    distances = sum(
        np.abs(padded[4 + y : 44 + y, 4 + x : 54 + x] - output.pixels[3 + y, 3 + x]) @ k for (y, x), k in terms
    )
    fill_location(PixelSearch(source, metric, True, 0, Neighbours.allocate(), 0), output, 3, 3)
    assert distances[*output.origins[3, 3] - 1] == distances.min()


def mismatch(origins):
    """How far each pixel's right and lower neighbours are from those that it had in the source."""
    padded = np.pad(SOURCE.astype(float), ((0, 1), (0, 1), (0, 0)), "edge")
    y, x = np.moveaxis(origins, 2, 0)
    return (
        np.abs(padded[y, x + 1][:, :-1] - padded[y, x][:, 1:]).mean()
        + np.abs(padded[y + 1, x][:-1] - padded[y, x][1:]).mean()
    )


def grown(wrap=NO_WRAP, maps=None, **settings):
    blank = np.zeros((60, 64, 4), np.uint8)
    hole = np.ones((60, 64), bool)
    rng = np.random.default_rng(0)
    return pixelwise.resynthesize(
        blank, hole, SOURCE, EVERYWHERE, pixelwise.Settings(**settings), rng, wrap=wrap, maps=maps
    )


def test_the_fast_search_closes_most_of_the_gap_between_a_random_choice_and_the_exact_one():
    """Both fill the same locations, among pixels that came from elsewhere, so that no copy can simply go on."""
    image = with_alpha(photo()[20:100, 100:180], 0)
    hole = np.zeros((80, 80), bool)
    hole[4::8, 4::8] = True
    weights = distance_weights(measure_information(SOURCE, SOURCE, EVERYWHERE))
    weights[3, 3] = 0
    ours = sliding_window_view(image.astype(int), (7, 7), (0, 1))[1::8, 1::8].reshape(100, 4, 7, 7)
    theirs = sliding_window_view(np.pad(SOURCE.astype(int), ((3, 3), (3, 3), (0, 0)), "edge"), (7, 7), (0, 1))

    def mean_distance(**settings):
        rng = np.random.default_rng(0)
        origins = pixelwise.resynthesize(image, hole, SOURCE, EVERYWHERE, pixelwise.Settings(noise=0, **settings), rng)
        return (np.abs(theirs[*origins[hole].T] - ours) * weights).sum() / 100

    exact = mean_distance(is_exhaustive=True)
    fast = mean_distance()
    blind = mean_distance(probes=1)
    assert exact < fast < exact + (blind - exact) / 3


@pytest.mark.parametrize("order", ["entropy", "random", "inward", "outward", "down", "up", "right", "left"])
@pytest.mark.parametrize("wrap", [NO_WRAP, (True, True)])
def test_every_order_fills_every_location(order, wrap):
    origins = grown(wrap, order=order)
    assert ((origins >= 0) & (origins < (40, 50))).all()
    assert mismatch(origins) < 6


def test_the_output_follows_its_map():
    input_map, output_map = np.zeros((40, 50, 4), np.uint8), np.zeros((60, 64, 4), np.uint8)
    input_map[20:, :, 0] = output_map[:, 32:, 0] = 200
    from_lower_half = grown(maps=pixelwise.Maps(input_map, output_map))[..., 0] >= 20
    assert (from_lower_half == (output_map[..., 0] > 0)).mean() > 0.97
