"""A lesson for the fill's judge: the proposals for one hole, and what was really there."""

from typing import NamedTuple

import numpy as np
from training import holed_scenes

from texcore.engines import patchmatch
from texcore.engines.judge.clues import hear
from texcore.engines.judge.network import neighbours_of
from texcore.imaging.blending import blend
from texcore.imaging.matching.features import project
from texcore.imaging.matching.source_atlas import chart
from texcore.imaging.priors.prior import Guidance, Prior
from texcore.pipelines.filling.hole_filling import margin_for
from texcore.pipelines.filling.holes import plan_jobs
from texcore.pipelines.filling.proposers import Panel, analysed_level, gather_case


class Lesson(NamedTuple):
    clues: np.ndarray
    likeness: np.ndarray
    kinds: np.ndarray
    neighbours: np.ndarray
    inner: np.ndarray  # the numbers of the blocks that touch the hole. The rest is only of those
    hole: np.ndarray
    pixels: np.ndarray  # (blocks, proposals, 8, 8, 4). The start's are of the fill that follows it alone
    truth: np.ndarray


def lesson(rng, photo):
    """The lesson of a random hole in the photo, or None if it gives no case at full size."""
    mask = holed_scenes.hole(rng, photo.shape[:2])
    if rng.random() < 0.04:
        photo = holed_scenes.with_panel(rng, photo, mask)
    job = plan_jobs(mask, margin_for)[0]
    truth, hole = photo[job.window], np.ascontiguousarray(mask[job.window])
    image = np.where(hole[..., None], 0, truth / np.float32(255))
    atlas = chart(image, ~hole, (0, 0))
    quality = rng.choice(["fast", "balanced", "best"], p=[0.15, 0.7, 0.15])
    settings = patchmatch.PRESETS["fast" if quality == "fast" else "balanced"]
    problem = patchmatch.prepare(image, hole, atlas, job.depth, settings)
    start, case = gather_case(problem, 0, Panel.of(quality), [], settings, rng)
    if not case or analysed_level(problem):
        return None
    mosaic, hint = patchmatch.fill(problem, start, Guidance([]), settings, rng)
    finished = truth.copy()
    finished[hole] = (255 * blend(image, image, ~hole, mosaic, hint, settings.screening) + 0.5).clip(0, 255)

    def proposed(picture, evidence=()):
        values = project(picture / np.float32(255), problem.projection).astype(np.float32)
        values[..., -1] = 1
        return case.blocks.proposal("network", Prior(values, (0, 0), 0), evidence)

    proposals = case.proposals
    if rng.random() < 0.3:
        other = np.roll(truth, rng.integers(-40, 40, 2), (0, 1)) * 0.4 + finished * 0.6
        is_rough = rng.random() < 0.3
        poorness = rng.random() + 0.7 * is_rough
        guess = proposed(holed_scenes.network_guess(rng, truth, other.astype(np.float32), hole, poorness), [is_rough])
        guess.pixels[~case.blocks.hole] = 0
        proposals.insert(1, guess)
    pixels = np.array([proposal.pixels for proposal in proposals])
    clues, likeness, kinds = hear(case.blocks, proposals, pixels)
    inner = np.flatnonzero(case.blocks.hole.any(axis=(1, 2)))
    inner = np.sort(rng.permutation(inner)[:160])  # to save memory
    pixels[-1] = proposed(finished).pixels
    shown = pixels[:, inner].swapaxes(0, 1).copy(), proposed(truth).pixels[inner]
    heard = np.float16(clues), np.float16(likeness), kinds, neighbours_of(case.blocks)
    return Lesson(*heard, inner, case.blocks.hole[inner], *shown)
