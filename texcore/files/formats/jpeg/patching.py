"""Writing changed pixels into a JPEG's own blocks, so that every other block keeps its coefficients."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ....runtime.threads import parallel_map
from ...photo import Photo
from .decoding import decode
from .encoding import encode
from .frames import LAST, SIDE, Frame
from .segments import QUANTISATION_TABLES, Segment

_BLOCKS_AT_ONCE = 2048
_LARGEST = 1023  # coefficient that may be written
_YCBCR = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], np.float32)
_ROWS, _COLUMNS = np.divmod(np.arange(LAST + 1), SIDE)
_ZIGZAG = np.lexsort((np.where((_ROWS + _COLUMNS) % 2, _ROWS, _COLUMNS), _ROWS + _COLUMNS))
_COSINES = fft.dct(np.eye(SIDE), axis=0, norm="ortho")
_TRANSFORM = np.kron(_COSINES, _COSINES)[_ZIGZAG].astype(np.float32)  # from a block's samples to its coefficients


def patched(segments: Sequence[Segment], is_ycbcr: bool, photo: Photo) -> list[Segment]:
    """The segments that code the picture, with the photo's changes. Raises ValueError if its blocks cannot be kept."""
    assert photo.original
    changed = photo.changed()
    if not changed.any():
        return list(segments)
    frame = Frame.of(segments)
    steps = _quantisation_steps(segments)
    if any(each.table not in steps for each in frame.components):
        raise ValueError("a quantisation table is missing")
    frame, blocks = _on_canvas(frame, decode(frame, segments), photo.original.corner, changed.shape)
    beyond = [(0, -length % side) for length, side in zip(changed.shape, frame.unit, strict=True)]
    changed = np.pad(changed, beyond, mode="edge")
    for number, grid in enumerate(frame.grids()):
        weights, offset = _colour_weights(len(frame.components), number, is_ycbcr)
        _patch_component(blocks, grid, steps[frame.components[number].table], changed, photo.pixels, weights, offset)
    tables = [segment for segment in segments if segment.marker == QUANTISATION_TABLES]
    return [*tables, frame.segment(), *encode(frame, blocks)]


def _quantisation_steps(segments: Sequence[Segment]) -> dict[int, np.ndarray]:
    tables: dict[int, np.ndarray] = {}
    for body in (segment.body for segment in segments if segment.marker == QUANTISATION_TABLES):
        while body:
            steps = np.frombuffer(body, ">u2" if body[0] >> 4 else "u1", LAST + 1, offset=1)
            if not steps.all() or (tables.setdefault(body[0] & 15, steps) != steps).any():
                raise ValueError("a quantisation table is flawed, or changes between scans")
            body = body[1 + steps.nbytes :]
    return tables


def _on_canvas(
    frame: Frame, blocks: np.ndarray, corner: tuple[int, int], shape: tuple[int, ...]
) -> tuple[Frame, np.ndarray]:
    """Return the frame and blocks for a canvas of `shape`. Raises ValueError if the old blocks lie off its grid."""
    if shape == (frame.rows, frame.columns):
        return frame, blocks
    (down, rows_over), (across, columns_over) = map(divmod, corner, frame.unit)
    if rows_over or columns_over:
        raise ValueError("the old blocks lie off the grid")
    grown = frame._replace(rows=shape[0], columns=shape[1])
    moved = grown.empty_blocks()
    for component, old, new in zip(frame.components, frame.grids(), grown.grids(), strict=True):
        moved[new[down * component.down :, across * component.across :][: len(old), : old.shape[1]]] = blocks[old]
    return grown, moved


def _colour_weights(channels: int, number: int, is_ycbcr: bool) -> tuple[np.ndarray, float]:
    """Return the weights and the offset that turn pixels into one component's samples, centred on zero."""
    weights = np.zeros(channels, np.float32)
    if is_ycbcr and number < 3:
        weights[:3] = _YCBCR[number]
        return weights, 0 if number else -128
    is_ink = channels == 4  # inks are stored inverted
    weights[number] = -1 if is_ink else 1
    return weights, 127 if is_ink else -128


def _patch_component(
    blocks: np.ndarray,
    grid: np.ndarray,
    steps: np.ndarray,
    changed: np.ndarray,
    pixels: np.ndarray,
    weights: np.ndarray,
    offset: float,
) -> None:
    """Code a component's changed blocks anew, in place. A sample whose pixels are the same keeps its old value.

    The decoded pixels have been clipped, and their colours interpolated, which each repair would do once more.
    """
    (height, rows_over), (width, columns_over) = map(divmod, changed.shape, grid.shape)  # a block's pixels
    if rows_over or columns_over or height % SIDE or width % SIDE:
        raise ValueError("a component is subsampled by a fraction")
    by_block = changed.reshape(len(grid), height, -1, width)
    touched = np.argwhere(np.any(by_block.any(axis=1), axis=2))
    by_sample = (-1, SIDE, height // SIDE, SIDE, width // SIDE)

    def patch(places: np.ndarray) -> None:
        down, across = places.T
        rows = np.minimum(down[:, None] * height + np.arange(height), pixels.shape[0] - 1)
        columns = np.minimum(across[:, None] * width + np.arange(width), pixels.shape[1] - 1)
        values = np.einsum("...c,c", pixels[rows[:, :, None], columns[:, None]].astype(np.float32), weights)
        new = values.reshape(by_sample).mean(axis=(2, 4)).reshape(len(places), -1) + offset
        is_new = by_block[down, :, across].reshape(by_sample).any(axis=(2, 4)).reshape(new.shape)
        old = (blocks[grid[down, across]] * steps.astype(np.float32)) @ _TRANSFORM
        coefficients = np.where(is_new, new, old) @ _TRANSFORM.T
        blocks[grid[down, across]] = np.clip(np.rint(coefficients / steps), -_LARGEST, _LARGEST)

    parallel_map(patch, (touched[at : at + _BLOCKS_AT_ONCE] for at in range(0, len(touched), _BLOCKS_AT_ONCE)))
