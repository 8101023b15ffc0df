"""Not in the paper: rebuilding the solved compaction from large pieces of the original.

The energy sees 8×8 pixels, and is content with crumbs. Whatever is painted from crumbs looks like carpet. So Z only
says what goes where: pieces are chosen to be like it, and smaller ones then bring back what those have missed.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.masks import coordinates_of
from ...imaging.min_cut import minimum_cut
from ...imaging.pyramids import halve_features
from ...runtime import progress
from .original import SIDE, Original
from .state import State

_SMALLEST_SHAPE = 64  # of a compaction that has room for pieces
_PIECES_ACROSS = 3  # at least, along the compaction's shorter side
_LARGEST_HALVINGS = 3  # a piece is a neighbourhood on that level
_STEP = 0.72  # of a piece's side
_MOST_CANDIDATES = 12_000
_ALIKE = 500  # of them, that are looked at further
_SHORTLIST = 6
_SHIFTS = 6  # that are tried for each of those, on the finest level
_REUSE_WEIGHT = 6.0
_LEAST_GAIN = 2.0  # a smaller piece must be so many times as like Z as what is there
_LEAST_ERROR = 150.0  # for each pixel, before it is worth one
_LIKENESS_WEIGHT, _CORRECTING_WEIGHT = 0.15, 1.0  # of being like Z, beside a seam, in a cut
_CERTAIN = 1e6


class _Canvas(NamedTuple):
    wanted: np.ndarray  # the solved z
    pixels: np.ndarray
    origins: np.ndarray
    angles: np.ndarray
    is_laid: np.ndarray
    is_used: np.ndarray  # of the original


class _Candidates(NamedTuple):
    """Pieces of one size."""

    halvings: int
    middles: np.ndarray  # (count, 2) float32 on the finest level
    values: np.ndarray  # (count, SIDE * SIDE * bytes) float32 on their own
    squares: np.ndarray

    @property
    def side(self) -> int:
        return SIDE << self.halvings


def has_room_for_pieces(shape: tuple[int, ...]) -> bool:
    return min(shape) >= _SMALLEST_SHAPE


def rebuild_from_pieces(original: Original, state: State, rng: np.random.Generator) -> np.ndarray | None:
    """Rebuild the state's pixels and origins in place. Returns each pixel's rotation, or None if no piece fits."""
    shape = state.pixels.shape[:2]
    largest = min(int(np.log2(min(shape) / _PIECES_ACROSS / SIDE)), _LARGEST_HALVINGS)
    sizes = [found for halvings in range(largest, 0, -1) if (found := _candidates(original, halvings, rng))]
    canvas = _Canvas(
        state.pixels.copy(),
        state.pixels,
        state.origins,
        np.zeros(shape, np.float32),
        np.zeros(shape, bool),
        np.zeros(original.usable.shape, bool),
    )
    for candidates in progress.steps(sizes):
        counts = [-(-length // int(_STEP * candidates.side)) for length in shape]
        for row, column in np.ndindex(*counts):
            rows = (row * shape[0] // counts[0] + np.arange(candidates.side)) % shape[0]
            columns = (column * shape[1] // counts[1] + np.arange(candidates.side)) % shape[1]
            _lay_piece(original, canvas, np.ix_(rows, columns), candidates, rng)
            progress.poll()
    return canvas.angles if sizes else None


def _candidates(original: Original, halvings: int, rng: np.random.Generator) -> _Candidates | None:
    reduced = original
    for _ in range(halvings):
        reduced = reduced.halved()
    # Pieces are cut from the finest level, so its angles count.
    inner = coordinates_of(reduced.inner_middles(is_rotated=bool(original.orientation.any())))
    if len(inner) < 0.1 * reduced.usable.sum() or not len(inner):
        return None
    middles = inner[rng.permutation(len(inner))[:_MOST_CANDIDATES]] + np.float32(0.5)
    values = reduced.neighbourhoods(middles.astype(np.float32)).astype(np.float32)
    on_finest = (middles + 0.5) * 2**halvings - 0.5
    return _Candidates(halvings, on_finest.astype(np.float32), values, np.einsum("ij,ij->i", values, values))


def _reduced(pixels: np.ndarray, halvings: int) -> np.ndarray:
    for _ in range(halvings):
        pixels = halve_features(pixels)
    return pixels.ravel().astype(np.float32)


def _lay_piece(
    original: Original,
    canvas: _Canvas,
    window: tuple[np.ndarray, ...],
    candidates: _Candidates,
    rng: np.random.Generator,
) -> None:
    is_laid = canvas.is_laid[window]
    old = canvas.pixels[window]
    is_correction = bool(is_laid.all())
    goal = _reduced(canvas.wanted[window], candidates.halvings)
    error = np.square(_reduced(old, candidates.halvings) - goal).sum()
    if is_correction and error < _LEAST_ERROR * SIDE**2:
        return
    distances = candidates.squares - 2 * (candidates.values @ goal) + goal @ goal
    alike = np.argpartition(distances, min(_ALIKE, len(distances) - 1))[:_ALIKE]
    if is_correction and distances[alike].min() * _LEAST_GAIN > error:
        return
    reuse = _used_shares(canvas.is_used, candidates.middles[alike], candidates.side)
    costs = (np.maximum(distances[alike], 0) + SIDE**2) * (1 + _REUSE_WEIGHT * reuse)
    if is_correction and costs.min() * _LEAST_GAIN > error:
        return
    shortlist = alike[np.argsort(costs)[: 1 if is_correction else _SHORTLIST]]
    origins, new = _best_fit(original, candidates, shortlist, old, is_laid, rng)
    wanted = canvas.wanted[window]
    weight = _CORRECTING_WEIGHT if is_correction else _LIKENESS_WEIGHT
    preference = weight * (_unlikeness(new, wanted) - _unlikeness(old, wanted))
    taken = _cut(np.linalg.norm(new - old.astype(np.float32), axis=2), is_laid, preference)
    canvas.pixels[window] = np.where(taken[..., None], new, old)
    canvas.origins[window] = np.where(taken[..., None], origins, canvas.origins[window])
    angle = original.orientations_at(origins.mean(axis=(0, 1)))
    canvas.angles[window] = np.where(taken, angle, canvas.angles[window])
    canvas.is_laid[window] = True
    canvas.is_used[*np.floor(origins[taken] + 0.5).astype(int).T] = True


def _used_shares(is_used: np.ndarray, middles: np.ndarray, side: int) -> np.ndarray:
    """Return the share of each candidate that the compaction has already."""
    steps = np.array([-3, -1, 1, 3]) * side // 8
    y, x = middles.astype(int).T
    return np.asarray(np.mean([is_used[y + down, x + across] for down in steps for across in steps], axis=0))


def _best_fit(
    original: Original,
    candidates: _Candidates,
    shortlist: np.ndarray,
    old: np.ndarray,
    is_laid: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the origins and pixels of the candidate that, shifted a little, goes on best with what has been laid."""
    down, across = np.indices(is_laid.shape) - (candidates.side - 1) / 2
    reach = 2**candidates.halvings // 2
    middles = candidates.middles[shortlist].repeat(_SHIFTS, axis=0)
    middles = middles + rng.integers(-reach, reach + 1, middles.shape).astype(np.float32)
    last = np.subtract(original.usable.shape, 1)
    middles[::_SHIFTS] = candidates.middles[shortlist]  # these are sure to be usable

    def piece(middle: np.ndarray, among: object) -> tuple[np.ndarray, np.ndarray]:
        origins = original.stepped(middle, down[among], across[among])
        y, x = np.moveaxis(np.clip(np.floor(origins + 0.5).astype(int), 0, last), -1, 0)
        return origins, original.pixels[y, x]

    compared = is_laid & (np.indices(is_laid.shape).sum(axis=0) % 3 == 0)
    errors = [np.abs(piece(middle, compared)[1] - old[compared].astype(np.int16)).sum() for middle in middles]
    pieces = (piece(middles[number], ...) for number in np.argsort(errors, kind="stable"))
    return next((origins, pixels) for origins, pixels in pieces if _is_usable(original, origins))


def _is_usable(original: Original, origins: np.ndarray) -> bool:
    y, x = np.moveaxis(np.floor(origins + 0.5).astype(int), -1, 0)
    rows, columns = original.usable.shape
    return bool(y.min() >= 0 and x.min() >= 0 and y.max() < rows and x.max() < columns and original.usable[y, x].all())


def _unlikeness(pixels: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return the (rows, columns) distance between two pictures, apart from their grain."""
    return np.asarray(np.linalg.norm(ndimage.uniform_filter(pixels - wanted.astype(np.float32), (5, 5, 1)), axis=2))


def _cut(mismatch: np.ndarray, is_laid: np.ndarray, preference: np.ndarray) -> np.ndarray:
    """What the new piece takes, by a minimum cut (Kwatra et al. 2003). A negative preference is for the new one."""
    is_border = np.pad(np.zeros(np.subtract(is_laid.shape, 2), bool), 1, constant_values=True)
    costs = np.where(is_laid, np.where(is_border, _CERTAIN, preference), -_CERTAIN)
    nodes = np.arange(costs.size, dtype=np.uint32).reshape(costs.shape)
    ends = np.hstack([[nodes[1:].ravel(), nodes[:-1].ravel()], [nodes[:, 1:].ravel(), nodes[:, :-1].ravel()]])
    capacities = mismatch.ravel()[ends].sum(axis=0, dtype=float) + 1
    return minimum_cut(costs.ravel(), ends, capacities).chosen.reshape(costs.shape)
