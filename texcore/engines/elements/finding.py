"""Telling a sample's elements from its ground."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.masks import with_holes_filled
from ...imaging.matching.features import COLOUR_LANES
from ...imaging.pixels import sample_of

MOST_PIXELS = 9_000_000  # of a sample in which elements are sought
_THRESHOLDS = (6, 9, 13, 19, 28, 40, 56, 80)  # distances from the ground's colour, in features
_CLEAR_VALLEY, _SHALLOWEST_VALLEY = 0.05, 0.2  # the pixels near a threshold, as a share of those on its rarer side
_TRIED = 3
_LEAST_COVERAGE, _MOST_COVERAGE = 0.004, 0.72
_LEAST_AREA = 12  # pixels; smaller specks are the ground's grain
_LEAST_TYPICAL = 0.2  # of the median area
_FEWEST_TYPICAL = 3
_MOST_GROUND_CONTRAST = 0.22  # of the elements'
_DENSE = 0.3  # a coverage
_JOINT = 0.22  # of the typical radius: half the width of a ground that is only mortar
_ALIGNED_SHARE = 0.42  # of the outlines, within two sectors of 15°
_LEAST_WHOLE_SHARE = 0.3  # of the area of all the elements
_LEAST_CONNECTED_SHARE = 0.7  # of the ground
_NECK = 0.45  # of the typical radius: elements that touch are parted where they are narrower
_MOST_CONTACT = 0.1  # of an outline; with more, the element is partly hidden
_LEAST_HALO, _MOST_HALO = 1.5, 6.0
_FLAT = 2  # how far a flat ground's features stray
_AROUND = np.ones((3, 3), bool)


class Elements(NamedTuple):
    """A sample's elements, numbered from 1. Entry 0 of each list stands for the ground."""

    numbers: np.ndarray  # (rows, columns) int32: each element with its halo, which is half of the usual gap
    bodies: np.ndarray  # (rows, columns) bool: the elements themselves
    is_whole: np.ndarray  # by number: neither cut by the sample's edge nor hidden by another
    is_typical: np.ndarray  # by number: whole, and large enough to stand in for any other
    ground: np.ndarray  # (rows, columns) bool: what is usable and in no halo
    is_flat: bool  # the ground has one colour


def find_elements(features: np.ndarray, usable: np.ndarray) -> Elements | None:
    """Return the elements of (rows, columns, LANES) uint8 features, or None unless several stand out from a ground."""
    if usable.size > MOST_PIXELS or not usable.any():
        return None
    some = sample_of(features, usable)[:, :COLOUR_LANES].astype(np.float32)
    for colour in _commonest_colours(some):
        thresholds = _thresholds(np.linalg.norm(some - colour, axis=1))
        if not thresholds:
            continue
        distances = np.linalg.norm(features[..., :COLOUR_LANES] - colour, axis=2)
        for threshold in thresholds:
            if elements := _beyond(distances, threshold, usable):
                return elements
    return None


def _commonest_colours(colours: np.ndarray) -> list[np.ndarray]:
    """Return up to two colours, since the elements may have one colour too, and cover more than the ground."""
    found: list[np.ndarray] = []
    while len(colours) and len(found) < 2:
        tries = colours[:: max(len(colours) // 48, 1)]
        squares = np.square(colours).sum(axis=1) + np.square(tries).sum(axis=1)[:, None] - 2 * tries @ colours.T
        best = np.sqrt(squares[np.exp(np.maximum(squares / -100, -30)).sum(axis=1).argmax()].clip(0))
        found.append(np.median(colours[best < 16], axis=0))
        colours = colours[best > 40]
    return found


def _thresholds(distances: np.ndarray) -> list[int]:
    """Distances at which few pixels lie. The least of the clear ones comes first, as it takes in faint elements."""
    valleys = {}
    for threshold in _THRESHOLDS:
        coverage = np.mean(distances > threshold)
        if _LEAST_COVERAGE < coverage < _MOST_COVERAGE:
            is_near = (distances > threshold / 1.25) & (distances < threshold * 1.25)
            valleys[threshold] = max(is_near.mean() / min(coverage, 1 - coverage), _CLEAR_VALLEY)
    return sorted((one for one in valleys if valleys[one] < _SHALLOWEST_VALLEY), key=valleys.__getitem__)[:_TRIED]


def _beyond(distances: np.ndarray, threshold: float, usable: np.ndarray) -> Elements | None:
    """The elements that lie beyond a threshold, if they and their ground are credible."""
    is_figure = (distances > threshold) & usable
    edge = ndimage.binary_dilation(~usable, _AROUND, border_value=1)
    numbers = _pieces(is_figure, edge)
    bodies = numbers > 0
    areas = np.bincount(numbers.ravel())
    is_whole = (np.bincount(numbers[edge], minlength=len(areas)) == 0) & (_contacts(numbers) < _MOST_CONTACT)
    is_whole &= areas >= _LEAST_AREA
    is_whole[0] = False
    typical_area = np.median(areas[numbers[is_whole[numbers]]]) if is_whole.any() else np.inf
    is_typical = is_whole & (areas >= _LEAST_TYPICAL * typical_area)
    if is_typical.sum() < _FEWEST_TYPICAL or areas[is_whole].sum() < _LEAST_WHOLE_SHARE * bodies.sum():
        return None
    between = usable & ~bodies
    if not _is_ground(between, distances, bodies, edge):
        return None

    away, nearest = ndimage.distance_transform_edt(~bodies, return_indices=True)
    numbers = numbers[*nearest]
    numbers *= (away <= _halo(numbers, away)) & usable
    ground = usable & (numbers == 0)
    if not ground.any():
        return None
    is_flat = bool(np.percentile(distances[ground], 98) <= _FLAT)
    coverage = bodies.sum() / usable.sum()
    fit_together = coverage > _DENSE and np.percentile(away[between], 90) < _JOINT * np.sqrt(typical_area / np.pi)
    if fit_together or (_are_aligned(bodies) and (coverage > _DENSE or not is_flat)):
        return None
    return Elements(numbers, bodies, is_whole, is_typical, ground, is_flat)


def _is_ground(between: np.ndarray, distances: np.ndarray, bodies: np.ndarray, edge: np.ndarray) -> bool:
    """Whether what lies between the elements is plain beside them, and in one piece."""
    if bodies.sum() > _MOST_COVERAGE * (bodies | between).sum():
        return False
    parts = np.bincount(ndimage.label(between | edge)[0][between])
    is_plain = np.percentile(distances[between], 75) < _MOST_GROUND_CONTRAST * np.median(distances[bodies])
    return bool(is_plain and parts.max() >= _LEAST_CONNECTED_SHARE * parts.sum())


def _are_aligned(bodies: np.ndarray) -> bool:
    """Whether their outlines run in two directions, as those of bricks and windows do, which no one scattered."""
    down, across = (ndimage.gaussian_filter(bodies.astype(np.float32), 1.5, order) for order in ((1, 0), (0, 1)))
    directions = np.arctan2(down, across) % np.pi
    lengths, _ = np.histogram(directions, 36, (0, np.pi), weights=down**2 + across**2)
    shares = ndimage.uniform_filter1d(lengths, 3, mode="wrap") * 3 / lengths.sum()
    crossing = np.roll(shares, -int(shares.argmax()))[4:-3]
    return bool(shares.max() + crossing.max() > _ALIGNED_SHARE)


def _pieces(is_figure: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Numbers for the connected pieces. A chain that leads to the edge is parted, to save what it holds."""
    numbers, count = ndimage.label(is_figure, _AROUND)
    is_cut = np.bincount(numbers[edge], minlength=count + 1) > 0
    is_kept = np.bincount(numbers.ravel(), minlength=count + 1) >= _LEAST_AREA
    is_kept |= is_cut  # a sliver may be all that shows of a large one
    is_kept[0] = False
    chains = (is_kept & is_cut)[numbers]
    pieces, count = ndimage.label(with_holes_filled((is_kept & ~is_cut)[numbers]) & ~chains, _AROUND)
    if not chains.any():
        return np.asarray(pieces)
    depths = ndimage.distance_transform_edt(chains)
    cores, _ = ndimage.label(depths > _NECK * np.percentile(depths[chains], 95), _AROUND)
    nearest = ndimage.distance_transform_edt(cores == 0, return_distances=False, return_indices=True)
    is_near = numbers[*nearest] == numbers
    parted = np.where(is_near, cores[*nearest], cores.max() + numbers)
    return np.asarray(np.where(chains, parted + count, pieces), np.int32)


def _contacts(numbers: np.ndarray) -> np.ndarray:
    """Return, for each element's number, the share of its outline that touches another element."""
    outlines = np.full(numbers.max() + 1, 1e-9)
    contacts = np.zeros(len(outlines))
    for first, second in ((numbers[1:], numbers[:-1]), (numbers[:, 1:], numbers[:, :-1])):
        differs = first != second
        for own, other in ((first[differs], second[differs]), (second[differs], first[differs])):
            outlines += np.bincount(own, minlength=len(outlines))
            contacts += np.bincount(own, other > 0, len(outlines))
    return np.asarray(contacts / outlines)


def _halo(nearest: np.ndarray, away: np.ndarray) -> float:
    """Half of the gap that most elements leave to their closest neighbour."""
    half_gaps = np.full(nearest.max() + 1, np.inf)
    for axis in (0, 1):
        meets = np.nonzero(np.diff(nearest, axis=axis))
        np.minimum.at(half_gaps, nearest[meets], away[meets])
    return float(np.clip(np.percentile(half_gaps[np.isfinite(half_gaps)], 20) - 0.5, _LEAST_HALO, _MOST_HALO))
