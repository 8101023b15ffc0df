"""Finding the straight edges that run into the hole, to a fraction of a pixel.

Each trace starts from a seed near the rim, and grows along the line that best fits what it has found so far. So it
crosses the joints and bars that would end a chain of edge pixels.
"""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.priors.scenes import Scene, band, colour_at, is_known, pixel_at
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.vectors import dot, splat
from .settings import Settings

# Where an edge enters the hole. (down, across) is a unit step into it.
ENDPOINT = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("y", "x", "down", "across"),
            "steps",  # on which the edge was found
            "extent",  # from the hole to its other end
            "is_cut",  # 1 if that is not its real end: the trace met a hole or the picture's border, or was long enough
            "gap",  # the steps before the hole on which it was not found
            "strength",
            "angle_variance",
            "offset_variance",
        )
    ]
)
_SEED = np.dtype([(name, np.float64) for name in ("y", "x", "down", "across", "strength")])
_NEAREST_SEED = 3
_MOST_ENDPOINTS = 2000
_LONGEST_BLIND = 30  # steps too near the hole to be measured, as when an edge grazes it
_LEAST_PEAK = 0.12  # by which an edge is steeper than its flanks; a gradient is no edge
_SEED_ANGLE_WEIGHT = 3.0  # of the seed's own direction in the fit, as a sum of squared steps


class _Fit(NamedTuple):
    """The sums for a least-squares line u = offset + slope·t, where t runs along the seed's direction."""

    steps: float
    t: float
    tt: float
    u: float
    tu: float
    uu: float
    strength: float


class _End(NamedTuple):
    last: int  # the last step on which the edge was found
    hole: int  # the step that met the hole, or 0
    gap: int
    is_cut: bool


def trace_endpoints(scene: Scene, settings: Settings) -> np.ndarray:
    """Where the traced edges enter the hole, as an array of ENDPOINT."""
    pixels = band(scene, _NEAREST_SEED, settings.farthest_seed)
    seeds = np.zeros(len(pixels), _SEED)
    seeds = seeds[: _find_seeds(scene.pixels, pixels, settings.least_strength, seeds)]
    seeds = seeds[np.argsort(-seeds["strength"], kind="stable")]
    endpoints = np.zeros(min(2 * len(seeds), _MOST_ENDPOINTS), ENDPOINT)
    claimed = np.zeros(scene.distances.shape, bool)
    return endpoints[: _trace_all(scene.pixels, seeds, settings, claimed, endpoints)]


@kernel
def _find_seeds(image: np.ndarray, pixels: np.ndarray, least_strength: float, seeds: np.ndarray) -> int:
    """List the pixels that have one clear direction and are steeper than their neighbours. Returns their number."""
    count = 0
    for number in range(len(pixels)):
        y, x = pixels[number, 0], pixels[number, 1]
        if not (2 <= y < image.shape[0] - 2 and 2 <= x < image.shape[1] - 2):
            continue
        yy, xy, xx = _structure_tensor(image, y, x)
        coherent = np.sqrt((xx - yy) ** 2 + 4 * xy * xy)
        if coherent < max(least_strength**2, 0.5 * (xx + yy)):
            continue
        angle = 0.5 * np.arctan2(2 * xy, xx - yy)
        up, right = np.sin(angle), np.cos(angle)
        here = pixel_at(image, y, x)
        step = colour_at(image, y + up, x + right) - colour_at(image, y - up, x - right)
        ahead = dot(colour_at(image, y + 2 * up, x + 2 * right) - here, step)
        behind = dot(here - colour_at(image, y - 2 * up, x - 2 * right), step)
        if dot(step, step) >= max(ahead, behind, least_strength**2):
            seed = seeds[count]
            seed.y, seed.x, seed.down, seed.across, seed.strength = y, x, -right, up, coherent
            count += 1
    return count


@inlined
def _structure_tensor(image: np.ndarray, y: int, x: int) -> tuple[float, float, float]:
    yy = xy = xx = 0.0
    for row in range(y - 1, y + 2):
        for column in range(x - 1, x + 2):
            down = pixel_at(image, row + 1, column) - pixel_at(image, row - 1, column)
            across = pixel_at(image, row, column + 1) - pixel_at(image, row, column - 1)
            weight = (2 - abs(row - y)) * (2 - abs(column - x)) / 16
            yy += weight * dot(down, down)
            xy += weight * dot(down, across)
            xx += weight * dot(across, across)
    return yy, xy, xx


@kernel
def _trace_all(
    image: np.ndarray, seeds: np.ndarray, settings: Settings, claimed: np.ndarray, endpoints: np.ndarray
) -> int:
    count = 0
    for number in range(len(seeds)):
        seed = seeds[number]
        if claimed[int(seed.y), int(seed.x)] or count + 2 > len(endpoints):
            continue
        away = _away_from_hole(image, seed)
        fit = _Fit(0.05, 0.0, _SEED_ANGLE_WEIGHT, 0.0, 0.0, 0.0, 0.0)
        fit, outer = _trace_one_way(image, seed, fit, away, 0, settings)
        fit, inner = _trace_one_way(image, seed, fit, -away, 1, settings)
        if fit.steps < settings.shortest:
            continue
        _claim(claimed, seed, fit, min(outer.last, inner.last), max(outer.last, inner.last))
        for end, other in ((outer, inner), (inner, outer)):
            if end.hole and end.gap <= settings.widest_gap:
                _describe(endpoints[count], seed, fit, end, other, settings)
                count += 1
    return count


@inlined
def _place(seed: Any, t: float, u: float) -> tuple[float, float]:
    return seed.y + t * seed.down + u * seed.across, seed.x + t * seed.across - u * seed.down


@inlined
def _colour(image: np.ndarray, seed: Any, t: float, u: float) -> Any:
    y, x = _place(seed, t, u)
    return colour_at(image, y, x)


@inlined
def _is_inside(image: np.ndarray, y: float, x: float) -> bool:
    return 0 <= y < image.shape[0] - 1 and 0 <= x < image.shape[1] - 1


@inlined
def _is_hole(image: np.ndarray, y: float, x: float) -> bool:
    return _is_inside(image, y, x) and not image[int(y + 0.5), int(x + 0.5), LANES - 1]


@inlined
def _away_from_hole(image: np.ndarray, seed: Any) -> int:
    for t in range(1, _LONGEST_BLIND):
        for sign in (1, -1):
            y, x = _place(seed, sign * t, 0.0)
            if _is_hole(image, y, x):
                return -sign
    return 1


@inlined
def _line(fit: _Fit) -> tuple[float, float]:
    """The fitted line's offset and slope."""
    slope = (fit.steps * fit.tu - fit.t * fit.u) / (fit.steps * fit.tt - fit.t**2)
    return (fit.u - slope * fit.t) / fit.steps, slope


@inlined
def _leverage(fit: _Fit, t: float) -> float:
    """The variance of the line's u at this t, in units of one measurement's."""
    return (fit.tt - 2 * fit.t * t + fit.steps * t * t) / (fit.steps * fit.tt - fit.t**2)


@kernel
def _trace_one_way(
    image: np.ndarray, seed: Any, fit: _Fit, sign: int, first: int, settings: Settings
) -> tuple[_Fit, _End]:
    """Trace one way from the seed. Returns the fit as it was at the best score, and how the trace ended."""
    contrast = _colour(image, seed, 0.0, 1.0) - _colour(image, seed, 0.0, -1.0)
    strength = np.sqrt(dot(contrast, contrast)) + 1e-6
    contrast = contrast * splat(float32(1 / strength), LANES)
    best, last = fit, 0
    deficit = 0.0  # below the best score
    gap = blind = 0
    for step in range(first, settings.longest):
        t = sign * step
        offset, slope = _line(fit)
        u = offset + slope * t
        y, x = _place(seed, t, u)
        if not _is_inside(image, y, x) or blind > _LONGEST_BLIND:
            break
        if _is_hole(image, y, x):
            return best, _End(last, t, gap, True)
        steepness, shift = _measure(image, seed, t, u, contrast)
        if np.isnan(steepness):
            blind += 1
            continue
        gate = settings.gate + 0.6 * min(np.sqrt(_leverage(fit, t)), 1)
        if steepness > max(settings.fading * strength, settings.least_strength) and abs(shift) < gate:
            fit = _with_point(fit, t, u + shift, steepness)
            strength += 0.1 * (min(steepness, 2 * strength) - strength)
            deficit, gap, blind = max(deficit - 1, 0), max(gap - 1, 0), 0
            if not deficit:
                best, last, gap = fit, t, 0
        else:
            deficit += settings.miss_cost
            gap += 1
            if deficit > settings.patience + settings.patience_per_step * best.steps:
                return best, _End(last, 0, gap, False)
    return best, _End(last, 0, gap, True)


@inlined
def _measure(image: np.ndarray, seed: Any, t: float, u: float, contrast: Any) -> tuple[float, float]:
    """The edge's strength here, which is NaN beside the hole, and how far to the side it is steepest."""
    far_left, far_right = _colour(image, seed, t, u - 2), _colour(image, seed, t, u + 2)
    if not (is_known(far_left) and is_known(far_right)):
        return np.nan, 0.0
    middle = _colour(image, seed, t, u)
    left = dot(middle - far_left, contrast)
    right = dot(far_right - middle, contrast)
    here = dot(_colour(image, seed, t, u + 1) - _colour(image, seed, t, u - 1), contrast)
    curvature = 2 * here - left - right
    return here, 0.5 * (right - left) / curvature if curvature > _LEAST_PEAK * abs(here) else np.inf


@inlined
def _with_point(fit: _Fit, t: float, u: float, strength: float) -> _Fit:
    return _Fit(
        fit.steps + 1, fit.t + t, fit.tt + t * t, fit.u + u, fit.tu + t * u, fit.uu + u * u, fit.strength + strength
    )


@inlined
def _claim(claimed: np.ndarray, seed: Any, fit: _Fit, first: int, last: int) -> None:
    """Mark the edge's pixels, so that its other seeds are not traced again."""
    offset, slope = _line(fit)
    for t in range(first - 1, last + 2):
        for side in (-0.6, 0.0, 0.6):
            y, x = _place(seed, t, offset + slope * t + side)
            if _is_inside(claimed, y, x):
                claimed[int(y + 0.5), int(x + 0.5)] = True


@inlined
def _describe(endpoint: Any, seed: Any, fit: _Fit, end: _End, other: _End, settings: Settings) -> None:
    offset, slope = _line(fit)
    residual = max(fit.uu - offset * fit.u - slope * fit.tu, 0) + 0.1
    variance = residual / (fit.steps - 2) * settings.correlation
    unit = np.sign(end.hole) / np.sqrt(1 + slope * slope)
    endpoint.y, endpoint.x = _place(seed, end.hole, offset + slope * end.hole)
    endpoint.down = (seed.down + slope * seed.across) * unit
    endpoint.across = (seed.across - slope * seed.down) * unit
    endpoint.steps = fit.steps
    endpoint.extent = abs(end.hole - other.last)
    endpoint.is_cut = other.is_cut
    endpoint.gap = end.gap
    endpoint.strength = fit.strength / fit.steps
    endpoint.angle_variance = variance * fit.steps / (fit.steps * fit.tt - fit.t**2)
    endpoint.offset_variance = variance * _leverage(fit, end.hole)
