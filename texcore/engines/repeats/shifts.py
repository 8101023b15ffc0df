"""First guesses at repeats: for pieces of the rim, the shifts that take them to something alike."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...runtime.kernels import kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, load, maximum, minimum, splat, store
from .cells import AREA, SIDE, Cells
from .settings import Settings

WIDTH = 32  # shifts that are tried at once; twice the search's radius is a multiple
_MIDDLE = 128
_FULL_VARIANCE = 50  # a cell with more is no better a site
_PROBES = 15  # places in the hole, near a site, by which a shift's usefulness is judged
_APART = 4  # pixels between the shifts of one site, and from no shift at all


class _Search(NamedTuple):
    """The pictures that shifts are tried on, padded by `radius`."""

    detail: np.ndarray  # uint8: grey less its local mean, about _MIDDLE
    unknown: np.ndarray  # uint8: 255 or 0
    radius: int


def propose_shifts(cells: Cells, nodes: np.ndarray, radius: int, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """(count, 3, 3) homographies that only shift, by up to `radius` pixels, and the (count, 2) places that they fit.

    `nodes` are (some, 2) places all over the hole.
    """
    search = _prepare(cells.grey, radius)
    last = np.subtract(cells.grey.shape, 1)
    sites = _choose_sites(cells, settings)
    templates = cells.corners[_nearest(cells.places, cells.places[sites], settings.template_cells)]
    near = nodes[_nearest(nodes, cells.places[sites], 4 * _PROBES)[:, ::4]]
    probes = np.ascontiguousarray(cells.frame.pixels(near).astype(np.int64).clip(0, last))
    found = np.empty((len(sites), settings.shifts, 3))

    def search_sites(start: int, stop: int) -> None:
        for site in range(start, stop):
            errors = np.zeros((2 * radius, 2 * radius), np.uint16)
            _search(search, templates[site], probes[site], settings.usefulness, errors, found[site])

    in_chunks(search_sites, len(sites), 4)
    shifts = found.reshape(-1, 3)
    is_good = shifts[:, 2] < settings.highest_error
    warps = np.tile(np.eye(3), (int(is_good.sum()), 1, 1))
    warps[:, :2, 2] = shifts[is_good, :2] / cells.frame.scale
    return warps, np.repeat(cells.places[sites], settings.shifts, axis=0)[is_good]


def _nearest(places: np.ndarray, sites: np.ndarray, count: int) -> np.ndarray:
    """The (sites, count) numbers of the places that are nearest to each site."""
    squares = (places[:, 0] - sites[:, :1]) ** 2 + (places[:, 1] - sites[:, 1:]) ** 2
    return np.ascontiguousarray(np.argsort(squares, axis=1, kind="stable")[:, :count])


def _choose_sites(cells: Cells, settings: Settings) -> list[int]:
    """The numbers of some cells with contrast, each as far as can be from those before."""
    contrast = np.sqrt(np.minimum(cells.variances / _FULL_VARIANCE, 1)) * (cells.variances > settings.noise)
    room = np.full(len(contrast), 1000.0)
    sites: list[int] = []
    while len(sites) < settings.sites and (worth := contrast * room).max() > SIDE / 2:
        sites.append(int(worth.argmax()))
        room = np.minimum(room, np.hypot(*(cells.corners - cells.corners[sites[-1]]).T))
    return sites


def _prepare(grey: np.ndarray, radius: int) -> _Search:
    known = (grey >= 0).astype(np.float32)
    grey = grey * known
    mean = ndimage.uniform_filter(grey, SIDE + 1) / (ndimage.uniform_filter(known, SIDE + 1) + np.float32(1e-4))
    detail = (grey - mean + _MIDDLE).clip(0, 255).astype(np.uint8)
    unknown = np.pad((known == 0) * np.uint8(255), radius, constant_values=255)
    return _Search(np.pad(detail, radius), unknown, radius)


@kernel
def _search(
    search: _Search, template: np.ndarray, probes: np.ndarray, usefulness: float, errors: np.ndarray, found: np.ndarray
) -> None:
    """Try every shift, on half of the template's pixels. Each row of `found` is a shift and its relative error."""
    radius = search.radius
    flat_error = 0.0
    for cell in range(len(template)):
        flat_error += _add_differences(search, template[cell, 0], template[cell, 1], errors)
    penalty = splat(np.uint16(min(flat_error * usefulness / len(probes) + 1, 255)), WIDTH)
    for probe in range(len(probes)):
        for y in range(2 * radius):
            for x in range(0, 2 * radius, WIDTH):
                at = (probes[probe, 0] + y) * search.unknown.shape[1] + probes[probe, 1] + x
                lost = minimum(convert(load(search.unknown, at, WIDTH), np.uint16), penalty)
                store(errors, y * 2 * radius + x, load(errors, y * 2 * radius + x, WIDTH) + lost)

    best_y = best_x = radius
    for number in range(len(found)):
        for y in range(max(best_y - _APART, 0), min(best_y + _APART + 1, 2 * radius)):
            for x in range(max(best_x - _APART, 0), min(best_x + _APART + 1, 2 * radius)):
                errors[y, x] = 65535
        least = 65535
        for y in range(2 * radius):
            for x in range(2 * radius):
                if errors[y, x] < least:
                    least, best_y, best_x = errors[y, x], y, x
        found[number, 0], found[number, 1] = best_y - radius, best_x - radius
        found[number, 2] = least / (flat_error + AREA / 2)


@kernel
def _add_differences(search: _Search, top: int, left: int, errors: np.ndarray) -> float:
    """Add one cell's error at every shift. Returns its error against a flat patch, which unknown pixels cost too."""
    radius, columns = search.radius, search.detail.shape[1]
    square = search.detail[top + radius :, left + radius :]
    contrast = 0.0
    for row in range(SIDE):
        for column in range(SIDE):
            contrast += abs(np.int64(square[row, column]) - _MIDDLE) / AREA
    charge = splat(np.uint8(contrast + 1), WIDTH)
    for y in range(2 * radius):
        for x in range(0, 2 * radius, WIDTH):
            total = load(errors, y * 2 * radius + x, WIDTH)
            for row in range(SIDE):
                for column in range(row & 1, SIDE, 2):
                    at = (top + y + row) * columns + left + x + column
                    ours, theirs = splat(square[row, column], WIDTH), load(search.detail, at, WIDTH)
                    unknown = load(search.unknown, at, WIDTH)
                    difference = maximum(maximum(ours, theirs) - minimum(ours, theirs), unknown) - unknown
                    total = total + convert(difference + minimum(unknown, charge), np.uint16)
            store(errors, y * 2 * radius + x, total)
    return contrast * AREA / 2
