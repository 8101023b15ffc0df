import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.scenes import noise, with_alpha

from texcore.engines import multisource
from texcore.engines.multisource import update
from texcore.engines.multisource.search import Shortlists, SourceSearch
from texcore.engines.multisource.state import Output
from texcore.imaging.matching.neighbourhoods import index_exemplar, origins_at

PLAIN = multisource.Settings().plain()


def source_of(picture):
    return multisource.Source(with_alpha(picture), np.ones(picture.shape[:2], bool), np.ones((5, 5), bool))


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_equation_1_never_rises_within_a_pixels_iterations(seed, sources):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 256, (sources, 50, 1, 1), np.uint8)
    output = Output.of(np.zeros(weights.shape, np.int32), weights, (False,) * 3)
    output.pixels[...] = rng.integers(0, 256, output.pixels.shape)
    shortlists = Shortlists.allocate(50, sources)
    shortlists.positions[...] = np.arange(4)
    shortlists.values[...] = rng.integers(0, 256, shortlists.values.shape)
    shortlists.costs[...] = rng.uniform(0, 3000, shortlists.costs.shape)
    energies = update.minimise(output, np.arange(50).repeat(4).reshape(50, 4), shortlists, correlation=1.0)
    assert (np.diff(energies, axis=1) <= 0.05).all()

    chosen = (np.arange(50)[:, None], np.arange(sources), output.matches.T)
    shares = weights[:, :, 0, 0].T / 1.0
    shares /= shares.sum(axis=1, keepdims=True)
    mean = (shortlists.values[chosen] * shares[..., None]).sum(axis=1)
    terms = shortlists.costs[chosen] + ((shortlists.values[chosen] - mean[:, None]) ** 2).sum(axis=2)
    energy = (shares * terms).sum(axis=1)
    np.testing.assert_allclose(output.pixels[:, 0, 0], mean, atol=0.51)
    np.testing.assert_allclose(energies[:, -1], energy, rtol=1e-3, atol=0.1)


@pytest.mark.parametrize(
    "footprint", [np.ones((3, 3)), np.ones((3, 5)), np.eye(5)[::-1]], ids=["square", "wide", "slanted"]
)
def test_one_source_is_plain_synthesis(footprint):
    """Each pixel of the last lattice becomes a copy of the pixel whose neighbourhood is nearest its own."""
    features = with_alpha(noise(128, (20, 20), 40))
    around = footprint.astype(np.int16)
    around[len(around) // 2 % 2 :: 2, around.shape[1] // 2 % 2 :: 2] = 0  # no tap on the pixel's own lattice
    exemplar = index_exemplar(features, np.ones((20, 20), bool), around)
    output = Output.of(np.full((1, 12, 12, 1), exemplar.indexed[0]), np.ones((1, 12, 12, 1), np.uint8), (True,) * 3)
    output.pixels[:, :, 0] = start = with_alpha(noise(128, (12, 12), 40, seed=2))
    search = SourceSearch(
        source=0,
        exemplar=exemplar,
        axes=(0, 1),
        is_exhaustive=True,
        uses_tree=False,
        probes=0,
        coherence_weight=1.0,
        penalties=np.ones(exemplar.allowed.size, np.float32),
        key=0,
    )
    update.update_all_pixels(output, [search], correlation=1.0)
    result = output.pixels[:, :, 0].astype(int)
    rows, columns = np.moveaxis(origins_at(exemplar, output.matches[0].reshape(12, 12)), 2, 0)
    np.testing.assert_array_equal(result, features[rows, columns])

    taps = np.argwhere(around) - np.array(around.shape) // 2
    ys, xs = origins_at(exemplar, exemplar.indexed).T
    padded = np.pad(features, ((2, 2), (2, 2), (0, 0)), "symmetric").astype(int)
    agreeing = []
    for y, x in np.ndindex(6, 6):
        y, x = 2 * y + 1, 2 * x
        costs = sum(
            ((padded[ys + dy + 2, xs + dx + 2] - result[(y + dy) % 12, (x + dx) % 12]) ** 2).sum(1) for dy, dx in taps
        )
        shortlist = np.argsort(costs)[:4]
        colours = features[ys, xs][shortlist].astype(int)
        value = start[y, x]
        for _ in range(update.ITERATIONS):
            value = colours[(costs[shortlist] + ((colours - value) ** 2).sum(axis=1)).argmin()]
        agreeing.append(np.array_equal(value, result[y, x]))
    assert np.mean(agreeing) > 0.95


def mixed(sources, weights, wraps, settings):
    return multisource.synthesize(sources, weights, (wraps,) * 3, settings, np.random.default_rng(0))


def test_a_source_without_weight_has_no_effect():
    weights = np.uint8([255, 0])[:, None, None, None] * np.ones((2, 40, 40, 1), np.uint8)
    counted = source_of(noise(128, (40, 40)))
    ignored = [source_of(noise(mean, (40, 40), 30, 1)) for mean in (30, 200)]
    first, second = (mixed([counted, each], weights, False, PLAIN) for each in ignored)
    np.testing.assert_array_equal(first.origins[0], second.origins[0])


def test_the_fast_search_is_nearly_as_good_as_the_exhaustive():
    sources = [source_of(noise(128, (40, 40), 30, seed)) for seed in (0, 1)]
    weights = np.ones((2, 32, 32, 1), np.uint8)
    settings = PLAIN._replace(fine_levels=0, finest_passes=2)
    fast = mixed(sources, weights, True, settings).energy
    full = mixed(sources, weights, True, settings._replace(is_exhaustive=True)).energy
    assert 0.8 * full < fast < 1.3 * full
