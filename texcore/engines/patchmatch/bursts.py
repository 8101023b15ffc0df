"""Several passes in one kernel, for a start that has a thread to itself.

On a coarse level a pass is so short that the starts would otherwise spend a third of their time waiting for the GIL.
"""

import numpy as np

from ...runtime.kernels import int64, kernel
from ...runtime.randomness import fresh_key
from .grid import Matches
from .passes import Pass, begin_pass, pass_over
from .search import Buffers, buffers_for, improve
from .stages import Stage
from .vote import bell_of, vote_cells

_MOST_PATCHES = 6000  # more are worth sharing among threads


def suits(stage: Stage) -> bool:
    return len(stage.grid.places) <= _MOST_PATCHES and not stage.priors


def run_passes(stage: Stage, features: np.ndarray, matches: Matches, passes: int, rng: np.random.Generator) -> None:
    """Search and vote, in place, on a stage that `suits`."""
    state = pass_over(features, stage.grid, stage.source, matches, stage.parameters)
    keys = np.array([fresh_key(rng) for _ in range(passes)], np.int64)
    _run(state, buffers_for(state), bell_of(stage.vote_deviation), keys)


@kernel
def _run(state: Pass, buffers: Buffers, bell: np.ndarray, keys: np.ndarray) -> None:
    grid = state.grid
    start = int64(0)  # as a literal it would have the callees compiled once more
    for number in range(len(keys)):
        begin_pass(state)
        improve(state, buffers, keys[number], number % 2 == 1, start, len(grid.places))
        vote_cells(state.target, grid, state.source.features, state.matches, bell, start, len(grid.cells))
