"""What speaks for and against the edges in each block that they cross."""

import numpy as np

from ...imaging.priors.proposals import BLOCK, Blocks
from .paths import Edges


def evidence_for(edges: Edges, level: int, blocks: Blocks) -> list[np.ndarray]:
    """Columns of evidence, for edges that were found on this level. In a block, each counts by its strength."""
    paths, pairs, near, far, _ = edges
    spacing = BLOCK / 2 / 2**level
    counts = (paths["length"] // spacing).astype(np.int64) + 1
    owners = np.repeat(np.arange(len(paths)), counts)
    along = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]) * spacing
    own = paths[owners]
    depth = np.where(own["is_joined"], along * (1 - along / own["length"]), along)
    clues = (
        pairs["cost"][owners] / 4,
        np.log(own["length"] / 50),
        np.log(np.minimum(near["steps"], far["steps"]) / 20)[owners],
        np.log(np.maximum(near["steps"], far["steps"]) / 20)[owners],
        (near["is_cut"] + far["is_cut"])[owners] - 1,
        np.log(own["strength"] / 30),
        np.log1p(depth / 8),
        np.log1p(depth * np.sqrt(near["angle_variance"][owners])),
    )

    aside = own["bend"] * depth + np.array([[-spacing], [0], [spacing]])
    y = own["y"] + along * own["down"] + aside * own["across"]
    x = own["x"] + along * own["across"] - aside * own["down"]
    numbers = blocks.at(np.stack([y, x], axis=-1) * 2**level).ravel() + 1
    weights = own["strength"] * np.array([[0.1], [1], [0.1]])

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(numbers, values.ravel(), len(blocks.corners) + 1)[1:]

    totals = summed(weights) + 1e-9
    return [summed(weights * clue) / totals for clue in clues]
