"""Not in the paper: rebuilding the solved compaction from large, round pieces of the original.

The energy sees 8×8 pixels, and is content with crumbs. Whatever is painted from crumbs looks like carpet. So Z only
says what goes where: pieces are chosen to be like it, and smaller ones then bring back what those have missed.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.masks import coordinates_of
from ...imaging.min_cut import minimum_cut
from ...imaging.pyramids import blur
from ...runtime import progress
from .original import Original
from .shortfalls import lacking
from .state import State

_SMALLEST_SHAPE = 64  # of a compaction that has room for pieces
_RADIUS_SHARE = 0.27  # of the compaction's shorter side
_RADII = (7, 48)
_STEP = 1.2  # radii
_CELLS = 5  # along a radius, by which pieces are first compared
_MOST_CANDIDATES = 12_000
_ALIKE = 500  # of them, that are looked at further
_SHORTLIST = 6
_SEAM_WEIGHT = 1.5  # of being like what is laid, beside being like Z
_REUSE_WEIGHT = 6.0
_SMALLER = (0.55, 0.25)  # the radii of pieces that bring back what is lacking, as shares of the first
_LEAST_CORRECTION = 8
_LIKENESS_WEIGHT, _CORRECTING_WEIGHT = 0.2, 1.0  # of being like Z, beside a seam, in a cut
_CERTAIN = 1e6
_SHIFTS = np.argwhere(np.ones((3, 3))) - 1


class _Canvas(NamedTuple):
    wanted: np.ndarray  # the solved z
    pixels: np.ndarray
    origins: np.ndarray
    angles: np.ndarray
    is_laid: np.ndarray
    is_used: np.ndarray  # of the original


class _Candidates(NamedTuple):
    """Pieces of one size."""

    disc: np.ndarray  # (side, side) bool
    cells: np.ndarray  # (cells, 2): steps from a piece's middle
    fits: np.ndarray  # of the original: where a piece may have its middle
    middles: np.ndarray  # (count, 2)
    values: np.ndarray  # (count, cells * bytes) float32: the blurred original at the cells
    squares: np.ndarray  # (count, cells)

    @property
    def radius(self) -> int:
        return len(self.disc) // 2


def has_room_for_pieces(shape: tuple[int, ...]) -> bool:
    return min(shape) >= _SMALLEST_SHAPE


def rebuild_from_pieces(original: Original, state: State, rng: np.random.Generator) -> np.ndarray | None:
    """Rebuild the state's pixels and origins in place. Returns each pixel's rotation, or None if no piece fits."""
    shape = state.pixels.shape[:2]
    room = ndimage.distance_transform_cdt(np.pad(original.usable, 1))[1:-1, 1:-1]
    radius = int(min(_RADIUS_SHARE * min(shape), _RADII[1], np.quantile(room[original.usable], 0.85) - 2))
    if radius < _RADII[0]:
        return None
    canvas = _Canvas(
        wanted=state.pixels.copy(),
        pixels=state.pixels,
        origins=state.origins,
        angles=np.zeros(shape, np.float32),
        is_laid=np.zeros(shape, bool),
        is_used=np.zeros(original.usable.shape, bool),
    )
    large = _candidates(original, room, radius, rng)
    counts = [-(-length // int(_STEP * radius)) for length in shape]
    for place in np.ndindex(*counts):
        _lay_piece(original, canvas, np.multiply(place, shape) // counts, large, is_correction=False)
        progress.poll()
    for share in _SMALLER:
        smaller = min(max(int(share * radius), _LEAST_CORRECTION), radius)  # a larger one may fit nowhere
        small = _candidates(original, room, smaller, rng)
        for middle in lacking(canvas.wanted, canvas.pixels, small.radius, least_area=(share * radius) ** 2 / 2):
            _lay_piece(original, canvas, middle, small, is_correction=True)
            progress.poll()
    return canvas.angles


def _candidates(original: Original, room: np.ndarray, radius: int, rng: np.random.Generator) -> _Candidates:
    disc = np.hypot(*np.indices((2 * radius + 1,) * 2) - radius) <= radius
    cells = np.argwhere(np.ones((2 * _CELLS,) * 2)) - _CELLS + 0.5
    cells = np.rint(cells[np.hypot(*cells.T) < _CELLS - 0.3] * radius / _CELLS).astype(int)
    fits = room > radius + 1
    inner = coordinates_of(fits)
    middles = inner[rng.choice(len(inner), min(len(inner), _MOST_CANDIDATES), replace=False)]
    values = _softened(original.pixels, radius)[*_places(original, middles, cells)]
    return _Candidates(disc, cells, fits, middles, values.reshape(len(middles), -1), np.square(values).sum(axis=2))


def _softened(pixels: np.ndarray, radius: int) -> np.ndarray:
    return blur(pixels - np.float32(128), 0.4 * radius / _CELLS)


def _places(original: Original, middles: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return (2, middles, steps) rows and columns: the pixels to which steps in Z lead from each middle."""
    return np.moveaxis(np.floor(original.stepped(middles[:, None], *steps.T) + 0.5).astype(np.int32), 2, 0)


def _lay_piece(
    original: Original, canvas: _Canvas, at: np.ndarray, candidates: _Candidates, *, is_correction: bool
) -> None:
    along = np.arange(-candidates.radius, candidates.radius + 1)
    window = np.ix_(*((middle + along) % length for middle, length in zip(at, canvas.is_laid.shape, strict=True)))
    old, wanted, is_laid = canvas.pixels[window], canvas.wanted[window], canvas.is_laid[window]
    cells = tuple(candidates.cells.T + candidates.radius)
    goal = _softened(wanted, candidates.radius)[cells]
    if is_correction:  # its middle is what is lacking
        weights = np.exp(-8 * np.square(candidates.cells / np.float32(candidates.radius)).sum(axis=1, dtype=np.float32))
    else:
        weights = 1 + np.float32(_SEAM_WEIGHT) * is_laid[cells]
        goal += (_softened(old, candidates.radius)[cells] - goal) * (1 - 1 / weights[:, None])
    weights /= weights.sum()
    weighted = (goal * weights[:, None]).ravel()
    distances = candidates.squares @ weights - 2 * (candidates.values @ weighted) + weighted @ goal.ravel()
    alike = np.argsort(distances, kind="stable")[:_ALIKE]
    reuse = canvas.is_used[*_places(original, candidates.middles[alike], candidates.cells)].mean(axis=1)
    costs = (np.maximum(distances[alike], 0) + 1) * (1 + _REUSE_WEIGHT * reuse)
    shortlist = candidates.middles[alike[np.argsort(costs, kind="stable")[:_SHORTLIST]]]
    middle = shortlist[0] if is_correction else _best_fit(original, candidates, shortlist, old, is_laid)

    steps = np.argwhere(candidates.disc) - candidates.radius
    places = _places(original, middle[None], steps)[:, 0]
    new = old.copy()
    new[candidates.disc] = original.pixels[*places]
    weight = _CORRECTING_WEIGHT if is_correction else _LIKENESS_WEIGHT
    preference = weight * (_unlikeness(new, wanted) - _unlikeness(old, wanted))
    taken = _cut(np.linalg.norm(new - old.astype(np.float32), axis=2), candidates.disc, is_laid, preference)
    is_taken = taken[candidates.disc]
    where = tuple(np.broadcast_to(each, taken.shape)[taken] for each in window)
    canvas.pixels[where] = new[taken]
    canvas.origins[where] = original.stepped(middle, *steps[is_taken].T)
    canvas.angles[where] = original.orientations_at(middle)
    canvas.is_laid[where] = True
    canvas.is_used[*places[:, is_taken]] = True


def _best_fit(
    original: Original, candidates: _Candidates, middles: np.ndarray, old: np.ndarray, is_laid: np.ndarray
) -> np.ndarray:
    """Return the middle of the piece that, shifted a little, goes on best with what has been laid."""
    compared = is_laid & candidates.disc & (np.indices(is_laid.shape).sum(axis=0) % 5 == 0)
    steps = np.argwhere(compared) - candidates.radius
    if not len(steps):
        return np.asarray(middles[0])
    last = np.subtract(original.usable.shape, 1)
    for reach in (3, 2, 1):
        tried = np.clip(middles[:, None] + reach * _SHIFTS, 0, last)
        tried = np.where(candidates.fits[tried[..., 0], tried[..., 1], None], tried, middles[:, None])
        pixels = original.pixels[*_places(original, tried.reshape(-1, 2), steps)]
        errors = np.square(pixels - old[compared].astype(np.float32)).sum(axis=(1, 2)).reshape(len(middles), -1)
        middles = tried[np.arange(len(middles)), errors.argmin(axis=1)]
    return np.asarray(middles[errors.min(axis=1).argmin()])


def _unlikeness(pixels: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return the (rows, columns) distance between two pictures, apart from their grain."""
    return np.asarray(np.linalg.norm(ndimage.uniform_filter(pixels - wanted.astype(np.float32), (5, 5, 1)), axis=2))


def _cut(mismatch: np.ndarray, disc: np.ndarray, is_laid: np.ndarray, preference: np.ndarray) -> np.ndarray:
    """What the new piece takes, by a minimum cut (Kwatra et al. 2003). A negative preference is for the new one."""
    costs = np.where(is_laid, np.where(ndimage.binary_erosion(disc), preference, _CERTAIN), -_CERTAIN)
    nodes = np.arange(costs.size, dtype=np.uint32).reshape(costs.shape)
    ends = np.hstack([[nodes[1:].ravel(), nodes[:-1].ravel()], [nodes[:, 1:].ravel(), nodes[:, :-1].ravel()]])
    capacities = mismatch.ravel()[ends].sum(axis=0, dtype=float) + 1
    return np.asarray(minimum_cut(costs.ravel(), ends, capacities).chosen.reshape(costs.shape) & disc)
