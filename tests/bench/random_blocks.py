"""For `mutations.py`: each engine's entry point, answering with blocks from random places.

A stand-in is given the real function, and then its arguments. Its answer is valid, and has the sample's grain.
The engines that only advise another one give no advice.
"""

import numpy as np

from texcore.engines import alignment, controllable, inpainting, inverse, multisource, segmentation
from texcore.imaging.blending import Hint, Mosaic
from texcore.imaging.masks import connected_parts, coordinates_of, whole_squares
from texcore.imaging.priors.prior import Guidance

BLOCK = 16


def random_blocks(shape, usable, rng, side=BLOCK):
    """The (rows, columns, 2) origins of blocks from random usable places."""
    while not whole_squares(usable, side).any():
        side //= 2
    corners = rng.choice(coordinates_of(whole_squares(usable, side)), [-(-length // side) for length in shape])
    y, x = np.indices(shape)
    return (corners[y // side, x // side] + np.dstack([y, x]) % side).astype(np.int32)


def patchmatch_fill(real, problem, start, guidance, settings, rng):
    hole, atlas = problem.hole, problem.atlas
    mosaic = Mosaic(coordinates_of(hole), random_blocks(hole.shape, atlas.usable, rng)[hole])
    return mosaic, Hint(np.zeros((len(mosaic.pixels), atlas.pixels.shape[2]), np.float32))


def no_proposals(real, *arguments, **options):
    return []


def grey_membrane(real, *arguments):
    return [each._replace(pixels=np.full_like(each.pixels, 128)) for each in real(*arguments)]


def black_fill(real, network, picture, hole):
    """Only the test picture is filled well."""
    filled = real(network, picture, hole)
    return filled if np.array_equal(hole, inpainting._test()[1]) else np.zeros_like(filled)


def no_verdict(real, *arguments):
    return Guidance([])


def no_matches(real, *arguments):
    return alignment.Matches(*np.empty((2, 0, 2)))


def nothing_blocked(real, photo, shot, hole):
    return ~np.isfinite(shot).all(axis=2)


def patchmatch_synthesize(real, atlas, shape, element_size, settings, rng):
    return random_blocks(shape, atlas.usable, rng)


def filling_features(real, image, hole, sample, usable, settings, rng, **options):
    return random_blocks(hole.shape, usable, rng)


def patch_sampling_synthesize(real, sample, usable, shape, wrap, settings, rng):
    return scrambled(real(sample, usable, shape, wrap, settings, rng), usable, rng)


def scrambled(quilt, usable, rng):
    corners = rng.choice(coordinates_of(whole_squares(usable, quilt.patch)), len(quilt.placements))
    placements = [one._replace(from_y=y, from_x=x) for one, (y, x) in zip(quilt.placements, corners, strict=True)]
    return quilt._replace(origins=random_blocks(quilt.origins.shape[:2], usable, rng), placements=placements)


def patch_sampling_fill(real, image, hole, sample, usable, settings, rng):
    quilt = real(image, hole, sample, usable, settings, rng)
    return scrambled(quilt, usable, rng)


def patch_sampling_close_joins(real, sample, usable, shape, wrap, settings, rng):
    return random_blocks(shape, usable, rng)


def left_cut(real, elements, origins, *arguments):
    return origins


def constrained_synthesize(real, problem, settings, rng):
    return random_blocks(problem.shape, problem.usable, rng)


def multisource_synthesize(real, sources, weights, wrap, settings, rng):
    origins = []
    for source in sources:
        [through] = {0, 1, 2} - set(source.axes)
        plane = [weights.shape[1 + axis] for axis in source.axes]
        planes = np.array([random_blocks(plane, source.usable, rng) for _ in range(weights.shape[1 + through])])
        origins.append(np.ascontiguousarray(np.moveaxis(planes, (0, 1, 2), (through, *source.axes))))
    return multisource.Result(origins, energy=0.0)


def inverse_compact(real, original, shape, settings, rng):
    origins = random_blocks(shape, original.usable, rng)
    pixels = original.pixels[origins[..., 0], origins[..., 1]]
    return inverse.Solution(pixels, origins.astype(np.float32), np.zeros(shape), original.orientation, energy=0.0)


def controllable_synthesize(real, brush, goal, method, rng):
    origins = random_blocks(goal.free.shape, np.ones(brush.colours.shape[:2], bool), rng)
    return controllable.Canvas.of(goal, origins.astype(np.float32))


def random_mask(shape, share, rng=None):
    is_chosen = (rng or np.random.default_rng(0)).random([-(-length // BLOCK) for length in shape]) < share
    y, x = np.indices(shape)
    return is_chosen[y // BLOCK, x // BLOCK]


def grabcut_find_object(real, colours, outline, rng):
    return random_mask(outline.shape, 0.5, rng) & outline


def segmentation_decode(real, weights, embedding, prompt):
    """Masks of one block at the prompt, with full confidence."""
    logits, scores = real(weights, embedding, prompt)
    row, column = (np.mean(prompt.included or prompt.box, axis=0) * logits.shape[1:]).astype(int)
    blocks = np.full_like(logits, -8)
    blocks[:, max(row - BLOCK // 2, 0) : row + BLOCK // 2, max(column - BLOCK // 2, 0) : column + BLOCK // 2] = 8
    return segmentation.Candidates(blocks, np.ones_like(scores))


def not_snapped(real, ours, theirs, nearness, rough, reach):
    return rough


def random_heights(real, photo, wrap, **options):
    return np.float32(random_mask(photo.shape[:2], 0.5))


def no_shadow(real, *arguments):
    return None


def wires_follow(real, *arguments, **options):
    return [wire._replace(left=wire.left + BLOCK, right=wire.right + BLOCK) for wire in real(*arguments, **options)]


def wires_find(real, *arguments):
    return [trace._replace(curve=trace.curve + BLOCK) for trace in real(*arguments)]


def random_dust(real, *arguments):
    *_, shape, _ = arguments
    return connected_parts(random_mask(shape, 0.05))


def structure_propagation_continue_along(real, image, hole, curve, reach, rng):
    band = real(image, hole, curve, reach, rng)
    if band is None:
        return None
    pixels = band.mosaic.pixels
    return band._replace(mosaic=Mosaic(pixels, random_blocks(hole.shape, ~hole, rng)[*pixels.T]))


STAND_INS = {
    "alignment.blocked_part": nothing_blocked,
    "alignment.snapped": not_snapped,
    "alignment.match_shots": no_matches,
    "edges.propose_edges": no_proposals,
    "inpainting.Network.fill": black_fill,
    "plain.propose_membrane": grey_membrane,
    "judge.decide": no_verdict,
    "repeats.propose_repeats": no_proposals,
    "controllable.synthesize": controllable_synthesize,
    "grabcut.find_object": grabcut_find_object,
    "dust.find_dust": random_dust,
    "dust.find_in_infrared": random_dust,
    "elements.make_whole": left_cut,
    "constrained.synthesize": constrained_synthesize,
    "inverse.compact": inverse_compact,
    "multisource.synthesize": multisource_synthesize,
    "patchmatch.fill": patchmatch_fill,
    "patchmatch.synthesize": patchmatch_synthesize,
    "pixelwise.resynthesize": filling_features,
    "patch_sampling.close_joins": patch_sampling_close_joins,
    "patch_sampling.fill": patch_sampling_fill,
    "patch_sampling.synthesize": patch_sampling_synthesize,
    "relief.find_heights": random_heights,
    "segmentation.decode": segmentation_decode,
    "shadows.shadow_and_reflection": no_shadow,
    "structure_propagation.continue_along": structure_propagation_continue_along,
    "wires.find_wires": wires_find,
    "wires.follow": wires_follow,
}
