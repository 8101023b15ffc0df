"""What every guided tool does: copy from samples so that maps of them come to look like maps of the result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..engines import graphcut, pixelwise
from ..imaging import progress
from ..imaging.guides import LANES, fit_projection, project
from ..imaging.pixels import Picture, sample_of
from ..imaging.sheets import in_place, stacked
from .recipes import PROBES
from .samples import GAP, Samples

MAX_GUIDED_PIXELS = 64_000_000
_EFFORTS = {"fast": 0.45, "balanced": 1.0, "best": 3.0}
_STIFFNESS = 0.03


class Constraint(NamedTuple):
    """Maps are float32 (rows, columns, channels), or guides already."""

    maps: Sequence[np.ndarray]  # one in register with each sample
    wanted: np.ndarray  # in register with the result
    weight: float


class Guided(NamedTuple):
    samples: Samples
    problem: graphcut.Problem

    @staticmethod
    def of(
        pictures: Sequence[Picture],
        usable: Sequence[np.ndarray],
        constraints: Sequence[Constraint],
        strength: float,
        quarter_turns: bool,
    ) -> "Guided":
        turns = range(4 if quarter_turns else 1)
        masks = [np.rot90(mask, turn) for mask in usable for turn in turns]
        samples = Samples.of(
            [replace(each, pixels=np.rot90(each.pixels, turn)) for each in pictures for turn in turns], masks
        )
        mapped, wanted = [], []
        for constraint in constraints:
            *maps, target = as_guides([*constraint.maps, constraint.wanted])
            turned = [np.rot90(each, turn) for each in maps for turn in turns]
            mapped.append(stacked([in_place(*pair) for pair in zip(turned, masks, strict=True)], GAP).pixels)
            wanted.append(target)
        source = project(samples.sheets.pixels, fit_projection(sample_of(*samples.sheets[:2])))
        weights = np.array([each.weight * 30 ** (1 - 2 * strength) for each in constraints], np.float32)
        problem = graphcut.Problem(source, samples.sheets.usable, np.array(mapped), np.array(wanted), weights, 1)
        return Guided(samples, problem)

    def by_graph_cut(self, settings: graphcut.Settings, quality: str, rng: np.random.Generator) -> np.ndarray:
        effort = _EFFORTS[quality]
        settings = settings._replace(
            first_visits=settings.first_visits * effort,
            later_visits=settings.later_visits * effort,
            last_visits=settings.last_visits * effort,
            candidates=5 if quality == "best" else settings.candidates,
        )
        with progress.span(0.05, 0.9):
            return graphcut.synthesize(self.problem, settings, rng)

    def by_pixels(self, strength: float, quality: str, rng: np.random.Generator) -> np.ndarray:
        """Harrison's maps take the first constraint alone."""
        problem = self.problem
        with progress.span(0.05, 0.9):
            return pixelwise.resynthesize(
                np.zeros((*problem.shape, LANES), np.uint8),
                np.ones(problem.shape, bool),
                problem.source,
                problem.usable,
                (False, False),
                pixelwise.Maps(problem.mapped[0], problem.constraints[0]),
                pixelwise.Settings("random", 0.3, 2 * PROBES[quality], 5 ** (1 - 2 * strength)),
                rng,
            )

    def blended(self, origins: np.ndarray) -> np.ndarray:
        with progress.span(0.9, 1):
            return self.samples.blended(origins, (False, False), _STIFFNESS)


def as_picture(floats: np.ndarray, name: str) -> Picture:
    """Values that are not colours, such as the detail that is to be added to some."""
    return Picture(floats, False, False, name)


def middle(image: np.ndarray, side: int) -> np.ndarray:
    """What a preview at full scale has room for."""
    top, left = (max((length - side) // 2, 0) for length in image.shape[:2])
    return image[top : top + side, left : left + side]


def as_guides(maps: list[np.ndarray]) -> list[np.ndarray]:
    if maps[0].dtype == np.uint8:
        return maps
    sample = np.concatenate([sample_of(each, np.ones(each.shape[:2], bool)) for each in maps])
    projection = fit_projection(sample, max_gain=8)
    return [project(np.ascontiguousarray(each, np.float32), projection) for each in maps]
