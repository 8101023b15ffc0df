"""Finding a good source for each patch by propagation and random search (Barnes et al. 2009)."""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.kernels import float32, in_chunks, inlined, int64, kernel, random_below, random_bits
from ...imaging.reuse import inlined_reuse_penalty
from ...imaging.vectors import convert, fold, load, maximum, minimum, paired_products, repeat, splat, store
from .grid import Grid, Matches
from .levels import LANES, PATCH

ROW = PATCH * LANES
FULL_TRUST = 8  # the most for which a patch's weighted differences still add up within 16 bits
LENIENT = 2  # in `Source.whole`: a patch of which some is not usable
USE_CELL = 4  # reuse of the source is counted in squares of this side


class Source(NamedTuple):
    guide: np.ndarray  # (rows, columns, LANES) uint8
    whole: np.ndarray  # (rows, columns) uint8, non-zero at the corners of the patches that may be copied
    toll: (
        np.ndarray
    )  # float32, the share that is added to the error of the patch at each corner; empty if there is none
    spread: np.ndarray  # (some, 2) int32: such corners from all over the source
    placing: np.ndarray  # (rows, 4) float32: where a row starts in the target (y, x), and its step per column


class Search(NamedTuple):
    """One pass. Costs are mean squared differences per pixel, in guide units."""

    trust: int  # in the hole's estimate, of FULL_TRUST
    propagate: int  # 1 in reading order, -1 against it, 0 not at all
    near_tries: int  # around the patch itself
    far_tries: int  # anywhere
    refine_tries: int  # around the best match, at halving distances
    refine_radius: int
    reach: float  # the distance, in this level's pixels, that counts as far
    vertical_stretch: float  # up and down is farther than sideways: in a photo, depth changes with height
    distance_cost: float  # these three multiply the cost
    seam_cost: float
    reuse_cost: float
    fair_use: float  # patches per USE_CELL beyond which a source counts as reused
    noise: float  # added to every cost, so that those factors decide between near-perfect matches
    contrast: float  # 1 measures an error against the patches' contrast, as SSIM does; 0 favours smooth sources
    forgiveness: float  # the share of a difference in mean colour that matching ignores
    adaptation: float  # the share of it that voting makes up for
    max_shift: float
    roughness_adaptation: float
    selectivity: float  # how strongly good matches outvote poor ones
    rim_weight: float  # how strongly patches that see known pixels do


class _Pass(NamedTuple):
    target: np.ndarray
    grid: Grid
    source: Source
    matches: Matches
    earlier: np.ndarray  # the corners before this pass: what a chunk sees of the other chunks
    uses: np.ndarray
    search: Search
    key: int


def improve_matches(target: np.ndarray, grid: Grid, source: Source, matches: Matches, search: Search, key: int) -> None:
    uses = np.zeros((source.whole.shape[0] // USE_CELL, source.whole.shape[1] // USE_CELL), np.uint16)
    if search.reuse_cost:
        _count_uses(matches.corners, uses)
    state = _Pass(target, grid, source, matches, matches.corners.copy(), uses, search, key)

    def run(start: int, stop: int) -> None:
        _improve(state, np.empty(2 * PATCH * ROW, np.int16), start, stop)

    in_chunks(run, len(grid.places), max(400, min(len(grid.places) // 4, 4000)))


@kernel
def _count_uses(corners: np.ndarray, uses: np.ndarray) -> None:
    for patch in range(len(corners)):
        y, x = corners[patch, 0] // USE_CELL, corners[patch, 1] // USE_CELL
        if 0 <= y < uses.shape[0] and 0 <= x < uses.shape[1]:
            uses[y, x] = min(uses[y, x] + 1, 65535)


@inlined
def _load_patch(state: _Pass, y: int, x: int, patch: np.ndarray) -> int:
    """Copy the target's patch and its pixels' weights into `patch`. Returns how many pixels are hole."""
    width = state.target.shape[1]
    holes = splat(np.int16(0), PATCH)
    doubt = splat(np.int16(FULL_TRUST - state.search.trust), PATCH)
    for row in range(PATCH):
        at = (y + row) * width + x
        hole = convert(load(state.grid.hole, at, PATCH), np.int16)
        holes = holes + hole
        store(patch, 2 * row * ROW, convert(load(state.target, at * LANES, ROW), np.int16))
        store(patch, (2 * row + 1) * ROW, repeat(splat(np.int16(FULL_TRUST), PATCH) - hole * doubt, LANES))
    return fold(holes, 1)[0]


@inlined
def _compare(patch: np.ndarray, guide: np.ndarray, y: int, x: int, per_weight: float) -> Any:
    """Weighted means: of the squared differences, of the differences times the target, and of each lane's."""
    squares, products, sums = splat(np.int32(0), 8), splat(np.int32(0), 8), splat(np.int16(0), 16)
    for row in range(PATCH):
        at = ((y + row) * guide.shape[1] + x) * LANES
        for half in (0, 16):
            target = load(patch, 2 * row * ROW + half, 16)
            difference = target - convert(load(guide, at + half, 16), np.int16)
            weighted = difference * load(patch, (2 * row + 1) * ROW + half, 16)
            squares = squares + paired_products(weighted, difference)
            products = products + paired_products(weighted, target)
            sums = sums + weighted
    means = convert(fold(convert(sums, np.int32), LANES), np.float32) * splat(per_weight, LANES)
    return float32(fold(squares, 1)[0]) * per_weight, float32(fold(products, 1)[0]) * per_weight, means


@inlined
def _moments(patch: np.ndarray, per_weight: float) -> Any:
    """The target patch's weighted variance, summed over the lanes, and each lane's mean."""
    squares, sums = splat(np.int32(0), 8), splat(np.int16(0), 16)
    for row in range(PATCH):
        for half in (0, 16):
            target = load(patch, 2 * row * ROW + half, 16)
            weighted = target * load(patch, (2 * row + 1) * ROW + half, 16)
            squares = squares + paired_products(weighted, target)
            sums = sums + weighted
    means = convert(fold(convert(sums, np.int32), LANES), np.float32) * splat(per_weight, LANES)
    return max(float32(fold(squares, 1)[0]) * per_weight - _dot(means, means), float32(0)), means


@inlined
def _dot(first: Any, second: Any) -> float:
    return fold(first * second, 1)[0]


@inlined
def _shift(means: Any, shares: Any, limit: float) -> Any:
    return maximum(minimum(means * shares, splat(float32(limit), LANES)), splat(float32(-limit), LANES))


@inlined
def _lanes(scratch: np.ndarray, colour: float, roughness: float) -> Any:
    scratch[0], scratch[1], scratch[2], scratch[3] = 0, 0, 0, 1
    last = convert(load(scratch, 0, LANES), np.float32)
    return splat(float32(colour), LANES) + last * splat(float32(roughness - colour), LANES)


@inlined
def _proposal(state: _Pass, slot: int, step_y: int, step_x: int, start: int, stop: int) -> tuple[int, int]:
    """Where a patch would copy from if it continued its neighbour's copy."""
    grid = state.grid
    other = grid.slots[grid.places[slot, 0] + 1 + step_y, grid.places[slot, 1] + 1 + step_x]
    if other < 0:
        return -PATCH, -PATCH
    corners = state.matches.corners if start <= other < stop else state.earlier
    return corners[other, 0] - step_y * grid.stride, corners[other, 1] - step_x * grid.stride


@inlined
def _around(bits: int, y: int, x: int, radius: int) -> tuple[int, int]:
    return y - radius + random_below(bits, 2 * radius + 1), x - radius + random_below(bits >> 28, 2 * radius + 1)


@kernel
def _improve(state: _Pass, patch: np.ndarray, start: int, stop: int) -> None:
    grid, source, search, matches = state.grid, state.source, state.search, state.matches
    rows, columns = source.whole.shape
    forgiveness = _lanes(patch, search.forgiveness, 0.0)
    adaptation = _lanes(patch, search.adaptation, search.roughness_adaptation)
    noise = float32(search.noise)
    per_reach, per_use = float32(1 / search.reach), float32(1 / search.fair_use)
    near_from = 5 if search.propagate else 1
    far_from = near_from + search.near_tries
    refine_from = far_from + search.far_tries
    tries = refine_from + search.refine_tries

    for count in range(stop - start):
        slot = stop - 1 - count if search.propagate < 0 else start + count
        y, x = grid.places[slot, 0] * grid.stride, grid.places[slot, 1] * grid.stride
        holes = _load_patch(state, y, x, patch)
        per_weight = float32(1) / float32(PATCH * PATCH * FULL_TRUST - holes * (FULL_TRUST - search.trust))
        own_variance, own_means = _moments(patch, per_weight)
        per_variance = float32(search.contrast) / (own_variance + noise)
        proposals = (
            _proposal(state, slot, -1, 0, start, stop),
            _proposal(state, slot, 0, -1, start, stop),
            _proposal(state, slot, 1, 0, start, stop),
            _proposal(state, slot, 0, 1, start, stop),
        )
        best_y, best_x, best_cost, best_error = -1, -1, float32(np.inf), float32(0)
        best_means = splat(float32(0), LANES)
        attempt = -1
        while attempt + 1 < tries or best_y < 0:
            attempt += 1
            bits = random_bits(state.key, slot * 1024 + attempt)
            if attempt == 0:
                try_y, try_x = int64(matches.corners[slot, 0]), int64(matches.corners[slot, 1])
            elif attempt < near_from:
                try_y, try_x = proposals[attempt - 1]
            elif attempt == near_from and y < rows and x < columns and source.whole[y, x] == 1:
                try_y, try_x = int64(y), int64(x)  # another picture of the same view
            elif attempt < far_from or (tries <= attempt < tries + 8):
                try_y, try_x = _around(bits, y, x, PATCH + (int(search.reach) >> (attempt & 1)))
            elif attempt < refine_from or best_y < 0:
                pick = random_below(bits, len(source.spread))
                try_y, try_x = int64(source.spread[pick, 0]), int64(source.spread[pick, 1])
            else:
                try_y, try_x = _around(bits, best_y, best_x, max(search.refine_radius >> (attempt - refine_from), 1))
            if not (0 <= try_y < rows and 0 <= try_x < columns and source.whole[try_y, try_x]):
                continue
            if try_y == best_y and try_x == best_x:
                continue

            squares, products, means = _compare(patch, source.guide, try_y, try_x, per_weight)
            shift = _shift(means, forgiveness, search.max_shift)
            error = max(squares - _dot(shift, means + means - shift), float32(0)) + noise
            covariance = products - _dot(means, own_means)
            source_variance = max(own_variance + squares - _dot(means, means) - covariance - covariance, float32(0))
            toll = source.toll[try_y, try_x] if len(source.toll) else float32(0)
            relative_error = error * (float32(1) + toll) / (float32(1) + source_variance * per_variance)
            if relative_error >= best_cost:
                continue
            away_y = source.placing[try_y, 0] + source.placing[try_y, 2] * float32(try_x) - float32(y)
            away_x = source.placing[try_y, 1] + source.placing[try_y, 3] * float32(try_x) - float32(x)
            if abs(away_y) + abs(away_x) < 0.5 and source.whole[try_y, try_x] == LENIENT and attempt < tries + 16:
                continue  # a lenient source may hold the patch itself
            away_y *= float32(search.vertical_stretch)
            seams = 0
            for proposal in proposals:
                seams += proposal[0] != try_y or proposal[1] != try_x
            used = float32(state.uses[try_y // USE_CELL, try_x // USE_CELL]) * per_use
            away = np.sqrt(away_y * away_y + away_x * away_x) * per_reach
            cost = float32(
                relative_error
                * (1 + search.distance_cost * away)
                * (1 + search.seam_cost * seams)
                * inlined_reuse_penalty(used, search.reuse_cost)
            )
            if cost < best_cost:
                best_y, best_x, best_cost, best_error, best_means = try_y, try_x, cost, error, means

        matches.corners[slot, 0], matches.corners[slot, 1] = best_y, best_x
        store(matches.shifts, slot * LANES, _shift(best_means, adaptation, search.max_shift))
        matches.errors[slot] = best_cost
        seen = float32(1 - holes / (PATCH * PATCH))
        matches.weights[slot] = (1 + search.rim_weight * seen) * best_error ** float32(-search.selectivity)
