import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.scenes import photo, with_alpha

from texcore.engines import constrained
from texcore.engines.constrained import expansion, push_relabel, solve
from texcore.engines.constrained.locations import Locations
from texcore.engines.constrained.problem import DUMMY, Labels
from texcore.engines.constrained.search import LabelSearch
from texcore.imaging.min_cut import minimum_cut

SEEDS = st.integers(0, 10**6)


def random_problem(rng, shape, side=12, radius=1):
    def pictures(*size):
        return rng.integers(0, 256, (*size, 4), np.uint8)

    usable = np.ones((side, side), bool)
    weights = np.float32([0.004, 0.001])
    return constrained.Problem(
        pictures(side, side), usable, pictures(2, side, side), pictures(2, *shape), weights, radius
    )


def shifted(labels):
    return (np.dstack(np.indices(labels.shape[:2])) + labels).astype(np.int32)


def energy_of(problem, origins):
    return constrained.energy(problem, constrained.labeling_of(problem, origins))


def expand(problem, labeling, window, label):
    ends = [[[side.start for side in window], [side.stop for side in window]]]
    return expansion.expand_labels(problem, labeling, np.array(ends), Labels(np.array([[label]]), np.array([1])))[0]


def reference_energy(problem, labels):
    """Equation 6, for labels that stay clear of the source's edges."""
    source = problem.source.astype(float)
    total = 0.0
    radius = problem.radius
    for pixel in np.ndindex(problem.shape):
        for step in itertools.product(range(-radius, radius + 1), repeat=2):
            near = np.clip(np.add(pixel, step), 0, np.subtract(problem.shape, 1))
            gaps = problem.constraints[:, *near].astype(float) - problem.mapped[:, *(near + labels[pixel])]
            total += problem.weights @ (gaps**2).sum(axis=1) / (2 * radius + 1) ** 2
        for other in ((pixel[0] + 1, pixel[1]), (pixel[0], pixel[1] + 1)):
            if other[0] < problem.shape[0] and other[1] < problem.shape[1]:
                for at in (pixel, other):
                    total += np.linalg.norm(source[*(at + labels[pixel])] - source[*(at + labels[other])])
    return total


@given(SEEDS)
def test_the_energy_is_the_papers(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, (4, 5))
    labels = rng.integers(1, 4, (4, 5, 2))
    assert energy_of(problem, shifted(labels)) == pytest.approx(reference_energy(problem, labels), rel=1e-5)


@given(SEEDS, st.integers(1, 3), st.booleans())
def test_long_runs_of_one_label_cost_what_their_pixels_do(seed, radius, is_uneven):
    """Those are compared several pixels at a time."""
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, (9, 40), side=50, radius=radius)
    emphasis = rng.random(problem.shape if is_uneven else (1, 1), np.float32)
    labels = np.repeat(rng.integers(0, 10, (9, 3, 2)), (5, 21, 14), axis=1)
    expected = np.zeros(problem.shape)
    for step in itertools.product(range(-radius, radius + 1), repeat=2):
        near = np.clip(shifted(np.zeros_like(labels) + step), 0, np.subtract(problem.shape, 1)).transpose(2, 0, 1)
        gaps = problem.constraints[:, *near].astype(float) - problem.mapped[:, *(near + labels.transpose(2, 0, 1))]
        expected += np.einsum("k,kyxl->yx", problem.weights, gaps**2) * np.broadcast_to(emphasis, problem.shape)[*near]
    labeling = constrained.labeling_of(problem._replace(emphasis=emphasis), shifted(labels))
    np.testing.assert_allclose(labeling.agreement, expected / (2 * radius + 1) ** 2, rtol=1e-4)


@given(SEEDS, st.integers(1, 30), st.integers(1, 30), st.sampled_from([1, 5, 500]))
def test_push_relabel_finds_the_cut_that_search_trees_do(seed, rows, columns, largest):
    rng = np.random.default_rng(seed)
    network = push_relabel.Network.around(rows, columns)
    nodes = np.arange(len(network.excess)).reshape(rows + 2, -1)[1:-1, :-1]
    network.excess[nodes] = rng.integers(-largest, largest + 1, nodes.shape)
    pairs = {push_relabel.RIGHT: (nodes[:, :-1], nodes[:, 1:]), push_relabel.DOWN: (nodes[:-1], nodes[1:])}
    for direction, (first, second) in pairs.items():
        network.residuals[direction, first] = network.residuals[direction ^ 1, second] = rng.integers(0, 9, first.shape)
    ends = np.hstack([np.reshape(pair, (2, -1)) for pair in pairs.values()]).astype(np.uint32)
    capacities = np.concatenate([network.residuals[way, pair[0]].ravel() for way, pair in pairs.items()])
    most = np.maximum(-network.excess, 0).sum()
    expected = minimum_cut(network.excess.astype(float), ends, capacities.astype(float))
    assert push_relabel.saturate(network) == most - expected.flow
    np.testing.assert_array_equal(network.heights < push_relabel.CUT_OFF, expected.chosen)


@given(SEEDS, st.sampled_from([1, 2, 3, 5, 12, 16]))
def test_no_expansion_changes_what_another_of_its_wave_reads(seed, side):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, (70, 150))
    labeling = constrained.labeling_of(problem, rng.integers(0, 12, (70, 150, 2), np.int32))
    locations = Locations(problem, labeling, side)
    waves = locations.worst()
    assert max(map(len, waves)) > 1
    for wave in waves:
        readers = np.zeros(problem.shape, int)
        windows = locations.windows(wave)
        for (top, left), (bottom, right) in windows:
            readers[max(top - 1, 0) : bottom + 1, max(left - 1, 0) : right + 1] += 1
        assert all(readers[top:bottom, left:right].max() == 1 for (top, left), (bottom, right) in windows)


@given(SEEDS, st.sampled_from([(3, 3), (2, 4)]), st.booleans())
def test_an_expansion_is_the_best_of_all_subsets(seed, shape, is_whole):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, shape)
    labels = rng.integers(1, 3, (*shape, 2))
    label = rng.integers(1, 6, 2)
    window = slice(0, shape[0]), slice(0 if is_whole else 1, shape[1])
    energies = []
    for takes in itertools.product((False, True), repeat=labels[window][..., 0].size):
        trial = labels.copy()
        trial[window][np.reshape(takes, trial[window].shape[:2])] = label
        energies.append(energy_of(problem, shifted(trial)))
    labeling = constrained.labeling_of(problem, shifted(labels))
    gain = expand(problem, labeling, window, label)
    assert energy_of(problem, labeling.origins) == pytest.approx(min(energies), rel=1e-5)
    assert gain == pytest.approx(energies[0] - min(energies), abs=0.05)


@given(SEEDS)
def test_no_step_raises_the_energy_even_at_the_sources_edges(seed):
    """There the seam cost is no metric, and edges are not regular."""
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, (6, 6), side=7)
    labeling = constrained.labeling_of(problem, rng.integers(0, 7, (6, 6, 2), np.int32))
    for label in rng.integers(-4, 5, (20, 2)):
        before = constrained.energy(problem, labeling)
        gain = expand(problem, labeling, (slice(0, 6), slice(0, 6)), label)
        assert energy_of(problem, labeling.origins) <= before - gain + 0.05


@pytest.mark.parametrize("known_rows", [8, 3])
def test_the_search_ranks_labels_by_sums_of_squared_differences(known_rows):
    """Equation 8. Each label is the cheapest that lies half a neighbourhood from all the earlier ones."""
    rng = np.random.default_rng(0)
    problem = random_problem(rng, (8, 8), side=30)
    origins = shifted(np.zeros((8, 8, 2), int))
    origins[known_rows:] = DUMMY
    costs = np.empty((23, 23))
    for y, x in np.ndindex(costs.shape):
        gaps = problem.mapped[:, y : y + 8, x : x + 8] - problem.constraints.astype(float)
        seams = problem.source[y : y + known_rows, x : x + 8] - problem.source[:known_rows, :8].astype(float)
        costs[y, x] = problem.weights @ (gaps**2).sum(axis=(1, 2, 3)) + 0.012 * (seams**2).sum()
    labels = LabelSearch(problem, 8, rng).best_labels(origins, np.zeros((1, 2), int), 15, np.zeros(1))
    assert labels.counts[0] == 15
    for y, x in labels.shifts[0]:
        assert costs[y, x] == costs.min()
        costs[max(y - 3, 0) : y + 4, max(x - 3, 0) : x + 4] = np.inf


def test_it_finds_a_perfect_copy_and_then_stops(monkeypatch):
    source = with_alpha(photo(60, 60))
    visits = []
    problem = constrained.Problem(
        source, np.ones((60, 60), bool), source[None], source[None, 10:42, 20:52].copy(), np.float32([0.1]), 1
    )
    monkeypatch.setattr(
        solve, "expand_labels", lambda *given: visits.extend(given[2]) or expansion.expand_labels(*given)
    )
    origins = constrained.synthesize(problem, constrained.Settings(coarsest_visits=30), np.random.default_rng(0))
    np.testing.assert_array_equal(origins, shifted(np.full((32, 32, 2), (10, 20))))
    assert 0 < len(visits) < 30 * 4 / 2
