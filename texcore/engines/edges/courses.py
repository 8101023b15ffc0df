"""Where each edge would run through the hole, and stations along the way at which it is judged."""

from typing import NamedTuple

import numpy as np

from ...imaging.priors.scenes import Scene
from ...runtime.kernels import kernel
from .joining import PAIR, join
from .profiles import UNSEEN, profiles_of
from .settings import Settings
from .tracing import trace_entries

SPACING = 4  # between stations
COURSE = np.dtype(
    [
        *((name, np.float64) for name in ("y", "x", "down", "across", "length", "bend", "strength", "steps")),
        ("is_joined", np.bool_),
        ("leaves_picture", np.bool_),
        ("first_station", np.int64),
    ],
    align=True,
)
_MOST_VISIBLE = 6  # steps, after which an edge without a mate counts as having left the hole


class Edges(NamedTuple):
    """One row of each array for each course. Those without a mate have their one entry at both ends."""

    courses: np.ndarray  # COURSE
    pairs: np.ndarray  # PAIR
    near: np.ndarray  # ENTRY
    far: np.ndarray
    profiles: np.ndarray  # (courses, 2, sides, LANES) float32: at the near and the far end, seen from the near

    def stations(self) -> tuple[np.ndarray, np.ndarray]:
        """Each station's course, and how far along that it is."""
        counts = _station_counts(self.courses)
        owners = np.repeat(np.arange(len(counts)), counts)
        return owners, (np.arange(len(owners)) - self.courses["first_station"][owners]) * float(SPACING)


def find_edges(scene: Scene, settings: Settings) -> Edges:
    """The edges that run into the scene's hole, each joined to its other half if it has one."""
    entries = trace_entries(scene, settings)
    profiles = profiles_of(scene, entries)
    joined = join(scene, entries, profiles, settings)
    is_alone = entries["steps"] >= settings.shortest_alone
    is_alone[joined["near"]] = is_alone[joined["far"]] = False
    pairs = np.zeros(len(joined) + np.count_nonzero(is_alone), PAIR)
    pairs[: len(joined)] = joined
    pairs["near"][len(joined) :] = pairs["far"][len(joined) :] = np.flatnonzero(is_alone)

    courses = np.zeros(len(pairs), COURSE)
    _lay_courses(scene.distances, entries, pairs, courses)
    counts = _station_counts(courses)
    courses["first_station"] = np.cumsum(counts) - counts
    near, far = profiles[pairs["near"]], profiles[pairs["far"]]
    far[: len(joined)] = far[: len(joined), ::-1]
    ends = [np.where(own[..., -1:] == UNSEEN, other, own) for own, other in ((near, far), (far, near))]
    return Edges(courses, pairs, entries[pairs["near"]], entries[pairs["far"]], np.stack(ends, axis=1))


def _station_counts(courses: np.ndarray) -> np.ndarray:
    return (courses["length"] // SPACING).astype(np.int64) + 2


@kernel
def _lay_courses(distances: np.ndarray, entries: np.ndarray, pairs: np.ndarray, courses: np.ndarray) -> None:
    for number in range(len(pairs)):
        course, pair = courses[number], pairs[number]
        near, far = entries[pair.near], entries[pair.far]
        course.y, course.x, course.bend = near.y, near.x, pair.bend
        course.strength, course.steps = (near.strength + far.strength) / 2, near.steps
        course.is_joined = pair.near != pair.far
        if course.is_joined:
            course.length = np.hypot(far.y - near.y, far.x - near.x)
            course.down, course.across = (far.y - near.y) / course.length, (far.x - near.x) / course.length
            continue
        course.down, course.across = near.down, near.across
        course.length = 1
        step = visible = 0
        while visible <= _MOST_VISIBLE and not course.leaves_picture:
            step += 1
            y, x = int(near.y + step * near.down + 1.5) - 1, int(near.x + step * near.across + 1.5) - 1
            if not (0 <= y < distances.shape[0] and 0 <= x < distances.shape[1]):
                course.leaves_picture = True
            elif distances[y, x]:
                visible += 1
            else:
                course.length = step + 1
