"""From the proposals' scores to what the fill follows."""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.priors.prior import Guidance, Prior
from ...imaging.priors.proposals import BLOCK, BLOCK_LEVEL, Blocks, Proposal
from ...imaging.priors.scenes import pixel_at
from ...runtime.kernels import float32, inlined, kernel, uint32
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, splat, store
from .clues import hear
from .network import answers, neighbours_of

K = dict(sharp_s=1.0, sharp_d=1.0, bias_s=0.0, bias_d=0.0, pow_s=1.0, pow_d=1.0, slack_s=8.0, slack_d=4.0, tol=1.5, tol0=0.0, disc=0.4, least=0.05, fin_s=1, co_d=0, off_s=0, kb={}, drop=())
_VALUES = BLOCK * BLOCK * LANES
_WEIGHT_LANE = np.array([0, 0, 0, 1], np.float32)


class Case(NamedTuple):
    blocks: Blocks
    proposals: list[Proposal]  # the membrane first, and the starts last
    level: int  # of the window, on which the blocks lie


def decide(case: Case, rng: np.random.Generator | None = None) -> Guidance:
    blocks, proposals, level = case
    proposals = proposals[:1] + [p for p in proposals[1:] if p.kind not in K["drop"]]
    pixels = np.array([proposal.pixels for proposal in proposals])
    hearing = hear(blocks, proposals, pixels)
    for_shapes, for_detail, errors = answers(hearing, neighbours_of(blocks)).transpose(2, 0, 1)
    covers = hearing.clues[..., 8]
    is_start = np.array([proposal.kind == "start" for proposal in proposals])
    kb = np.array([K["kb"].get(p.kind, 0) for p in proposals], np.float32)
    if proposals[0].kind in K["drop"]:
        kb[0] = -30
    shapes = _shares((for_shapes + kb + K["bias_s"] * ~is_start) * K["sharp_s"], covers)
    detail = _shares((for_detail + kb + K["bias_d"] * ~is_start) * K["sharp_d"], covers)
    found = int(np.count_nonzero(~is_start))

    def drawn(shares: np.ndarray, power: float) -> Prior:
        values = np.zeros((*np.multiply(blocks.numbers.shape, BLOCK), LANES), np.float32)
        merged = np.column_stack([shares[:, :found], shares[:, found:].sum(axis=1)])
        grid = np.pad(blocks.on_grid(merged), ((1, 1), (1, 1), (0, 0)))
        inner = (blocks.corners - blocks.origin) // BLOCK
        wanted = np.flatnonzero(blocks.hole.any(axis=(1, 2)))

        def draw(start: int, stop: int) -> None:
            _compose(pixels, grid, inner, wanted, float(power), np.empty((BLOCK, BLOCK, LANES), np.float32), values, start, stop)

        in_chunks(draw, len(wanted), 100)
        return Prior(values, blocks.origin, level)

    def mapped(values: np.ndarray) -> Prior:
        corner = blocks.origin[0] // BLOCK, blocks.origin[1] // BLOCK
        return Prior(blocks.on_grid(values.astype(np.float32)), corner, level + BLOCK_LEVEL)

    priors = [
        drawn(shapes, K["pow_s"]).halved()._replace(finest=level + K["fin_s"], slack=K["slack_s"]),
        drawn(detail, K["pow_d"])._replace(coarsest=level + K["co_d"], slack=K["slack_d"]),
    ]
    masses = (detail * covers)[:, :found]
    weight = masses.sum(axis=1) + 1e-6
    deviation = 2 * np.sqrt(np.expm1(3 * ((masses * errors[:, :found]).sum(axis=1) / weight).clip(0, 4)))
    tolerances = (K["tol"] * deviation + K["tol0"]) * 2**level / weight
    tolerances = mapped(1 / tolerances[:, None].clip(1e-3))
    tolerances = tolerances._replace(values=1 / (tolerances.values + np.float32(1e-9)))
    copies = None
    numbers = [number for number, proposal in enumerate(proposals) if proposal.shifts is not None]
    if numbers and K["disc"]:
        worths = (np.maximum(detail, shapes) * covers)[:, numbers]
        best = np.argsort(-worths, axis=1, kind="stable")[:, :2]
        shifts = np.stack([proposals[number].shifts for number in numbers], axis=1)
        worth = np.take_along_axis(worths, best, 1)
        discounts = np.where(worth > K["least"], np.exp(-K["disc"] * np.sqrt(worth)), 1)
        copies = mapped(np.dstack([np.take_along_axis(shifts, best[..., None], 1) * 2**level, discounts - 1]).reshape(len(best), -1))
        copies.values[..., 2::3] += 1
    return Guidance(priors, mapped(shapes[:, found:]), copies, tolerances)


def _shares(scores: np.ndarray, covers: np.ndarray) -> np.ndarray:
    """A softmax over the proposals, in which each counts by the share of the block that it covers."""
    scores = np.where(covers > 0, scores, -np.inf).astype(np.float32)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return np.asarray(odds / (odds * covers).sum(axis=1, keepdims=True))


@kernel
def _compose(
    pixels: np.ndarray,
    shares: np.ndarray,
    indices: np.ndarray,
    wanted: np.ndarray,
    power: float,
    sums: np.ndarray,
    values: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Mix the proposals by shares that are interpolated between the blocks. The last share is that of the starts."""
    found = shares.shape[2] - 1
    for block in wanted[start:stop]:
        top, left = indices[block, 0], indices[block, 1]
        store(sums, 0, splat(float32(0), _VALUES))
        for number in range(found):
            most = float32(0)
            for y in range(top, top + 3):
                for x in range(left, left + 3):
                    most = max(most, shares[y, x, number])
            if most < 0.02:
                continue
            for row in range(BLOCK):
                for column in range(BLOCK):
                    colour = pixel_at(pixels[number, block], row, column)
                    weight = _share_at(shares, top, left, row, column, number) * colour[LANES - 1] * float32(1 / 255)
                    colour = colour + load(_WEIGHT_LANE, 0, LANES) * splat(float32(1) - colour[LANES - 1], LANES)
                    at = (row * BLOCK + column) * LANES
                    store(sums, at, load(sums, at, LANES) + colour * splat(weight, LANES))
        for row in range(BLOCK):
            for column in range(BLOCK):
                total = pixel_at(sums, row, column)
                weight = total[LANES - 1] / (total[LANES - 1] + _share_at(shares, top, left, row, column, found) + float32(1e-9))
                scale = weight ** float32(power) / (total[LANES - 1] + float32(1e-9))
                at = ((top * BLOCK + row) * values.shape[1] + left * BLOCK + column) * LANES
                store(values, at, total * splat(float32(scale), LANES))


@inlined
def _share_at(shares: np.ndarray, top: int, left: int, row: int, column: int, number: int) -> float:
    y, x = uint32(top + (row >= BLOCK // 2)), uint32(left + (column >= BLOCK // 2))
    down, across = _PARTS[row], _PARTS[column]
    above = shares[y, x, number] + (shares[y, x + 1, number] - shares[y, x, number]) * across
    below = shares[y + 1, x, number] + (shares[y + 1, x + 1, number] - shares[y + 1, x, number]) * across
    return above + (below - above) * down


_PARTS = np.float32((np.arange(BLOCK) + BLOCK / 2 + 0.5) / BLOCK % 1)
