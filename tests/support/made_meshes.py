"""Textured meshes whose true texture is known."""

import numpy as np
from scipy import ndimage

# For each quarter of the picture: the matrix from its steps (y, x) to the atlas's, and where its middle lies there.
ISLANDS = (
    (((1.35, 0), (0, 0.8)), (0.25, 0.25)),
    (((0, 1), (-1, 0)), (0.25, 0.75)),
    (((0.8, 0.35), (0, -1.25)), (0.75, 0.25)),
    (((0.82, -0.57), (0.57, 0.82)), (0.75, 0.75)),
)


def cut_and_stretched(picture, curl=0.0, cells=6):
    """The OBJ text of a sheet that shows a square picture, one unit to a pixel, and its atlas on magenta.

    The quarters are stretched, turned, sheared and mirrored in the atlas. The sheet is bent through `curl` radians.
    """
    side = len(picture)
    size = 2 * side
    atlas = np.full((size, size, 3), (255, 0, 255), np.uint8)
    lines = []
    for number, (matrix, middle) in enumerate(ISLANDS):
        centre = (np.array(divmod(number, 2)) + 0.5) * side / 2
        steps = (np.dstack(np.indices((size, size))) + 0.5 - np.multiply(middle, size)) @ np.linalg.inv(matrix).T
        inside = (np.abs(steps) <= side / 4).all(axis=2)
        places = (steps[inside] + centre - 0.5).T
        planes = [ndimage.map_coordinates(each * 1.0, places, mode="nearest") for each in np.moveaxis(picture, 2, 0)]
        atlas[inside] = np.clip(np.transpose(planes) + 0.5, 0, 255)
        for row, column in np.ndindex(cells, cells):
            for down, across in ((0, 0), (1, 0), (1, 1), (0, 1)):
                step = (np.array([row + down, column + across]) / cells - 0.5) * side / 2
                y, x = centre + step
                angle, radius = (x / side - 0.5) * curl, side / max(curl, 1e-9)
                v, u = np.array(matrix) @ step / size + middle
                lines.append(f"v {radius * np.sin(angle) if curl else x} {-y} {radius * np.cos(angle) if curl else 0}")
                lines.append(f"vt {u} {1 - v}")
            lines.append("f -4/-4 -3/-3 -2/-2 -1/-1")
    return "\n".join(lines) + "\n", atlas


def globe(rings=24):
    """The OBJ text of a sphere of radius 1, with longitude and latitude for its UVs."""
    lines = []
    for ring, meridian in np.ndindex(rings + 1, 2 * rings + 1):
        down, round_ = np.pi * ring / rings, np.pi * meridian / rings
        lines.append(f"v {np.sin(down) * np.sin(round_):.9f} {np.cos(down):.9f} {np.sin(down) * np.cos(round_):.9f}")
        lines.append(f"vt {meridian / rings / 2} {1 - ring / rings}")
    for ring, meridian in np.ndindex(rings, 2 * rings):
        first = ring * (2 * rings + 1) + meridian + 1
        corners = (first, first + 2 * rings + 1, first + 2 * rings + 2, first + 1)
        lines.append("f " + " ".join(f"{corner}/{corner}" for corner in corners))
    return "\n".join(lines) + "\n"


def cube_in_islands(side):
    """The OBJ text of a cube whose faces lie apart in the atlas, each at its own angle; the (2, count, 2) rows and
    columns there of points on its edges, from both sides; and a mask of the islands."""
    lines, edges = [], {}
    y, x = (np.indices((side, side)) + 0.5) / side
    on_islands = np.zeros((side, side), bool)
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    for face in range(6):
        sign, angle = 1 - 2 * (face % 2), 0.9 * face
        points = np.roll(np.column_stack([square * (sign, 1), [sign] * 4]), face // 2, axis=1)
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        middle = (face % 3 + 0.5) / 3, (face // 3 + 0.5) / 2
        uvs = square @ turn * 0.105 + middle
        on_islands |= np.abs((np.dstack([x, 1 - y]) - middle) @ turn.T).max(axis=2) < 0.105
        lines += ["v {} {} {}".format(*point) for point in points] + ["vt {} {}".format(*uv) for uv in uvs]
        lines.append("f -4/-4 -3/-3 -2/-2 -1/-1")
        for ends in ((0, 1), (1, 2), (2, 3), (3, 0)):
            first, last = sorted(ends, key=lambda corner: tuple(points[corner]))
            u, v = np.linspace(uvs[first], uvs[last], 30)[2:-2].T
            edges.setdefault((*points[first], *points[last]), []).append(np.column_stack([1 - v, u]) * side - 0.5)
    return "\n".join(lines), np.hstack(list(edges.values())), on_islands
