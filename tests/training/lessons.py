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
from texcore.pipelines.filling.proposers import gather_case, proposers_for


class Lesson(NamedTuple):
    clues: np.ndarray
    likeness: np.ndarray
    kinds: np.ndarray
    neighbours: np.ndarray
    inner: np.ndarray  # the numbers of the blocks that touch the hole. The rest is only of those
    hole: np.ndarray
    pixels: np.ndarray  # (blocks, proposals, 8, 8, 4)
    finished: np.ndarray  # the fill that follows the starts alone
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
    starts, case = gather_case(problem, proposers_for(quality), [], settings, rng)
    if not case or case.level:
        return None
    mosaic, hint = patchmatch.fill(problem, starts, Guidance([]), settings, rng)
    finished = truth.copy()
    finished[hole] = (255 * blend(image, image, ~hole, mosaic, hint, settings.screening) + 0.5).clip(0, 255)

    def proposed(picture):
        values = project(picture / np.float32(255), problem.projection).astype(np.float32)
        values[..., -1] = 1
        return case.blocks.proposal("network", Prior(values, (0, 0), 0), [])

    proposals = case.proposals
    if rng.random() < 0.4:
        other = np.roll(truth, rng.integers(-40, 40, 2), (0, 1)) * 0.4 + finished * 0.6
        guess = proposed(holed_scenes.network_guess(rng, truth, other.astype(np.float32), hole))
        guess.pixels[~case.blocks.hole] = 0
        proposals.insert(1, guess)
    pixels = np.array([proposal.pixels for proposal in proposals])
    clues, likeness, kinds, _ = hear(case.blocks, proposals, pixels)
    inner = np.flatnonzero(case.blocks.hole.any(axis=(1, 2)))
    inner = np.sort(rng.permutation(inner)[:160])  # to save memory
    shown = pixels[:, inner].swapaxes(0, 1).copy(), proposed(finished).pixels[inner], proposed(truth).pixels[inner]
    heard = np.float16(clues), np.float16(likeness), kinds, neighbours_of(case.blocks)
    return Lesson(*heard, inner, case.blocks.hole[inner], *shown)
