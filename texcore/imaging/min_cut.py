"""Minimum cuts: by PyMaxflow where it is installed, and otherwise by `max_flow.py`. Both find the same cut."""

from typing import NamedTuple

import numpy as np

from .max_flow import maximum_flow

try:
    import maxflow
except ImportError:  # it has no wheel for Python 3.14, nor for ARM outside macOS
    maxflow = None

# Multiples of 1 / _STEPS add without rounding up to 2**23, so the order of the augmenting paths cannot break a tie.
_STEPS = 2.0**30


class Cut(NamedTuple):
    chosen: np.ndarray  # (nodes,) bool
    flow: float  # the cut's cost, less the cost of the best choice if edges were free


def minimum_cut(costs: np.ndarray, ends: np.ndarray, capacities: np.ndarray) -> Cut:
    """The smallest of the cheapest sets of nodes.

    Choosing a node adds its entry of `costs`, (nodes,) floats, which may be negative. Choosing just one end of an
    edge adds its entry of `capacities`, (edges,) floats, which may not. `ends` is (2, edges) uint32.
    """
    solve = maximum_flow if maxflow is None else _by_pymaxflow
    return Cut(*solve(_rounded(costs), ends, _rounded(capacities)))


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.rint(values.astype(float, copy=False) * _STEPS) / _STEPS


def _by_pymaxflow(costs: np.ndarray, ends: np.ndarray, capacities: np.ndarray) -> tuple[np.ndarray, float]:
    graph = maxflow.GraphFloat(len(costs), len(capacities))
    nodes = graph.add_nodes(len(costs))
    if len(capacities):
        graph.add_edges(ends[0], ends[1], capacities, capacities)
    graph.add_grid_tedges(nodes, np.maximum(costs, 0), np.maximum(-costs, 0))
    flow = graph.maxflow()
    return graph.get_grid_segments(nodes), flow
