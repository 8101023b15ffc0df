"""Where each edge would run through the hole."""

from typing import NamedTuple

import numpy as np

from ...imaging.priors.scenes import Scene
from ...runtime.kernels import kernel
from .joining import PAIR, join
from .profiles import UNSEEN, profiles_of
from .settings import Settings
from .tracing import trace_endpoints

PATH = np.dtype(
    [
        *((name, np.float64) for name in ("y", "x", "down", "across", "length", "bend", "strength")),
        ("is_joined", np.bool_),
    ],
    align=True,
)
_MOST_VISIBLE = 6  # steps, after which an unpaired edge counts as having left the hole


class Edges(NamedTuple):
    """Each array has a row for each path. An unpaired edge has its one endpoint at both ends."""

    paths: np.ndarray  # PATH
    pairs: np.ndarray  # PAIR
    near: np.ndarray  # ENDPOINT
    far: np.ndarray
    profiles: np.ndarray  # (paths, 2, sides, LANES) float32: at the near and the far end, seen from the near

    def only(self, is_kept: np.ndarray) -> "Edges":
        return Edges(*(each[is_kept] for each in self))


def find_edges(scene: Scene, settings: Settings) -> Edges:
    """The edges that run into the scene's hole, each joined to its other half if it has one."""
    endpoints = trace_endpoints(scene, settings)
    profiles = profiles_of(scene, endpoints)
    joined = join(scene, endpoints, profiles, settings)
    is_alone = endpoints["steps"] >= settings.shortest_alone
    is_alone[joined["near"]] = is_alone[joined["far"]] = False
    pairs = np.zeros(len(joined) + np.count_nonzero(is_alone), PAIR)
    pairs[: len(joined)] = joined
    pairs["near"][len(joined) :] = pairs["far"][len(joined) :] = np.flatnonzero(is_alone)

    paths = np.zeros(len(pairs), PATH)
    _lay_paths(scene.distances, endpoints, pairs, paths)
    near, far = profiles[pairs["near"]], profiles[pairs["far"]]
    far[: len(joined)] = far[: len(joined), ::-1]
    ends = [np.where(own[..., -1:] == UNSEEN, other, own) for own, other in ((near, far), (far, near))]
    return Edges(paths, pairs, endpoints[pairs["near"]], endpoints[pairs["far"]], np.stack(ends, axis=1))


@kernel
def _lay_paths(distances: np.ndarray, endpoints: np.ndarray, pairs: np.ndarray, paths: np.ndarray) -> None:
    for number in range(len(pairs)):
        path, pair = paths[number], pairs[number]
        near, far = endpoints[pair.near], endpoints[pair.far]
        path.y, path.x, path.bend = near.y, near.x, pair.bend
        path.strength = (near.strength + far.strength) / 2
        path.is_joined = pair.near != pair.far
        if path.is_joined:
            path.length = np.hypot(far.y - near.y, far.x - near.x)
            path.down, path.across = (far.y - near.y) / path.length, (far.x - near.x) / path.length
            continue
        path.down, path.across = near.down, near.across
        path.length = 1
        step = visible = 0
        while visible <= _MOST_VISIBLE:
            step += 1
            y, x = int(near.y + step * near.down + 1.5) - 1, int(near.x + step * near.across + 1.5) - 1
            if not (0 <= y < distances.shape[0] and 0 <= x < distances.shape[1]):
                break
            if distances[y, x]:
                visible += 1
            else:
                path.length = step + 1
