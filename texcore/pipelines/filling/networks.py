"""An inpainting network as one of the proposers: choosing its file, and showing it a hole's surroundings."""

import logging
import os
from functools import lru_cache
from pathlib import Path

import numpy as np
from PIL import Image

from ...engines import inpainting
from ...engines.inpainting import SIDE, Network
from ...files.atomic import as_path
from ...files.model.download import fetch_model
from ...files.model.published import LAMA, version_of
from ...files.reading import reading
from ...imaging.boxes import Box, bounding_box, shape_of
from ...imaging.matching.features import Projection, project
from ...imaging.pixels import sample_of
from ...imaging.priors.prior import Prior
from ...imaging.priors.proposals import Blocks, Proposal
from ...imaging.priors.scenes import Scene
from ...imaging.pyramids import reduced, resize
from ...runtime import progress
from ...runtime.errors import InputError

_LARGEST_FILE = 2 * 10**9  # bytes, which is also the limit of the format
_CONTEXT = 2.5  # the view's side, over the hole's


def network_for(choice: str | None, file: object) -> Network | None:
    """The network that a tool's options ask for. LaMa is downloaded if it is missing."""
    choice = choice or ("none" if file is None else "file")
    if choice == "none":
        return None
    if choice == "file" and file is None:
        raise InputError("network_file is not given; give the path of an ONNX file, or choose another network.")
    inpainting.runtime()  # before a download
    if choice == "lama":
        return _lama(LAMA.path)
    path = as_path(file, "network_file")
    return _from_file(path, version_of(path))


@lru_cache(1)
def _lama(path: Path) -> Network:
    try:
        content = LAMA.checked_bytes(path)
    except InputError:  # missing or damaged
        logging.getLogger("texcore").warning("Downloading LaMa (%s) to %s", LAMA.megabytes, path)
        with progress.span(0, 0.9):
            fetch_model(LAMA, path)
        content = LAMA.checked_bytes(path)
    return _proven(content, path)


@lru_cache(1)
def _from_file(path: Path, _version: tuple[int, int]) -> Network:
    with reading(path) as stream:
        if os.fstat(stream.fileno()).st_size > _LARGEST_FILE:
            raise InputError(f"it is larger than {_LARGEST_FILE // 10**9} GB.")
        content = stream.read()
    return _proven(content, path)


def _proven(content: bytes, path: Path) -> Network:
    try:
        return Network(content)
    except InputError as error:
        raise InputError(f"cannot use {path}: {error}") from error


def propose_by_network(
    network: Network, image: np.ndarray, hole: np.ndarray, projection: Projection, level: int, _: Scene, blocks: Blocks
) -> list[Proposal]:
    """The network's fill of a window's float32 `image`, in blocks that lie on this level."""
    box = _view(hole, 1 << level)
    small = reduced(image[box], SIDE)
    unknown = reduced(hole[box][..., None], SIDE)[..., 0] > 0
    shape = unknown.shape
    if unknown.all():
        return []
    rgb = _as_rgb(small, ~unknown)
    padding = [(0, SIDE - side) for side in shape]
    filled = network.fill(np.pad(rgb, [*padding, (0, 0)], "symmetric"), np.pad(unknown, padding, "symmetric"))

    # Whatever the channels are, the features follow from what the network saw by a fit on the known pixels.
    terms = np.dstack([rgb, np.ones(shape)])
    seen, features = (sample_of(each, ~unknown) for each in (terms, project(small, projection)))
    normal = np.einsum("ni,nj->ij", seen, seen) + len(seen) * np.diag([0.01, 0.01, 0.01, 0])
    fit = np.linalg.solve(normal, np.einsum("ni,nl->il", seen, features))
    values = (np.einsum("yxi,il->yxl", filled[: shape[0], : shape[1]], fit[:3]) + fit[3]).astype(np.float32)
    values = resize(values, [-(-side >> level) for side in shape_of(box)], Image.Resampling.BICUBIC)
    values[..., -1] = 1
    corner = box[0].start >> level, box[1].start >> level
    proposal = blocks.proposal("network", Prior(values, corner, 0), [network.is_rough])
    proposal.pixels[~blocks.hole] = 0  # it was shown the ring, so that proves nothing
    return [proposal]


def _view(hole: np.ndarray, step: int) -> Box:
    """A square round the hole, or as much of it as the window has. Its corner is a multiple of `step`."""
    core = bounding_box(hole)
    assert core
    side = max(int(_CONTEXT * max(shape_of(core))), SIDE)
    starts = (
        max(min((own.start + own.stop - side) // 2, length - side), 0) // step * step
        for own, length in zip(core, hole.shape, strict=True)
    )
    rows, columns = (slice(start, min(start + side, length)) for start, length in zip(starts, hole.shape, strict=True))
    return rows, columns


def _as_rgb(image: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The first three channels, or the first thrice, as bytes. A range that is far from 0 to 1 is brought there."""
    colours = image[..., :3] if image.shape[2] >= 3 else image[..., :1].repeat(3, axis=2)
    low, high = min(colours[known].min(), 0), colours[known].max()
    span = 1 if 0.25 < high - low <= 1 else max(high - low, 1e-20)
    return np.asarray(((colours - low) / span * 255 + 0.5).clip(0, 255), np.uint8)
