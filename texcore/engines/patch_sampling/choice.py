"""Choosing the next patch B_k: steps 1 to 4 of section 2.2."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...imaging.analysis.lattices import Lattice
from ...imaging.matching.features import LANES
from .boundary_cut import cut_costs
from .search import Method, ZoneSearch
from .zones import CELL, Zone, size_of, zone_of

_CANDIDATES = 40  # the paper's m
# Of the sparse method.
_NARROW_ZONE_CANDIDATES = 8
_WIDE_ZONE_CANDIDATES = 120
_WIDE_OVERLAP = 32
_DOWNHILL_STEPS = 2
_IN_PHASE_DRAWS = 96
_MOST_RUNS, _MOST_CUT_CELLS, _LEAST_CUT = 6000, 400_000, 8  # bound the work for a very large patch
_EXACT = 0.85  # the regularity of a lattice from which no patch need stray


class Settings(NamedTuple):
    patch: int  # w_B, a multiple of CELL
    tolerance: float = 0.1  # ε
    method: Method = "sparse"
    overlap: int = 0  # w_E, a multiple of CELL; by default about a fifth of the patch
    effort: float = 1.0  # multiplies the work of the sparse method
    black: tuple[float, ...] = (0.0,) * LANES  # as features, since d_max is relative to the zone's brightness
    lattice: Lattice | None = None  # ours: the sample's, which every patch then keeps to

    @property
    def zone_width(self) -> int:
        return self.overlap or max(round(self.patch / 5 / CELL), 1) * CELL


def choose_patch(
    search: ZoneSearch,
    old: np.ndarray,
    filled: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    continuations: Collection[tuple[int, int]] = (),
) -> np.ndarray:
    """The corner in the sample of a patch to paste over `old`, a piece of the output of which some is `filled`.

    `continuations` are the corners that would just go on with a neighbour's copy.
    """
    zone = zone_of(old, filled)
    if not len(zone.runs):  # step 1
        return search.corners[rng.integers(len(search.corners))]

    d_max = _distance_tolerance(zone, settings)
    if settings.method == "sparse":
        corners, distances = _sparse_candidates(search, zone, filled, settings, rng, continuations)
        least = distances[distances.argmin()]
        d_max = min(d_max, least * (1 + settings.tolerance))  # or a light texture admits nearly anything
    else:
        corners = search.candidates(zone, _CANDIDATES, rng)
        distances = search.distances(zone, corners)

    [matching] = (distances < d_max).nonzero()  # step 2: Ψ of Equation 1
    if not len(matching):  # step 3
        return corners[distances.argmin()]
    return corners[matching[rng.integers(len(matching))]]  # step 4


def choose_in_phase(
    search: ZoneSearch,
    old: np.ndarray,
    filled: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    like: np.ndarray,
) -> np.ndarray:
    """Ours: return a corner as `choose_patch` does, but in the phase of `like`, so that no error can add up."""
    assert settings.lattice
    drawn = search.corners[rng.integers(len(search.corners), size=round(_IN_PHASE_DRAWS * settings.effort))]
    corners = np.rint(settings.lattice.in_phase(drawn, like)).astype(np.int32)
    is_inside = ((corners >= 0) & (corners < search.valid.shape)).all(axis=1)
    corners = np.unique(corners[is_inside][search.valid[*corners[is_inside].T]], axis=0)
    if not len(corners):
        return choose_patch(search, old, filled, settings, rng)
    zone = zone_of(old, filled)
    if not len(zone.runs):
        return corners[rng.integers(len(corners))]
    steps = 0 if settings.lattice.regularity >= _EXACT else _DOWNHILL_STEPS
    every = len(zone.runs) // _MOST_RUNS | 1  # odd, or it would always be the same row of a cell
    some = zone._replace(runs=zone.runs[::every].copy(), values=zone.values[::every].copy())
    costs = search.distances(some, corners, downhill_steps=steps)
    if len(zone.cells):
        best = np.argsort(costs, kind="stable")[: max(_MOST_CUT_CELLS // len(zone.cells), _LEAST_CUT)]
        corners, costs = corners[best], costs[best]
        costs += cut_costs(search.pyramid, zone, filled, corners, settings.zone_width)
    costs = (costs + 1) * search.reuse_penalties[corners[:, 0] // CELL, corners[:, 1] // CELL]
    return corners[rng.choice(np.flatnonzero(costs <= costs.min() * (1 + settings.tolerance)))]


def _distance_tolerance(zone: Zone, settings: Settings) -> float:
    """d_max: ε times the root mean square of the zone's values."""
    return settings.tolerance * size_of(zone, np.array(settings.black, np.float32))


def _sparse_candidates(
    search: ZoneSearch,
    zone: Zone,
    filled: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    continuations: Collection[tuple[int, int]],
) -> tuple[np.ndarray, np.ndarray]:
    """Ours: a few corners from a random part of the sample, and their costs, with the reuse penalty."""
    if settings.zone_width < _WIDE_OVERLAP or not len(zone.cells):
        corners = search.candidates(zone, round(_NARROW_ZONE_CANDIDATES * settings.effort**0.5), rng)
        costs = search.distances(zone, corners, downhill_steps=_DOWNHILL_STEPS)
        # Going straight on in the sample always matches well, and would copy it whole.
        if any(continues := [(y, x) in continuations for y, x in corners.tolist()]):
            costs[continues] += np.sort(costs)[len(costs) // 2] / 2
    else:  # what lies beside the cut will not be seen, however badly it matches
        corners = search.candidates(zone, round(_WIDE_ZONE_CANDIDATES * settings.effort), rng)
        costs = cut_costs(search.pyramid, zone, filled, corners, settings.zone_width)
    return corners, (costs + 1) * search.reuse_penalties[corners[:, 0] // CELL, corners[:, 1] // CELL]
