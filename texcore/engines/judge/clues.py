"""What the judge sees of each proposal in each block: its looks, its fit in the ring, and which others it is like."""

from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
from scipy import ndimage

from ...imaging.matching.features import LANES
from ...imaging.priors.proposals import BLOCK, EVIDENCE, Blocks, Kind, Proposal
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import dot, fold, load, splat

KINDS = get_args(Kind)
CLUES = EVIDENCE + 20
_AREA = BLOCK * BLOCK
_HALF = _AREA // 4  # pixels of a block at half size
_LOOKS = 9  # numbers that `_describe` gives
_FLAT = 4.0  # a variance that counts as none
_HAS_NEIGHBOURS = np.pad(np.ones((BLOCK - 1, BLOCK - 1), np.float32), (0, 1)).ravel()


class Hearing(NamedTuple):
    """What is known of the proposals. … is (blocks, proposals)."""

    clues: np.ndarray  # (…, CLUES) float32
    likeness: np.ndarray  # (…, proposals) float32, from 0 to 1; 0 with itself
    kinds: np.ndarray  # (proposals,) places in KINDS

    @property
    def covers(self) -> np.ndarray:
        """The part of each block that each proposal covers."""
        return self.clues[..., EVIDENCE]


class _Work(NamedTuple):
    planes: np.ndarray  # (2, LANES, _AREA + BLOCK + 1) float32: the known pixels and a proposal's, lane by lane
    halves: np.ndarray  # (proposals, LANES, _HALF) float32: each one's pixels at half size
    looks: np.ndarray  # (proposals + 1, _LOOKS) float32: of each, and of the known pixels


def hear(blocks: Blocks, proposals: Sequence[Proposal], pixels: np.ndarray) -> Hearing:
    """The hearing of proposals whose `pixels` are stacked. The first must be opaque: colours are told from its."""
    shape = len(blocks.corners), len(proposals)
    clues, likeness = np.empty((*shape, CLUES), np.float32), np.zeros((*shape, len(proposals)), np.float32)
    clues[..., :EVIDENCE] = np.stack([proposal.evidence for proposal in proposals], axis=1)
    shares = blocks.hole.mean(axis=(1, 2))
    is_rim = blocks.on_grid(blocks.known[..., -1].any(axis=(1, 2)))
    depths = ndimage.distance_transform_cdt(~is_rim)[blocks.numbers >= 0].clip(0)
    context = shares, np.log1p(depths), np.full(len(shares), np.log1p(depths.max()))
    clues[..., -len(context) :] = np.column_stack(context)[:, None]

    def compare(start: int, stop: int) -> None:
        planes = np.zeros((2, LANES, _AREA + BLOCK + 1), np.float32)
        halves = np.empty((len(proposals), LANES, _HALF), np.float32)
        work = _Work(planes, halves, np.empty((len(proposals) + 1, _LOOKS), np.float32))
        _compare(blocks.known, pixels, work, clues, likeness, start, stop)

    in_chunks(compare, len(shares), 100)
    return Hearing(clues, likeness, np.array([KINDS.index(proposal.kind) for proposal in proposals]))


@kernel
def _compare(
    known: np.ndarray,
    pixels: np.ndarray,
    work: _Work,
    clues: np.ndarray,
    likeness: np.ndarray,
    start: int,
    stop: int,
) -> None:
    planes, halves, looks = work
    count = len(pixels)
    for block in range(start, stop):
        _unpack(known[block], planes[0])
        _describe(planes[0], looks[count])
        for number in range(count):
            _unpack(pixels[number, block], planes[1])
            _describe(planes[1], looks[number])
            _halve(planes[1], halves[number])
            own, first, photo = looks[number], looks[0], looks[count]
            seen, error = _gap(planes[0], planes[1], _AREA)
            clue = clues[block, number, EVIDENCE:]
            for look in range(5):
                clue[look] = own[look]
                clue[5 + look] = photo[look]
            is_there = float32(own[0] > 0)
            clue[10] = seen
            clue[11] = _logged(error)
            clue[12] = float32(seen > 0) * np.log((error + _FLAT) / (own[8] + photo[8] + _FLAT)) / 2
            clue[13] = is_there * np.arcsinh((own[5] - first[5]) / 4) / 2
            clue[14] = is_there * _logged((own[6] - first[6]) ** 2 + (own[7] - first[7]) ** 2)
            clue[15] = float32(photo[0] > 0) * np.arcsinh((photo[5] - first[5]) / 4) / 2
            clue[16] = (first[5] - 128) / 64
        for number in range(count):
            for other in range(number if looks[number, 0] else 0):
                overlap, gap = _gap(halves[number], halves[other], _HALF)
                scale = (looks[number, 8] + looks[other, 8]) / 2 + 4 * _FLAT
                alike = np.sqrt(overlap) / (1 + gap / scale) ** 2
                likeness[block, number, other] = likeness[block, other, number] = alike


def variance_of(logged: np.ndarray) -> np.ndarray:
    """The inverse of `_logged`, for what the network predicts on that scale."""
    return np.asarray(_FLAT * np.expm1(3 * logged.clip(0, 4)))


@inlined
def _logged(variance: float) -> float:
    return np.log(float32(1) + float32(variance) * float32(1 / _FLAT)) * float32(1 / 3)


@inlined
def _unpack(block: np.ndarray, planes: np.ndarray) -> None:
    """Write a block's lanes apart, with opacities from 0 to 1."""
    for lane in range(LANES):
        scale = float32(1 / 255 if lane == LANES - 1 else 1)
        for pixel in range(_AREA):
            planes[lane, pixel] = float32(load(block, pixel * LANES + lane, 1)[0]) * scale


@inlined
def _halve(planes: np.ndarray, halves: np.ndarray) -> None:
    for pixel in range(_HALF):
        at = pixel // (BLOCK // 2) * 2 * BLOCK + pixel % (BLOCK // 2) * 2
        opacities = load(planes[LANES - 1], at, 2), load(planes[LANES - 1], at + BLOCK, 2)
        opacity = fold(opacities[0] + opacities[1], 1)[0]
        halves[LANES - 1, pixel] = opacity * float32(0.25)
        per_opacity = float32(1) / (opacity + float32(1e-9))
        for lane in range(LANES - 1):
            total = load(planes[lane], at, 2) * opacities[0] + load(planes[lane], at + BLOCK, 2) * opacities[1]
            halves[lane, pixel] = fold(total, 1)[0] * per_opacity


@inlined
def _describe(planes: np.ndarray, looks: np.ndarray) -> None:
    """Write a block's opacity, contrast, roughness and direction (two numbers); its mean colour; and its variance."""
    opacities = load(planes[LANES - 1], 0, _AREA)
    total = fold(opacities, 1)[0]
    per_opacity = float32(1) / (total + float32(1e-9))
    variance = float32(0)
    for lane in range(LANES - 1):
        values = load(planes[lane], 0, _AREA)
        looks[5 + lane] = mean = dot(values, opacities) * per_opacity
        values = values - splat(mean, _AREA)
        variance += dot(values * values, opacities) * per_opacity
    weights = opacities * load(_HAS_NEIGHBOURS, 0, _AREA)
    for step in (1, BLOCK, BLOCK + 1):
        weights = weights * load(planes[LANES - 1], step, _AREA)
    per_weight = float32(1) / (fold(weights, 1)[0] + float32(1e-9))
    falling = load(planes[0], BLOCK + 1, _AREA) - load(planes[0], 0, _AREA)
    rising = load(planes[0], BLOCK, _AREA) - load(planes[0], 1, _AREA)
    first, second = dot(falling * falling, weights) * per_weight, dot(rising * rising, weights) * per_weight
    energy = first + second + float32(_FLAT)
    looks[0], looks[1], looks[2] = total / _AREA, _logged(variance), _logged(first + second)
    looks[3], looks[4] = (first - second) / energy, 2 * dot(falling * rising, weights) * per_weight / energy
    looks[8] = variance


@inlined
def _gap(one: np.ndarray, other: np.ndarray, area: Any) -> tuple[float, float]:
    """The share of a block that both show, and their mean squared difference there."""
    shared = squares = splat(float32(0), _HALF)
    for at in range(0, area, _HALF):
        weights = load(one[LANES - 1], at, _HALF) * load(other[LANES - 1], at, _HALF)
        shared = shared + weights
        for lane in range(LANES - 1):
            difference = load(one[lane], at, _HALF) - load(other[lane], at, _HALF)
            squares = squares + difference * difference * weights
    overlap = fold(shared, 1)[0]
    return overlap / float32(area), fold(squares, 1)[0] / (overlap + float32(1e-9))
