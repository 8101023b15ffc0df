import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from texcore.imaging import min_cut
from texcore.tools import TOOLS
from texcore.worker.warm_up import example_arguments

SEEDS = st.integers(0, 10**6)
WITH_PYMAXFLOW = pytest.mark.skipif(min_cut.maxflow is None, reason="PyMaxflow has no wheel for this Python")


def by_fallback(function, *arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(min_cut, "maxflow", None)
        return function(*arguments, **options)


def tangle(rng, nodes):
    """Small whole numbers, so that many cuts tie. Some edges are double, and some are empty."""
    ends = rng.integers(nodes, size=(2, rng.integers(3 * nodes)), dtype=np.uint32)
    ends = ends[:, ends[0] != ends[1]]
    return rng.integers(-4, 5, nodes).astype(float), ends, rng.integers(0, 4, ends.shape[1]).astype(float)


def grid(rng, side, step):
    """Strong edges beside weak costs, so that paths are long and the trees need much repair."""
    numbers = np.arange(side * side, dtype=np.uint32).reshape(side, side)
    ends = np.hstack([[numbers[1:].flat, numbers[:-1].flat], [numbers[:, 1:].flat, numbers[:, :-1].flat]])
    costs = rng.integers(-9, 10, side * side) * (rng.random(side * side) < rng.random())
    return costs * float(step), ends, rng.integers(0, 12, ends.shape[1]) * float(step)


def cost_of(chosen, costs, ends, capacities):
    return costs[chosen].sum() + capacities[chosen[ends[0]] != chosen[ends[1]]].sum()


@settings(max_examples=150)
@given(SEEDS, st.integers(1, 8))
def test_the_cut_is_the_smallest_of_the_cheapest_sets(seed, nodes):
    graph = tangle(np.random.default_rng(seed), nodes)
    subsets = map(np.array, itertools.product((False, True), repeat=nodes))
    best = min(subsets, key=lambda chosen: (cost_of(chosen, *graph), chosen.sum()))
    for cut in (min_cut.minimum_cut(*graph), by_fallback(min_cut.minimum_cut, *graph)):
        np.testing.assert_array_equal(cut.chosen, best)
        assert cut.flow + np.minimum(graph[0], 0).sum() == cost_of(best, *graph)


@given(SEEDS, st.integers(2, 60))
def test_the_fallbacks_flow_is_scipys(seed, side):
    costs, ends, capacities = graph = grid(np.random.default_rng(seed), side, 1)
    nodes = np.arange(len(costs))
    source = len(costs)
    sink = len(costs) + 1
    tails = np.r_[ends[0], ends[1], np.full(len(costs), source), nodes]
    heads = np.r_[ends[1], ends[0], nodes, np.full(len(costs), sink)]
    amounts = np.r_[capacities, capacities, np.maximum(costs, 0), np.maximum(-costs, 0)].astype(np.int32)
    network = sparse.csr_matrix((amounts, (tails, heads)), (sink + 1, sink + 1))
    cut = by_fallback(min_cut.minimum_cut, *graph)
    assert cut.flow == sparse.csgraph.maximum_flow(network, source, sink).flow_value
    assert cost_of(cut.chosen, *graph) == cut.flow + np.minimum(costs, 0).sum()


def test_single_precision_is_added_up_as_exactly_as_double():
    costs, ends, capacities = grid(np.random.default_rng(0), 40, np.pi)
    single = costs.astype(np.float32), ends, capacities.astype(np.float32)
    double = single[0].astype(float), ends, single[2].astype(float)
    assert by_fallback(min_cut.minimum_cut, *single).flow == by_fallback(min_cut.minimum_cut, *double).flow


@WITH_PYMAXFLOW
@settings(max_examples=150)
@given(SEEDS, st.integers(2, 60), st.sampled_from([1, 0.1, np.pi]))
def test_both_find_the_same_cut_even_where_rounding_decides_a_tie(seed, side, step):
    graph = grid(np.random.default_rng(seed), side, step)
    theirs = min_cut.minimum_cut(*graph)
    ours = by_fallback(min_cut.minimum_cut, *graph)
    np.testing.assert_array_equal(ours.chosen, theirs.chosen)
    assert ours.flow == theirs.flow


@WITH_PYMAXFLOW
@pytest.mark.parametrize("name", ["compact", "select_object"])
def test_tools_give_the_same_bytes_with_either(name, monkeypatch):
    tool = TOOLS[name]
    calls = []
    solve = min_cut.maximum_flow
    arguments = example_arguments(tool)
    if name == "compact":
        arguments |= {tool.main.name: np.tile(arguments[tool.main.name][0], (2, 2, 1)), "shape": (64, 64)}
    else:
        arguments["image"][40:56, 38:58] = (250, 30, 20)
        arguments["method"] = "graphcut"
    monkeypatch.setattr(min_cut, "maximum_flow", lambda *graph: calls.append(1) or solve(*graph))

    def run():
        result = tool.run(**arguments)
        return result.texture if name == "compact" else result

    theirs = run()
    assert not calls
    np.testing.assert_array_equal(by_fallback(run), theirs)
    assert calls
