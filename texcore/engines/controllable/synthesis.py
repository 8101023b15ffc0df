"""The outline of both methods, from coarse to fine."""

import numpy as np

from ...runtime import progress
from ...runtime.randomness import fresh_key
from .brush import Brush, Level, Method
from .canvas import Canvas, Goal, copy_from
from .correction import Subpass, correct
from .initialisation import upsample
from .pieces import lay_pieces
from .vote import vote

_PHASES = ((0, 0), (1, 1), (0, 1), (1, 0))


def synthesize(brush: Brush, goal: Goal, method: Method, rng: np.random.Generator) -> Canvas:
    """Texture that follows the goal's control (Lefebvre and Hoppe 2005, or Kwatra et al. 2005).

    The goal's arrays are (rows, columns, ...), and its pixels are overwritten. The result's `origins` are
    (rows, columns, 2) float32 in the brush's compaction.
    """
    pyramid = brush.pyramid(method)
    goals = [goal]
    while len(goals) < len(pyramid):
        goals.append(goals[-1].halved())

    coarsest = len(pyramid) - 1
    numbers = range(coarsest, -1, -1)
    for number in progress.steps(numbers, costs=[0.4**number for number in numbers]):
        level = pyramid[number]
        if number == coarsest:
            origins = lay_pieces(goals[number], brush, level.exemplar, rng)
        else:
            origins = upsample(origins, goals[number], level.exemplar)
        if number == coarsest and number:
            continue  # a correction there would crumble the pieces
        canvas = Canvas.of(goals[number], origins)
        copy_from(level.exemplar, canvas, origins, phase=(0, 0), spacing=1)
        uses_tree = number > 0  # the finest level only mends seams, and the tree would take most of its time
        if method == "parallel":
            _correct_in_parallel(canvas, level, uses_tree, rng, passes=1 if coarsest else 2)
        else:
            _optimise(canvas, level, uses_tree, rng, iterations=2 + number)
    return canvas


def _correct_in_parallel(
    canvas: Canvas, level: Level, uses_tree: bool, rng: np.random.Generator, *, passes: int
) -> None:
    for _ in range(passes):
        for phase in _PHASES:
            correct(canvas, Subpass(*level, phase, neighbour_spacing=1, uses_tree=uses_tree, key=fresh_key(rng)))


def _optimise(canvas: Canvas, level: Level, uses_tree: bool, rng: np.random.Generator, *, iterations: int) -> None:
    for _ in progress.steps(range(iterations)):
        correct(canvas, Subpass(*level, (0, 0), neighbour_spacing=2, uses_tree=uses_tree, key=fresh_key(rng)))  # M-step
        vote(canvas, level.exemplar)  # E-step
