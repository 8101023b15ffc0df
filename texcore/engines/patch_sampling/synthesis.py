"""Pasting patches one after another (sections 2.2 and 2.3)."""

from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Wrap
from ...imaging.matching.features import LANES
from ...imaging.pixels import whole_pixels
from ...runtime import progress
from ...runtime.kernels import kernel, uint32
from ...runtime.threads import in_row_bands
from ...runtime.vectors import load, store
from . import layout
from .boundary_cut import taken_from_new
from .choice import Settings, choose_in_phase, choose_patch
from .reuse import ReuseCounter
from .search import ZoneSearch


class Placement(NamedTuple):
    """A patch's corner in the output, and in the sample."""

    y: int
    x: int
    from_y: int
    from_x: int


class Quilt(NamedTuple):
    origins: np.ndarray  # (rows, columns, 2) int32: each pixel's place in the sample, with seams cut
    placements: list[Placement]  # for feathering instead
    patch: int
    overlap: int
    wrap: Wrap


class _Canvas(NamedTuple):
    features: np.ndarray  # I_out
    filled: np.ndarray
    origins: np.ndarray  # negative where a pixel was given and must stay


def synthesize(
    sample: np.ndarray,
    usable: np.ndarray,
    shape: tuple[int, int],
    wrap: Wrap,
    settings: Settings,
    rng: np.random.Generator,
) -> Quilt:
    """A texture of `shape`, from patches whose boundary zones match (Liang et al. 2001, section 2.2).

    `sample` is (rows, columns, LANES) uint8 features, and `usable` (rows, columns) bool. A side that wraps must be at
    least two patches long. The paper's last step, blending, is `feather`.
    """
    corners = layout.grid(shape, wrap, settings.patch, settings.zone_width, rng)
    covered = np.where(wrap, shape, np.max(corners, axis=0) + settings.patch)
    canvas = _Canvas(
        features=np.zeros((*covered, LANES), np.uint8),
        filled=np.zeros(covered, bool),
        origins=np.zeros((*covered, 2), np.int32),
    )
    shift = rng.integers(usable.shape) if settings.lattice else np.zeros(2, int)
    placements = _paste_patches(canvas, corners, sample, usable, settings, rng, shift)
    return Quilt(canvas.origins[: shape[0], : shape[1]], placements, settings.patch, settings.zone_width, wrap)


def close_joins(
    sample: np.ndarray,
    usable: np.ndarray,
    shape: tuple[int, int],
    wrap: Wrap,
    settings: Settings,
    rng: np.random.Generator,
) -> np.ndarray:
    """Ours: the (rows, columns, 2) origins of a tile that is the sample's middle, with patches over its joins."""
    shift = np.subtract(usable.shape, shape) // 2
    rows, columns = (np.arange(length) + start for length, start in zip(shape, shift, strict=True))
    from_rows = np.clip(rows, 0, usable.shape[0] - 1)
    from_columns = np.clip(columns, 0, usable.shape[1] - 1)
    origins = np.empty((*shape, 2), np.int32)
    origins[..., 0] = from_rows[:, None]
    origins[..., 1] = from_columns
    is_inside = (rows == from_rows)[:, None] & (columns == from_columns)
    filled = is_inside & usable.take(from_rows, axis=0).take(from_columns, axis=1)
    filled[[0, -1]] &= not wrap[0]
    filled[:, [0, -1]] &= not wrap[1]
    features = whole_pixels(sample).take(from_rows, axis=0).take(from_columns, axis=1)
    canvas = _Canvas(features[..., None].view(np.uint8), filled, origins)
    corners = layout.astride_joins(shape, wrap, settings.patch, settings.zone_width)
    _paste_patches(canvas, corners, sample, usable, settings, rng, shift, only_gaps=True)
    return canvas.origins


def fill(
    image: np.ndarray,
    hole: np.ndarray,
    sample: np.ndarray,
    usable: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
) -> Quilt:
    """Fill a hole of the features `image` with patches of the sample: constrained synthesis (section 2.3).

    The origins are negative outside the hole, and the placements may reach beyond the image.
    """
    patch = settings.patch
    filled = np.pad(~hole, patch)
    canvas = _Canvas(
        features=np.ascontiguousarray(np.pad(image, ((patch, patch), (patch, patch), (0, 0)))),
        filled=filled,
        origins=np.full((*filled.shape, 2), -1, np.int32),
    )
    corners = layout.spiral(np.pad(hole, patch), filled, patch, settings.zone_width)
    placements = _paste_patches(canvas, corners, sample, usable, settings, rng, np.zeros(2, int))
    placements = [one._replace(y=one.y - patch, x=one.x - patch) for one in placements]
    return Quilt(canvas.origins[patch:-patch, patch:-patch], placements, patch, settings.zone_width, (False, False))


def _paste_patches(
    canvas: _Canvas,
    corners: layout.Corners,
    sample: np.ndarray,
    usable: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    shift: np.ndarray,
    *,
    only_gaps: bool = False,
) -> list[Placement]:
    """Run steps 1 to 5, and return the placements. A place has the lattice's phase at `shift` farther on."""
    patch = settings.patch
    search = ZoneSearch(sample, usable, patch, settings.method, effort=settings.effort)
    reuse = ReuseCounter(search)
    features = whole_pixels(canvas.features)
    placements = []
    for y, x in progress.steps(corners):
        filled = layout.cut_out(canvas.filled, y, x, patch)
        if filled.all() and (settings.lattice or only_gaps):
            continue
        old = layout.cut_out(features, y, x, patch)[..., None].view(np.uint8)
        if settings.lattice:
            corner = choose_in_phase(search, old, filled, settings, rng, like=np.add(shift, (y, x)))
        else:
            corner = choose_patch(search, old, filled, settings, rng, _continuations(canvas.origins, y, x, filled))
        from_y, from_x = corner.tolist()

        new = np.ascontiguousarray(sample[from_y : from_y + patch, from_x : from_x + patch])
        placements.append(Placement(int(y), int(x), from_y, from_x))
        taken = taken_from_new(old, filled, new, settings.zone_width)
        in_row_bands(_paste, taken.shape, canvas, placements[-1], new, taken)
        if settings.method == "sparse":
            reuse.add(from_y, from_x)
    return placements


def _continuations(origins: np.ndarray, top: int, left: int, filled: np.ndarray) -> set[tuple[int, int]]:
    """The corners that would just continue the copy on some side of a patch."""
    middle, last = len(filled) // 2, len(filled) - 1
    sides = ((middle, 0), (middle, last), (0, middle), (last, middle))
    found = {(y, x): origins[(top + y) % len(origins), (left + x) % origins.shape[1]] for y, x in sides if filled[y, x]}
    return {(origin.item(0) - y, origin.item(1) - x) for (y, x), origin in found.items()}


@kernel
def _paste(canvas: _Canvas, placement: Placement, new: np.ndarray, taken: np.ndarray, start: int, stop: int) -> None:
    top, left, from_y, from_x = placement
    rows, columns = canvas.filled.shape
    for row in range(start, stop):
        y = uint32((top + row) % rows)
        for column in range(len(taken)):
            x = uint32(left + column - columns * (left + column >= columns))
            if taken[row, column] and not (canvas.filled[y, x] and canvas.origins[y, x, 0] < 0):  # that was given
                canvas.filled[y, x] = True
                canvas.origins[y, x, 0], canvas.origins[y, x, 1] = from_y + row, from_x + column
                store(canvas.features, (y * columns + x) * LANES, load(new, (row * len(taken) + column) * LANES, LANES))
