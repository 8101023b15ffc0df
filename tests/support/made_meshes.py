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
