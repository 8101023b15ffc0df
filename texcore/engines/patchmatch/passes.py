"""What one pass of the search works on."""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import kernel
from ...runtime.vectors import load, store
from .grid import Grid, Matches
from .settings import SearchParameters

LENIENT = 2  # in `Source.valid`: a patch of which some is not usable
USE_BITS = 2
USE_CELL = 1 << USE_BITS  # reuse of the source is counted in squares of this side


class Source(NamedTuple):
    """What may be copied on one level. A patch is indexed by its top left corner."""

    features: np.ndarray  # (rows, columns, LANES) uint8
    valid: np.ndarray  # (rows, columns) uint8, non-zero where the patch may be copied
    rim_penalties: np.ndarray  # (rows, columns) float32: the share that is added to its error; empty if there is none
    candidates: np.ndarray  # (some, 2) int32: valid corners from all over the source
    to_target: np.ndarray  # as in a SourceAtlas


class Pass(NamedTuple):
    target: np.ndarray  # (rows, columns, LANES) uint8
    grid: Grid
    source: Source
    matches: Matches
    earlier_corners: np.ndarray  # before this pass: what a thread sees of the other threads' chunks
    uses: np.ndarray
    parameters: SearchParameters


def pass_over(target: np.ndarray, grid: Grid, source: Source, matches: Matches, parameters: SearchParameters) -> Pass:
    uses = np.empty((source.valid.shape[0] // USE_CELL, source.valid.shape[1] // USE_CELL), np.uint16)
    return Pass(target, grid, source, matches, np.empty_like(matches.corners), uses, parameters)


@kernel
def begin_pass(state: Pass) -> None:
    """Note the matches as they are, and count how much each part of the source is used."""
    uses, corners = state.uses, state.matches.corners
    for y in range(uses.shape[0]):
        for x in range(uses.shape[1]):
            uses[y, x] = 0
    for patch in range(len(corners)):
        store(state.earlier_corners, 2 * patch, load(corners, 2 * patch, 2))
        y, x = corners[patch, 0] >> USE_BITS, corners[patch, 1] >> USE_BITS
        if 0 <= y < uses.shape[0] and 0 <= x < uses.shape[1]:
            uses[y, x] = min(uses[y, x] + 1, 65535)
