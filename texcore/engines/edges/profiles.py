"""What an edge looks like in cross-section, just outside the hole."""

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.priors.scenes import KNOWN, Scene, colour_at, is_known
from ...runtime.kernels import float32, kernel
from ...runtime.vectors import dot, splat, store

REACH = 10  # to each side of the edge
UNSEEN = -1.0  # in place of a variance
_STEPS = 20  # that are averaged, the nearest most
_FEWEST_STEPS = 3


def profiles_of(scene: Scene, endpoints: np.ndarray) -> np.ndarray:
    """The (endpoints, 2·REACH + 1, LANES) float32 mean colours, with their variance along the edge in the last lane."""
    profiles = np.zeros((len(endpoints), 2 * REACH + 1, LANES), np.float32)
    _average(scene.pixels, endpoints, profiles)
    return profiles


@kernel
def _average(image: np.ndarray, endpoints: np.ndarray, profiles: np.ndarray) -> None:
    for number in range(len(endpoints)):
        endpoint = endpoints[number]
        for side in range(2 * REACH + 1):
            y, x = endpoint.y + (side - REACH) * endpoint.across, endpoint.x - (side - REACH) * endpoint.down
            total = splat(float32(0), LANES)
            squares = 0.0
            steps = 0
            for t in range(1, int(endpoint.extent) + 1):
                colour = colour_at(image, y - t * endpoint.down, x - t * endpoint.across)
                if is_known(colour):
                    total = total + colour * splat(float32(_STEPS - steps), LANES)
                    squares += dot(colour, colour) * (_STEPS - steps)
                    steps += 1
                    if steps == _STEPS:
                        break
            if steps < _FEWEST_STEPS:
                profiles[number, side, LANES - 1] = UNSEEN
                continue
            per_weight = KNOWN / total[LANES - 1]
            mean = total * splat(float32(per_weight), LANES)
            store(profiles, (number * profiles.shape[1] + side) * LANES, mean)
            profiles[number, side, LANES - 1] = max(squares * per_weight - dot(mean, mean), 0)
