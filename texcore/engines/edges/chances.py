"""How likely an edge is to be really there, at each station of its course.

Two small networks say so from clues: one for joined edges, and one for those without a mate.
"""

import numpy as np
from scipy import ndimage

from ...imaging.matching.features import COLOUR_LANES
from ...imaging.priors.networks import Clues
from ...imaging.priors.prior import Layout
from ...imaging.priors.scenes import Scene, colour_at
from ...runtime.kernels import kernel
from .courses import SPACING, Edges
from .profiles import REACH
from .settings import Settings
from .weights import ALONE, JOINED

_BEYOND = np.arange(4.0, 140.0, 3)  # past an edge's end, where it is looked for again,
_ASIDE = (-1.5, 0.0, 1.5)  # and to its sides
_GAP = 3  # of those places must lack it,
_RUN = 5  # and so many in a row must show it
_FAINT = 0.1
_LEAST_SINE = 0.05  # of two courses that count as crossing
_SMOOTHING = 2  # stations to each side, over which another layout's opinion is averaged


def chances_of(scene: Scene, level: int, edges: Edges, opinion: Layout | None, settings: Settings) -> np.ndarray:
    """For each station, from 0 to 1. `opinion` is what else is known of the hole."""
    clues = clues_of(scene, level, edges, opinion)
    is_joined = edges.courses["is_joined"][edges.stations()[0]]
    chances = np.where(is_joined, JOINED.judge(clues)[:, 0] + level * settings.soft_favour, ALONE.judge(clues)[:, 0])
    # The sills of a row of windows are more often there than not, but a sill between two windows is a glaring fault.
    doubt = (
        settings.denial_doubt * clues["denied"] + settings.dash_doubt * _dashedness(scene, edges)[edges.stations()[0]]
    )
    return np.asarray((chances - doubt).clip(0, 1))


def clues_of(scene: Scene, level: int, edges: Edges, opinion: Layout | None) -> Clues:
    """Each is an array over the stations."""
    owners, along = edges.stations()
    courses, pairs, near, far, profiles = edges
    length = courses["length"]
    core = profiles[:, :, REACH - 2 : REACH + 3, -1].mean(axis=(1, 2)).clip(0)
    of_courses = {
        "level": np.full(len(courses), level),
        "cost": pairs["cost"],
        "misalignment": pairs["misalignment"],
        "shape": pairs["shape"],
        "colour": pairs["colour"],
        "bend": np.log1p(np.abs(pairs["bend"]) * length / 4),
        "length": np.log(length),
        "shorter": np.log(np.minimum(near["steps"], far["steps"])),
        "longer": np.log(np.maximum(near["steps"], far["steps"])),
        "solidity": np.minimum(np.minimum(*(end["steps"] / (end["extent"] + 1) for end in (near, far))), 1),
        "is_cut": near["is_cut"] + far["is_cut"],
        "gap": near["gap"] + far["gap"],
        "strength": np.log(courses["strength"]),
        "unevenness": np.log(core / courses["strength"] ** 2 + 0.01),
        "leaves_picture": courses["leaves_picture"],
        "comes_out": _comes_out(scene, edges),
    }
    clues = {name: values[owners] for name, values in of_courses.items()}
    is_joined = courses["is_joined"][owners]
    share = np.minimum(along / length[owners], 1)
    depth = np.where(is_joined, along * (1 - share), along)
    crossings = np.zeros((len(owners), 2))
    _count_crossings(courses, crossings)
    clues |= {
        "depth": np.log(depth + 4),
        "beyond": np.log1p(depth / near["steps"][owners]),
        "drift": np.log1p(depth * np.sqrt(near["angle_variance"][owners])),
        "share": share * ~courses["leaves_picture"][owners],
        "crossed_joined": np.log1p(crossings[:, 0]),
        "crossed_alone": np.log1p(crossings[:, 1]),
    }
    return clues | _opinions(edges, opinion and opinion._replace(level=opinion.level - level), owners, along)


def likeness(
    image: np.ndarray, corner: tuple[int, int], level: int, edges: Edges, owners: np.ndarray, along: np.ndarray
) -> np.ndarray:
    """(stations, 2): how much of its edge a picture shows at each, from 0 to 1, and that picture's last lane."""
    result = np.zeros((len(owners), 2))
    _measure_likeness(image, corner[0], corner[1], 0.5**level, edges, owners, along, result)
    return result


def _comes_out(scene: Scene, edges: Edges) -> np.ndarray:
    """How much of the edge shows just beyond the hole, even if it was too short or faint to be traced there."""
    beyond = np.arange(2.0, 8.0)
    owners = np.repeat(np.arange(len(edges.courses)), len(beyond))
    along = (edges.courses["length"][:, None] + beyond).ravel()
    return likeness(scene.pixels, (0, 0), 0, edges, owners, along)[:, 0].reshape(-1, len(beyond)).mean(axis=1)


def _dashedness(scene: Scene, edges: Edges) -> np.ndarray:
    """From 0 to 1: how surely each edge really ends outside the hole, and begins again farther along its line."""
    near, far, length = edges.near, edges.far, edges.courses["length"]
    is_joined = edges.courses["is_joined"]
    short = np.flatnonzero(is_joined & (near["is_cut"] + far["is_cut"] < 2))
    along = np.stack([-near["extent"][short, None] - _BEYOND, (length + far["extent"])[short, None] + _BEYOND], axis=1)
    owners = np.repeat(short, 2 * len(_BEYOND))
    shown = np.zeros(along.shape)
    for aside in _ASIDE:
        courses = edges.courses.copy()
        courses["y"] += aside * courses["across"]
        courses["x"] -= aside * courses["down"]
        moved = edges._replace(courses=courses)
        shown = np.maximum(
            shown, likeness(scene.pixels, (0, 0), 0, moved, owners, along.ravel())[:, 0].reshape(along.shape)
        )
    is_free = 1 - np.column_stack([near["is_cut"], far["is_cut"]])[short]
    ends = is_free * (1.2 - 1.8 * shown[..., :_GAP].mean(axis=2)).clip(0, 1)
    resumes = ndimage.minimum_filter1d(shown, _RUN, axis=2, mode="constant").max(axis=2)
    dashedness = np.zeros(len(length))
    dashedness[short] = (resumes * ends).max(axis=1) * ends.mean(axis=1)
    return dashedness


def _opinions(edges: Edges, opinion: Layout | None, owners: np.ndarray, along: np.ndarray) -> Clues:
    shown = weight = np.zeros(len(owners))
    if opinion:
        shown, weight = likeness(opinion.values, opinion.corner, opinion.level, edges, owners, along).T
    first = edges.courses["first_station"][owners]
    last = np.append(edges.courses["first_station"][1:], len(owners))[owners] - 1
    nearby = np.clip(np.arange(len(owners)) + np.arange(-_SMOOTHING, _SMOOTHING + 1)[:, None], first, last)
    shown, weight = shown[nearby].mean(axis=0), weight[nearby].mean(axis=0)
    # A coarse opinion shows a thin edge faintly everywhere. What tells against it is to fade on the way.
    clearest = np.maximum.reduceat(shown, edges.courses["first_station"])[owners]
    faded = (clearest - shown) / (clearest + _FAINT)
    return {"opinion": weight, "confirmed": shown * weight, "denied": faded**2 * weight, "shown": shown, "faded": faded}


@kernel
def _measure_likeness(
    image: np.ndarray,
    top: int,
    left: int,
    scale: float,
    edges: Edges,
    owners: np.ndarray,
    along: np.ndarray,
    result: np.ndarray,
) -> None:
    """The image's colours are times its last lane, as a layout's are; a scene's are so in units of KNOWN."""
    for station in range(len(owners)):
        course, ends, t = edges.courses[owners[station]], edges.profiles[owners[station]], along[station]
        share = min(max(t / course.length, 0), 1)
        u = course.bend * t * (1 - share)
        y = (course.y + t * course.down + u * course.across + 0.5) * scale - 0.5 - top
        x = (course.x + t * course.across - u * course.down + 0.5) * scale - 0.5 - left
        right = colour_at(image, y + course.across, x - course.down)
        wrong = colour_at(image, y - course.across, x + course.down)
        weight = min(right[COLOUR_LANES], wrong[COLOUR_LANES])
        if weight < 1e-3 or 1.5 < weight < 254:
            continue
        full = 255 if weight > 1.5 else 1
        product = square = 0.0
        for lane in range(COLOUR_LANES):
            near = ends[0, REACH + 1, lane] - ends[0, REACH - 1, lane]
            far = ends[1, REACH + 1, lane] - ends[1, REACH - 1, lane]
            expected = near + (far - near) * share
            product += expected * (right[lane] / right[COLOUR_LANES] - wrong[lane] / wrong[COLOUR_LANES]) * full
            square += expected * expected
        result[station, 0] = min(max(product / (square + 1e-6), 0), 1)
        result[station, 1] = weight


@kernel
def _count_crossings(courses: np.ndarray, crossings: np.ndarray) -> None:
    """The edges, joined and alone, that lie between each station and its own edge's nearest visible part.

    Each counts by its strength beside this one's, and by a first guess at whether it gets so far.
    """
    for number in range(len(courses)):
        own = courses[number]
        stations = int(own.length // SPACING) + 2
        for other_number in range(len(courses)):
            other = courses[other_number]
            sine = own.down * other.across - own.across * other.down
            if abs(sine) < _LEAST_SINE:
                continue
            down, across = other.y - own.y, other.x - own.x
            t = (down * other.across - across * other.down) / sine
            other_t = (down * own.across - across * own.down) / sine
            if not (0 < t < own.length and 0 < other_t < other.length):
                continue
            weight = other.strength**2 / (other.strength**2 + own.strength**2)
            if not other.is_joined:
                weight /= 1 + (other_t / other.steps) ** 2
            crossed = int(t // SPACING) + 1
            first, last = crossed, stations
            if own.is_joined:
                first, last = (crossed, stations // 2) if crossed < stations // 2 else (stations // 2, crossed)
            for station in range(first, last):
                crossings[own.first_station + station, 0 if other.is_joined else 1] += weight
