"""The workspace's geometry, and the marks that the worker draws for it. tests/hosts has it at work."""

from types import SimpleNamespace

import numpy as np
from common.sources import Mark, Picture, mask_in_memory
from common.workspace import trails
from common.workspace.tiles import Tiles
from common.workspace.viewport import Viewport, side_by_side
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from texcore.worker.marks import _stroked

SCALES = st.floats(0.02, 12)
PLACES = st.tuples(st.integers(0, 699), st.integers(0, 499))
ARRAYS = SimpleNamespace(
    plain=lambda rgba, size: np.frombuffer(rgba, np.uint8).reshape(size[1], size[0], 4), reduced=lambda image, _: image
)


@given(SCALES, SCALES, PLACES)
def test_zooming_keeps_what_is_under_the_pointer(first, second, place):
    view = Viewport((0, 0, 700, 500), (1234.5, 99.0), first)
    point = view.to_canvas(place)
    view.zoom(second, place)
    np.testing.assert_allclose(view.to_canvas(place), point, atol=1e-6)
    assert view.scale == (1 if min(first, second) < 1 < max(first, second) else second)


@given(SCALES, PLACES)
def test_tiles_cover_a_picture_once_each_and_leave_no_gap(scale, centre):
    view = Viewport((0, 0, 700, 500), centre, scale)
    box = (-40, 7, 1100, 600)
    tiles = Tiles(Picture("shade", box, mask_in_memory(box, bytes(1100 * 600))), ARRAYS)
    assert not list(tiles.blits(view))
    while not tiles.is_ready:
        tiles.prepare()
    counts = np.zeros((500, 700), int)
    for x, y, width, height in (blit.clip for blit in tiles.blits(view)):
        counts[y : y + height, x : x + width] += 1
    x, y, width, height = view.to_screen(box)
    counts[max(y, 0) : y + height, max(x, 0) : x + width] -= 1
    assert not counts.any()


def test_variations_take_the_grid_that_shows_them_largest():
    def columns(box):
        return len({view.pane[0] for view in side_by_side((0, 0, 1000, 700), box, 4)})

    assert [columns((0, 0, *size)) for size in ((100, 400), (400, 300), (1000, 100))] == [4, 2, 1]


@given(st.integers(2, 30), st.lists(st.tuples(st.integers(40, 160), st.integers(40, 160)), min_size=1, max_size=4))
def test_the_trail_that_is_shown_is_the_stroke_that_is_used(radius, points):
    used, shown = np.zeros((2, 200, 200), bool)
    described = {"kind": "erase", "radius": radius, "points": [number for point in points for number in point]}
    part = _stroked(described, np.s_[0:200, 0:200])
    used[part.box] = part.mask
    trail = trails.picture_of(Mark("erase", radius, tuple(points)), 1)
    x, y, width, height = trail.box
    shown[y : y + height, x : x + width] = np.frombuffer(trail.source.read(trail.source.box), np.uint8).reshape(
        height, -1
    )
    assert not (shown & ~ndimage.binary_dilation(used, iterations=2)).any()
    assert not (used & ~ndimage.binary_dilation(shown, iterations=2)).any()
