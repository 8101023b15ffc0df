"""Pairing each edge with its other half, along a straight line or a gentle arc."""

from typing import Any

import numpy as np

from ...imaging.matching.features import COLOUR_LANES, LANES
from ...imaging.priors.scenes import Scene
from ...runtime.kernels import inlined, kernel
from .profiles import REACH, UNSEEN
from .settings import Settings

PAIR = np.dtype(
    [
        ("near", np.int64),
        ("far", np.int64),
        ("cost", np.float64),
        ("misalignment", np.float64),
        ("shape", np.float64),  # how unlike their profiles are, from 0 to 2
        ("colour", np.float64),  # and their mean colours, from 0 to 1
        ("bend", np.float64),  # the angle at which the curve between them leaves its chord
    ]
)
_MOST_PER_ENDPOINT = 8  # candidates, on average
_WIDEST_ANGLE = 0.35
_MOST_UNLIKE = 0.8
_COMPARED = 3  # pixels of the profiles, to each side
_TAILS = 4.0  # half the degrees of freedom of Student's distribution: fitted angles are sometimes far out


def join(scene: Scene, endpoints: np.ndarray, profiles: np.ndarray, settings: Settings) -> np.ndarray:
    """The pairs of endpoints, as an array of PAIR, chosen greedily by cost so that none is used twice."""
    pairs = np.zeros(_MOST_PER_ENDPOINT * len(endpoints), PAIR)
    pairs = pairs[: _find_candidates(scene.distances, endpoints, profiles, settings, pairs)]
    pairs = pairs[np.argsort(pairs["cost"], kind="stable")]
    return pairs[: _keep_first(pairs, np.zeros(len(endpoints), np.bool_))]


@kernel
def _find_candidates(
    distances: np.ndarray, endpoints: np.ndarray, profiles: np.ndarray, settings: Settings, pairs: np.ndarray
) -> int:
    count = 0
    for first in range(len(endpoints)):
        for second in range(first):
            near, far = endpoints[first], endpoints[second]
            down, across = far.y - near.y, far.x - near.x
            ahead, behind = near.down * down + near.across * across, -far.down * down - far.across * across
            near_side, far_side = near.down * across - near.across * down, far.across * down - far.down * across
            if ahead < 1 or abs(near_side) > _WIDEST_ANGLE * ahead or abs(far_side) > _WIDEST_ANGLE * behind:
                continue
            if count == len(pairs):
                return count
            pair = pairs[count]
            chord = np.sqrt(down * down + across * across)
            _align(pair, near, far, near_side / chord, far_side / chord, chord, settings)
            pair.cost += (
                settings.distance_weight * np.log(chord / 50)
                - settings.length_weight * np.log(near.steps * far.steps / 30**2)
                + settings.gap_weight * (near.gap + far.gap)
            )
            if pair.cost > settings.highest_cost:
                continue
            pair.shape, pair.colour = _compare(profiles[first], profiles[second])
            pair.cost += settings.shape_weight * pair.shape + settings.colour_weight * pair.colour
            if pair.shape < _MOST_UNLIKE and pair.cost < settings.highest_cost and _is_hidden(distances, near, far):
                pair.near, pair.far = first, second
                count += 1
    return count


@inlined
def _align(pair: Any, near: Any, far: Any, alpha: float, beta: float, chord: float, settings: Settings) -> None:
    """Set the pair's cost to the negative log-likelihood of the two edges' angles with their chord, and its bend.

    An error in where they enter turns both angles one way, and an arc turns them opposite ways.
    """
    shared = (near.offset_variance + far.offset_variance + settings.offset_variance) / chord**2
    pair.cost = np.inf
    for is_arc in (False, True):
        arc = is_arc * settings.arc_angle**2
        near_variance = near.angle_variance + settings.angle_error**2 + shared + arc
        far_variance = far.angle_variance + settings.angle_error**2 + shared + arc
        covariance = shared - arc
        determinant = near_variance * far_variance - covariance**2
        squares = (far_variance * alpha**2 - 2 * covariance * alpha * beta + near_variance * beta**2) / determinant
        misalignment = _TAILS * np.log(1 + squares / (2 * _TAILS))
        cost = misalignment + 0.5 * np.log(determinant / 0.01**4) + is_arc * settings.arc_cost
        if cost < pair.cost:
            pair.cost, pair.misalignment = cost, misalignment
    bend = (alpha - beta) / 2
    bend_variance = (near.angle_variance + far.angle_variance) / 4 + settings.angle_error**2 / 2
    pair.bend = bend**3 / (bend**2 + settings.bend_evidence * bend_variance)


@inlined
def _compare(near: np.ndarray, far: np.ndarray) -> tuple[float, float]:
    """A PAIR's `shape` and `colour`. The two profiles face each other, so one's left is the other's right."""
    variance = covariance = mean_gap = 0.0
    for lane in range(COLOUR_LANES):
        count = near_sum = far_sum = squares = products = 0.0
        for side in range(-_COMPARED, _COMPARED + 1):
            if near[REACH + side, LANES - 1] != UNSEEN and far[REACH - side, LANES - 1] != UNSEEN:
                first, second = near[REACH + side, lane], far[REACH - side, lane]
                count += 1
                near_sum += first
                far_sum += second
                squares += first * first + second * second
                products += first * second
        if count < 3:
            return 2.0, 1.0
        variance += (squares - (near_sum**2 + far_sum**2) / count) / count
        covariance += (products - near_sum * far_sum / count) / count
        mean_gap += ((near_sum - far_sum) / count) ** 2
    return (variance - 2 * covariance) / (variance + 1), mean_gap / (mean_gap + 2 * variance + 100)


@inlined
def _is_hidden(distances: np.ndarray, near: Any, far: Any) -> bool:
    """Whether most of the chord lies in the hole. If not, the trace would have seen the edge there."""
    steps = int(max(abs(far.y - near.y), abs(far.x - near.x)))
    visible = 0
    for step in range(steps):
        y, x = near.y + (far.y - near.y) * step / steps, near.x + (far.x - near.x) * step / steps
        visible += distances[min(int(y + 0.5), len(distances) - 1), min(int(x + 0.5), distances.shape[1] - 1)] > 2
    return visible <= 6 + steps / 5


@kernel
def _keep_first(pairs: np.ndarray, is_taken: np.ndarray) -> int:
    count = 0
    for number in range(len(pairs)):
        pair = pairs[number]
        if not (is_taken[pair.near] or is_taken[pair.far]):
            is_taken[pair.near] = is_taken[pair.far] = True
            pairs[count] = pair
            count += 1
    return count
