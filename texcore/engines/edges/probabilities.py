"""How likely an edge is to be really there, at each sample point of its path.

Two small networks predict it: one for joined edges, and one for unpaired ones.
"""

import numpy as np
from scipy import ndimage

from ...imaging.matching.features import COLOUR_LANES
from ...imaging.priors.networks import NetworkFeatures
from ...imaging.priors.prior import Prior
from ...imaging.priors.scenes import KNOWN, Scene, colour_at
from ...runtime.kernels import kernel
from .paths import SPACING, Edges
from .profiles import REACH
from .settings import Settings
from .weights import ALONE, JOINED

_BEYOND = np.arange(4.0, 140.0, 3)  # past an edge's end, where it is looked for again,
_ASIDE = (-1.5, 0.0, 1.5)  # and to its sides
_GAP = 3  # of those places must lack it,
_RUN = 5  # and so many in a row must show it
_FAINT = 0.1
_ABOVE_ANY_PRIOR = 1.5  # a last lane that tells a scene, whose known pixels have KNOWN, from a prior's weight of 0 to 1
_LEAST_SINE = 0.05  # of two paths that count as crossing
_SMOOTHING = 2  # sample points to each side, over which what the reference shows is averaged


def edge_probabilities(
    scene: Scene, level: int, edges: Edges, reference: Prior | None, settings: Settings
) -> np.ndarray:
    """The probability of the edge at each sample point. `reference` is another guess at the hole's content."""
    features = network_features(scene, level, edges, reference)
    owners, _ = edges.sample_points()
    if_joined = JOINED.predict(features)[:, 0] + level * settings.soft_bonus
    probabilities = np.where(edges.paths["is_joined"][owners], if_joined, ALONE.predict(features)[:, 0])
    # The sills of a row of windows are more often there than not, but a sill between two windows is a glaring fault.
    penalty = settings.denial_penalty * features["denied"] + settings.dash_penalty * _dashedness(scene, edges)[owners]
    return np.asarray((probabilities - penalty).clip(0, 1))


def network_features(scene: Scene, level: int, edges: Edges, reference: Prior | None) -> NetworkFeatures:
    """The networks' inputs, each an array over the sample points."""
    owners, along = edges.sample_points()
    paths, pairs, near, far, profiles = edges
    length = paths["length"]
    core = profiles[:, :, REACH - 2 : REACH + 3, -1].mean(axis=(1, 2)).clip(0)
    per_path = {
        "level": np.full(len(paths), level),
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
        "strength": np.log(paths["strength"]),
        "unevenness": np.log(core / paths["strength"] ** 2 + 0.01),
        "leaves_picture": paths["leaves_picture"],
        "comes_out": _comes_out(scene, edges),
    }
    features = {name: values[owners] for name, values in per_path.items()}
    is_joined = paths["is_joined"][owners]
    share = np.minimum(along / length[owners], 1)
    depth = np.where(is_joined, along * (1 - share), along)
    crossings = np.zeros((len(owners), 2))
    _count_crossings(paths, crossings)
    features |= {
        "depth": np.log(depth + 4),
        "beyond": np.log1p(depth / near["steps"][owners]),
        "drift": np.log1p(depth * np.sqrt(near["angle_variance"][owners])),
        "share": share * ~paths["leaves_picture"][owners],
        "crossed_joined": np.log1p(crossings[:, 0]),
        "crossed_alone": np.log1p(crossings[:, 1]),
    }
    relative = reference and reference._replace(level=reference.level - level)
    return features | _reference_features(edges, relative, owners, along)


def likeness(
    image: np.ndarray, corner: tuple[int, int], level: int, edges: Edges, owners: np.ndarray, along: np.ndarray
) -> np.ndarray:
    """For each sample point, how much of its edge the image shows, from 0 to 1, and the image's last lane: (n, 2)."""
    result = np.zeros((len(owners), 2))
    _measure_likeness(image, corner[0], corner[1], 0.5**level, edges, owners, along, result)
    return result


def _comes_out(scene: Scene, edges: Edges) -> np.ndarray:
    """How much of the edge shows just beyond the hole, even if it was too short or faint to be traced there."""
    beyond = np.arange(2.0, 8.0)
    owners = np.repeat(np.arange(len(edges.paths)), len(beyond))
    along = (edges.paths["length"][:, None] + beyond).ravel()
    return likeness(scene.pixels, (0, 0), 0, edges, owners, along)[:, 0].reshape(-1, len(beyond)).mean(axis=1)


def _dashedness(scene: Scene, edges: Edges) -> np.ndarray:
    """For each edge, the confidence from 0 to 1 that it ends outside the hole and resumes farther along its line."""
    near, far, length = edges.near, edges.far, edges.paths["length"]
    is_joined = edges.paths["is_joined"]
    short = np.flatnonzero(is_joined & (near["is_cut"] + far["is_cut"] < 2))
    along = np.stack([-near["extent"][short, None] - _BEYOND, (length + far["extent"])[short, None] + _BEYOND], axis=1)
    owners = np.repeat(short, 2 * len(_BEYOND))
    shown = np.zeros(along.shape)
    for aside in _ASIDE:
        paths = edges.paths.copy()
        paths["y"] += aside * paths["across"]
        paths["x"] -= aside * paths["down"]
        moved = edges._replace(paths=paths)
        shown_aside = likeness(scene.pixels, (0, 0), 0, moved, owners, along.ravel())[:, 0]
        shown = np.maximum(shown, shown_aside.reshape(along.shape))
    is_free = 1 - np.column_stack([near["is_cut"], far["is_cut"]])[short]
    ends = is_free * (1.2 - 1.8 * shown[..., :_GAP].mean(axis=2)).clip(0, 1)
    resumes = ndimage.minimum_filter1d(shown, _RUN, axis=2, mode="constant").max(axis=2)
    dashedness = np.zeros(len(length))
    dashedness[short] = (resumes * ends).max(axis=1) * ends.mean(axis=1)
    return dashedness


def _reference_features(
    edges: Edges, reference: Prior | None, owners: np.ndarray, along: np.ndarray
) -> NetworkFeatures:
    shown = weight = np.zeros(len(owners))
    if reference:
        shown, weight = likeness(reference.values, reference.corner, reference.level, edges, owners, along).T
    first = edges.paths["first_sample"][owners]
    last = np.append(edges.paths["first_sample"][1:], len(owners))[owners] - 1
    nearby = np.clip(np.arange(len(owners)) + np.arange(-_SMOOTHING, _SMOOTHING + 1)[:, None], first, last)
    shown, weight = shown[nearby].mean(axis=0), weight[nearby].mean(axis=0)
    # A coarse reference shows a thin edge faintly everywhere. What tells against it is to fade on the way.
    clearest = np.maximum.reduceat(shown, edges.paths["first_sample"])[owners]
    faded = (clearest - shown) / (clearest + _FAINT)
    confirmed, denied = shown * weight, faded**2 * weight
    return {"reference_weight": weight, "confirmed": confirmed, "denied": denied, "shown": shown, "faded": faded}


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
    """Write `likeness` into `result`. The image is a prior's values or a scene's pixels: both are premultiplied."""
    for sample in range(len(owners)):
        path, ends, t = edges.paths[owners[sample]], edges.profiles[owners[sample]], along[sample]
        share = min(max(t / path.length, 0), 1)
        u = path.bend * t * (1 - share)
        y = (path.y + t * path.down + u * path.across + 0.5) * scale - 0.5 - top
        x = (path.x + t * path.across - u * path.down + 0.5) * scale - 0.5 - left
        right = colour_at(image, y + path.across, x - path.down)
        wrong = colour_at(image, y - path.across, x + path.down)
        weight = min(right[COLOUR_LANES], wrong[COLOUR_LANES])
        is_scene = weight > _ABOVE_ANY_PRIOR
        if weight < 1e-3 or (is_scene and weight < KNOWN - 1):  # nothing is there, or it is partly in the hole
            continue
        full = KNOWN if is_scene else 1
        product = square = 0.0
        for lane in range(COLOUR_LANES):
            near = ends[0, REACH + 1, lane] - ends[0, REACH - 1, lane]
            far = ends[1, REACH + 1, lane] - ends[1, REACH - 1, lane]
            expected = near + (far - near) * share
            product += expected * (right[lane] / right[COLOUR_LANES] - wrong[lane] / wrong[COLOUR_LANES]) * full
            square += expected * expected
        result[sample, 0] = min(max(product / (square + 1e-6), 0), 1)
        result[sample, 1] = weight


@kernel
def _count_crossings(paths: np.ndarray, crossings: np.ndarray) -> None:
    """Count the joined and the unpaired edges between each sample point and its own edge's nearest visible part.

    Each counts by its strength beside this one's, and by a first guess at whether it gets so far.
    """
    for number in range(len(paths)):
        own = paths[number]
        samples = int(own.length // SPACING) + 2
        for other_number in range(len(paths)):
            other = paths[other_number]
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
            first, last = crossed, samples
            if own.is_joined:
                first, last = (crossed, samples // 2) if crossed < samples // 2 else (samples // 2, crossed)
            for sample in range(first, last):
                crossings[own.first_sample + sample, 0 if other.is_joined else 1] += weight
