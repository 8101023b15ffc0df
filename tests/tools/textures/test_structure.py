"""Joints, courses and grids that an artist would notice at once if they broke."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.materials import course_heights, floor, hills
from support.scenes import GREEN, noise
from support.texture_faults import brick_wall, whole_bricks

import texcore

EVEN = np.arange(17, 230, 41.3)
FLOORS = {
    "planks": (floor(EVEN), [41.3]),
    "tilted planks": (floor(EVEN, tilt=0.03), [41.3]),
    "unequal planks": (floor([15, 45, 110, 150, 215]), [30, 65, 40, 65]),
    "tiles": (floor([40, 120, 200], [30, 110, 190], tilt=-0.02), [80]),
    "one whole tile": (floor([60, 170], [70, 180]), [110]),
}


@pytest.mark.parametrize("tool", ["synthesize", "make_tileable"])
@pytest.mark.parametrize(("sample", "own"), FLOORS.values(), ids=FLOORS)
def test_thin_joints_run_straight_round_a_tile(tool, sample, own):
    tile = (
        texcore.synthesize(sample, (331, 300), tileable=True) if tool == "synthesize" else texcore.make_tileable(sample)
    )
    heights, strays = course_heights(tile)
    assert len(tile) / len(heights) == pytest.approx(np.mean(own), rel=0.35)
    assert heights.max() / heights.min() < 1.1 * max(own) / min(own)
    assert strays < 0.03


def test_joints_that_only_the_heights_show_are_kept_too():
    _, height = texcore.synthesize(floor([], seed=1), (300, 300), tileable=True, companions={"height": floor(EVEN)})
    heights, strays = course_heights(height)
    assert (len(heights), strays < 0.03) == (7, True)


@pytest.mark.parametrize("interlock", [True, False])
def test_courses_stay_whole_where_their_material_is_alone(interlock):
    wall = brick_wall((230, 250), 20, 46, 0)
    weights = np.broadcast_to(np.clip((np.arange(420) - 260) / 100, 0, 1), (200, 420))
    mixed = texcore.mix([wall, noise(GREEN)], (200, 420), weights=[weights], interlock=interlock)
    share, count = whole_bricks(mixed[:, :255], wraps=False)
    assert (share > 0.95, count > 20) == (True, True)


def test_an_enlarged_wall_gets_grain_and_no_small_joints():
    wall = brick_wall((120, 120), 14, 30, 0)
    large, smooth = texcore.enlarge(wall, 4), np.asarray(Image.fromarray(wall).resize((480, 480), Image.LANCZOS))
    added = (large.astype(float) - smooth).mean(axis=2)
    added -= ndimage.gaussian_filter(added, 1.5)
    inside = ndimage.binary_erosion(smooth.mean(axis=2) < np.percentile(smooth.mean(axis=2), 70), iterations=6)
    assert added[inside].std() > 0.3
    assert max((added * np.roll(added, 3, axis))[inside].mean() for axis in (0, 1)) < 0.05 * added[inside].var()


def seen_through(picture, corners, shape):
    """A photo in which the picture's corners lie at these rows and columns, clockwise from the top left."""
    rows, columns = picture.shape[:2]
    equations, wanted = [], [(0, 0), (columns, 0), (columns, rows), (0, rows)]
    for (y, x), (u, v) in zip(corners, wanted, strict=True):
        equations += [[x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y]]
    coefficients = np.linalg.solve(equations, np.ravel(wanted)).tolist()
    return np.asarray(Image.fromarray(picture).transform(shape[::-1], Image.PERSPECTIVE, coefficients, Image.BICUBIC))


def test_four_corners_in_any_order_give_the_rectangle_in_its_true_proportions():
    turn = np.array([[0.87, 0.15, -0.47], [0.1, 0.88, 0.46], [0.48, -0.45, 0.75]])
    turn = np.linalg.qr(turn)[0] * -1
    points = np.array([(-1, -1.5, 0), (-1, 1.5, 0), (1, 1.5, 0), (1, -1.5, 0)]) @ turn.T + (0, 0, 5.5)
    corners = np.rint(points[:, :2] / points[:, 2:] * 450 + (200, 230)).astype(int)
    photo = seen_through(floor(np.arange(20, 200, 40), shape=(200, 300)), corners, (400, 460))
    tile = texcore.make_tileable(photo, corners=corners[[2, 0, 3, 1]].tolist())
    assert tile.shape[1] / tile.shape[0] == pytest.approx(1.5, rel=0.05)
    heights, strays = course_heights(tile)
    assert (len(heights) in (4, 5), np.ptp(heights) <= 2, strays < 0.03) == (True, True, True)


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ([(0, 0), (0, 90), (90, 90)], "corners has 3 points"),
        ([(0, 0), (0, 90), (90, 90), (300, 0)], "row 300, column 0, outside the picture"),
        ([(0, 0), (0, 90), (90, 0), (20, 20)], "not those of a rectangle"),
        ([(0, 0), (0, 9), (9, 9), (9, 0)], "enclose only 9×9"),
    ],
)
def test_bad_corners_are_refused(corners, words):
    with pytest.raises(texcore.InputError, match=words):
        texcore.synthesize(floor([]), (64, 64), corners=corners)


def test_flatten_levels_a_wall_that_leans():
    leaning = ndimage.rotate(floor(np.arange(10, 400, 30), shape=(400, 400)), 12, reshape=False)[80:320, 80:320]
    heights, strays = course_heights(texcore.synthesize(leaning, (240, 240), flatten=True, tileable=True))
    assert (len(heights), strays < 0.03) == (8, True)


ART = np.asarray(Image.fromarray(hills((40, 40), size=1.2)[0]).quantize(8).convert("RGB")).repeat(4, 0).repeat(4, 1)
ON_A_GRID = {
    "synthesize": lambda: texcore.synthesize(ART[3:, 1:], (200, 180), tileable=True),
    "make_tileable": lambda: texcore.make_tileable(ART),
    "mix": lambda: texcore.mix([ART, 255 - ART], (120, 200)),
    "transfer": lambda: texcore.transfer(ART, np.tri(160), np.tri(120, 200)),
}


@pytest.mark.parametrize("tool", ON_A_GRID)
def test_scaled_pixel_art_keeps_its_grid(tool):
    result = ON_A_GRID[tool]()
    np.testing.assert_array_equal(result, result[::4, ::4].repeat(4, 0).repeat(4, 1))
    assert not np.array_equal(result[:120, :160], ART[:120])
