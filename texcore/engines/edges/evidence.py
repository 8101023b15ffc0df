"""What speaks for and against the edges in each block that they cross."""

from typing import Any

import numpy as np

from ...imaging.priors.proposals import BLOCK, Blocks
from ...imaging.priors.scenes import Scene, colour_at, is_known
from ...runtime.kernels import inlined, kernel
from ...runtime.vectors import dot
from .paths import Edges

_BEYOND = 100  # pixels beyond an edge's end, in which it is sought again
_STEP = 2
_RUN = 6  # steps on which it must show again


def evidence_for(scene: Scene, edges: Edges, blocks: Blocks) -> list[np.ndarray]:
    """Columns of evidence. In a block, each edge counts by its strength."""
    paths, pairs, near, far, _ = edges
    spacing = BLOCK / 2
    counts = (paths["length"] // spacing).astype(np.int64) + 1
    owners = np.repeat(np.arange(len(paths)), counts)
    along = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]) * spacing
    own = paths[owners]
    depth = np.where(own["is_joined"], along * (1 - along / own["length"]), along)
    resumptions = np.zeros(len(paths))
    for endpoints in (near, far):
        _add_resumptions(scene.pixels, endpoints, resumptions)
    clues = (
        pairs["cost"][owners] / 4,
        np.log(own["length"] / 50),
        np.log(np.minimum(near["steps"], far["steps"]) / 20)[owners],
        np.log(np.maximum(near["steps"], far["steps"]) / 20)[owners],
        (near["is_cut"] + far["is_cut"])[owners] - 1,
        np.log(own["strength"] / 30),
        np.log1p(depth / 8),
        np.log1p(depth * np.sqrt(near["angle_variance"][owners])),
        resumptions[owners],
    )

    aside = own["bend"] * depth + np.array([[-spacing], [0], [spacing]])
    y = own["y"] + along * own["down"] + aside * own["across"]
    x = own["x"] + along * own["across"] - aside * own["down"]
    numbers = blocks.at(np.stack([y, x], axis=-1)).ravel() + 1
    weights = own["strength"] * np.array([[0.1], [1], [0.1]])

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(numbers, values.ravel(), len(blocks.corners) + 1)[1:]

    totals = summed(weights) + 1e-9
    return [summed(weights * clue) / totals for clue in clues]


@kernel
def _add_resumptions(image: np.ndarray, endpoints: np.ndarray, resumptions: np.ndarray) -> None:
    """Add 1 for each edge that ends and begins again farther from the hole, as frames in a row do."""
    for number in range(len(endpoints)):
        endpoint = endpoints[number]
        if endpoint.is_cut:
            continue
        own = _step_across(image, endpoint, endpoint.extent / 2, 0)
        for aside in (-2, 0, 2):
            run = 0
            for away in range(4 * _STEP, _BEYOND, _STEP):
                step = _step_across(image, endpoint, endpoint.extent + away, aside)
                run = run + 1 if dot(step, own) > 0.3 * (dot(own, own) + dot(step, step)) else 0
                if run == _RUN:
                    break
            if run == _RUN:
                resumptions[number] += 1
                break


@inlined
def _step_across(image: np.ndarray, endpoint: Any, away: float, aside: float) -> Any:
    """The difference in colour across an edge's line, so far from the hole; zero where that is not known."""
    y = endpoint.y - away * endpoint.down + aside * endpoint.across
    x = endpoint.x - away * endpoint.across - aside * endpoint.down
    left = colour_at(image, y + 1.5 * endpoint.across, x - 1.5 * endpoint.down)
    right = colour_at(image, y - 1.5 * endpoint.across, x + 1.5 * endpoint.down)
    return left - (right if is_known(left) and is_known(right) else left)
