"""Constrained synthesis: copying from samples so that maps of them come to look like given maps of the result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engines import constrained, pixelwise
from ...imaging.boxes import Wrap
from ...imaging.conversions import common_format, decoded_as
from ...imaging.matching.features import LANES, project, project_alike
from ...imaging.pixels import Picture
from ...imaging.pyramids import blur
from ...runtime import progress
from ..samples import Samples, in_each_turn, in_register, turned_pictures
from .joins import closed, with_overlap

MAX_CONSTRAINED_PIXELS = 64_000_000
_EFFORTS = {"fast": 0.45, "balanced": 1.0, "best": 3.0}  # multiply the graph cut's visits
_BEST_CANDIDATES = 5
_SCREENING = 0.03
# A strength of 0 multiplies the constraints' weights by so much, and 1 divides them.
_GRAPH_CUT_RANGE = 30
_PIXELS_RANGE = 5
_PIXEL_NOISE = 0.3
_EDGE_WEIGHT = 0.03
COLOUR_WEIGHT = 0.004
_EXTRA_WEIGHT = 0.004
_DRAWING_BLUR = 1.2
_USUAL_NEIGHBOURHOOD = 3  # N
_SEARCHED_SIDES = (6, 32)


class Constraint(NamedTuple):
    """Maps are float32 (rows, columns, channels), or features already."""

    maps: Sequence[np.ndarray]  # Q: one in register with each sample
    wanted: np.ndarray  # C: in register with the result
    weight: float  # K, at a strength of one half


def detail_constraints(maps: Sequence[np.ndarray], wanted: np.ndarray, *, scale: float) -> list[Constraint]:
    """Return constraints for copying detail: edges of about this scale must match, and colours need only be alike."""
    edges = Constraint([one - blur(one, scale) for one in maps], wanted - blur(wanted, scale), _EDGE_WEIGHT)
    return [edges, Constraint(maps, wanted, COLOUR_WEIGHT)]


def extra_constraint(guides: Sequence[Picture], target: Picture, weight: float) -> Constraint:
    """Return a constraint from further guides of a user's, softened since no two drawn lines are equally wide."""
    like = common_format([*guides, target])
    *maps, wanted = (blur(decoded_as(one, like), _DRAWING_BLUR) for one in (*guides, target))
    return Constraint(maps, wanted, _EXTRA_WEIGHT * weight)


class ConstrainedSynthesis(NamedTuple):
    """Each method gives (rows, columns, 2) origins in the samples' atlas, and `blended` makes those a picture."""

    samples: Samples
    problem: constrained.Problem
    strength: float
    shape: tuple[int, int]  # of the result, which the problem overlaps where it wraps
    wrap: Wrap

    @staticmethod
    def of(
        pictures: Sequence[Picture],
        usable: Sequence[np.ndarray],
        constraints: Sequence[Constraint],
        *,
        strength: float,
        quarter_turns: bool,
        wrap: Wrap = (False, False),
    ) -> "ConstrainedSynthesis":
        masks = in_each_turn(usable, quarter_turns=quarter_turns)
        samples = Samples.of(turned_pictures(pictures, quarter_turns=quarter_turns), masks)
        mapped = []
        wanted = []
        for constraint in constraints:
            *maps, target = project_alike([*constraint.maps, constraint.wanted])
            mapped.append(in_register(in_each_turn(maps, quarter_turns=quarter_turns), masks))
            wanted.append(with_overlap(target, wrap))
        gain = _GRAPH_CUT_RANGE ** (1 - 2 * strength)
        problem = constrained.Problem(
            source=project(samples.atlas.pixels, samples.projection()),
            usable=samples.atlas.usable,
            mapped=np.array(mapped),
            constraints=np.array(wanted),
            weights=np.array([constraint.weight * gain for constraint in constraints], np.float32),
            radius=1,
        )
        return ConstrainedSynthesis(samples, problem, strength, (target.shape[0], target.shape[1]), wrap)

    def by_graph_cut(
        self, settings: constrained.Settings, quality: str, rng: np.random.Generator, neighbourhood: int | None = None
    ) -> np.ndarray:
        """Return origins by graph cuts. `neighbourhood` is the paper's N; the searched squares scale with it."""
        problem = self.problem
        if neighbourhood:
            problem = problem._replace(radius=neighbourhood // 2)
            growth = np.sqrt(neighbourhood / _USUAL_NEIGHBOURHOOD)
            sides = np.array([settings.neighbourhood, settings.finest_neighbourhood or settings.neighbourhood]) * growth
            coarse, finest = np.clip(sides, *_SEARCHED_SIDES).astype(int).tolist()
            settings = settings._replace(neighbourhood=coarse, finest_neighbourhood=finest)
        effort = _EFFORTS[quality]
        settings = settings._replace(
            coarsest_visits=settings.coarsest_visits * effort,
            middle_visits=settings.middle_visits * effort,
            finest_visits=settings.finest_visits * effort,
            candidates=_BEST_CANDIDATES if quality == "best" else settings.candidates,
        )
        with progress.span(0.05, 0.9):
            return closed(constrained.synthesize(problem, settings, rng), problem.source, self.shape)

    def by_pixels(self, quality: str, rng: np.random.Generator) -> np.ndarray:
        """Return origins by Harrison's re-synthesis, whose maps take the first constraint alone."""
        problem = self.problem
        settings = pixelwise.Settings(
            order="random",
            noise=_PIXEL_NOISE,
            map_weight=_PIXELS_RANGE ** (1 - 2 * self.strength),
            probes=2 * pixelwise.PROBES[quality],
        )
        maps = pixelwise.Maps(input=problem.mapped[0], output=problem.constraints[0])
        blank = np.zeros((*problem.shape, LANES), np.uint8)
        hole = np.ones(problem.shape, bool)
        with progress.span(0.05, 0.9):
            origins = pixelwise.resynthesize(blank, hole, problem.source, problem.usable, settings, rng, maps=maps)
        return closed(origins, problem.source, self.shape)

    def emphasising(self, emphasis: np.ndarray) -> "ConstrainedSynthesis":
        """Return the synthesis with the constraints' weights multiplied by a (rows, columns) `emphasis`."""
        return self._replace(problem=self.problem._replace(emphasis=np.ascontiguousarray(emphasis, np.float32)))

    def blended(self, origins: np.ndarray, screening: float = _SCREENING) -> np.ndarray:
        with progress.span(0.9, 1):
            return self.samples.blended(origins, screening=screening, wrap=self.wrap)
