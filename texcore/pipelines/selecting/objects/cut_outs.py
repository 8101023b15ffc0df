"""Telling what lies under a mask from its background, so that it can be laid on another."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ....engines import shadows
from ....files.model.checkpoint import NoModelError
from ....imaging.appearance import Appearance
from ....imaging.boxes import Box, Point, bounding_box, expand, place_in, shape_of, whole
from ....imaging.masks import Mask, Part, connected_parts, grow
from ....imaging.matting import Rough, matte
from ....imaging.pixels import Picture
from ....imaging.pyramids import reduced
from .selecting import Query, cover_of, graded

_WORKING_SIDE = 200
_RING = 10  # pixels of background round the mask, at that size
_POSITION_WEIGHT = 0.25  # of the side, beside a colour range of 1: a background counts mostly nearby
_NEIGHBOUR = 3
_UNLIKE = 0.13
_TIGHT = 0.4  # of the mask's edge: if more stands out, the mask is the object's outline
_LOW = 0.25  # of the object's height
_CRUMB = 0.01  # of the mask


class CutOut(NamedTuple):
    hole: Mask  # what it leaves
    cover: np.ndarray  # how much of each pixel is the object, from 0 to 1; all 0 if nothing stands out
    shade: np.ndarray  # where its shadow and reflection lie


class _Contents(NamedTuple):
    """A mask and what stands out in it, in a window at the working size."""

    window: Box
    inside: np.ndarray
    is_unlike: np.ndarray  # the background round the mask

    @staticmethod
    def of(appearance: Appearance, mask: Mask) -> "_Contents":
        box = bounding_box(mask.values)
        assert box
        window = expand(box, max(shape_of(box)) // 12 + 3, mask.values.shape)
        inside = _small(mask.covers(window))[..., 0] > 0.5
        colours = _small(appearance.floats(appearance.picture.pixels[window]))
        return _Contents(window, inside, _is_unlike(colours, inside))

    @property
    def is_outline(self) -> bool:
        """Whether the mask has no background in it."""
        edge = self.inside & ~ndimage.binary_erosion(self.inside, iterations=2, border_value=1)
        return bool(self.is_unlike[edge].sum() > _TIGHT * edge.sum())

    def besides(self, explained: np.ndarray) -> list[Part]:
        """The pieces that stand out apart from this mask of the picture."""
        is_explained = grow(_small(explained[self.window])[..., 0] > 0, 2)
        pieces = connected_parts(ndimage.binary_opening(self.is_unlike & ~is_explained))
        return [piece for piece in pieces if piece.mask.sum() > _CRUMB * self.inside.sum()]

    def point_on(self, piece: Part) -> Point:
        depths = ndimage.distance_transform_cdt(np.pad(piece.seen_in(whole(self.inside.shape)), 1))[1:-1, 1:-1]
        return place_in(self.window, divmod(int(depths.argmax()), depths.shape[1]), depths.shape)


def cut_out(picture: Picture, mask: Mask, known: Mask | None, query: Query, *, shrinks: bool) -> CutOut:
    """The object under the mask. If it `shrinks`, that is all that goes; otherwise, whatever else stands out goes too.

    `known` is the object's cover, if that has been found already.
    """
    appearance = Appearance.of(picture)
    inside = mask.covers()
    if shrinks and not known:
        grades = graded(picture, mask.values, query, "mask") * inside
        cover, shade = _parted_from_shade(appearance, cover_of(grades) * mask.share(), query)
        return CutOut(Mask(mask.values * (grades > 0), mask.full), cover, shade & (grades > 0))
    contents = _Contents.of(appearance, mask)
    if inside.all() or (contents.is_outline and not known):
        return CutOut(mask, mask.share() * contents.is_outline, np.zeros_like(inside))
    if known:
        cover = known.share() * mask.share()
        shade = _shade(appearance, cover, query)
    else:
        cover, shade = _parted_from_shade(appearance, _found(picture, mask, contents, query) * mask.share(), query)
    shade &= inside
    if pieces := contents.besides((cover > 0) | shade):
        rest = np.any([piece.seen_in(whole(contents.inside.shape)) for piece in pieces], axis=0)
        rough = Rough.of_mask(contents.window, ndimage.binary_fill_holes(contents.is_unlike & grow(rest, 4)))
        more = matte(appearance, rough).seen_in(whole(inside.shape)) / np.float32(255)
        cover = np.maximum(cover, more * mask.share())
    return CutOut(mask, cover, shade)


def _found(picture: Picture, mask: Mask, contents: _Contents, query: Query) -> np.ndarray:
    """The cover of the main object, and of any other that the finder knows when it is pointed at."""
    plain = query._replace(shadow=False)
    try:
        cover = cover_of(graded(picture, mask.values, plain, "mask"))
    except NoModelError:  # moving must not need a download
        return cover_of(graded(picture, mask.values, plain._replace(method="graphcut"), "mask"))
    explained = (cover > 0) | _shade(Appearance.of(picture), cover, query)
    points = [point for point in map(contents.point_on, contents.besides(explained)) if mask.values[point]]
    return cover_of(graded(picture, mask.values, plain._replace(points=points), "mask")) if points else cover


def _parted_from_shade(appearance: Appearance, cover: np.ndarray, query: Query) -> tuple[np.ndarray, np.ndarray]:
    """The cover and the shade. A finder may have taken a hard shadow for a low part that sticks out of the object."""
    is_low = np.zeros(cover.shape[1], bool)
    if box := bounding_box(cover > 0.5):
        is_low = ~(cover[: box[0].stop - int(_LOW * shape_of(box)[0])] > 0.5).any(axis=0)
    shade = _shade(appearance, cover * ~is_low, query)
    return cover * ~(grow(shade, 1) & is_low), shade


def _shade(appearance: Appearance, cover: np.ndarray, query: Query) -> np.ndarray:
    shade = np.zeros(cover.shape, bool)
    if query.shadow and (box := bounding_box(cover > 0.5)):
        small, _ = Part(box, cover[box] > 0.5).reduced(_WORKING_SIDE)
        if found := shadows.shadow_and_reflection(appearance, Rough.of_mask(box, small[1:-1, 1:-1]), lambda _: None):
            shade[found.box] = found.seen_in(found.box, shape_of(found.box))
    return shade


def _small(part: np.ndarray) -> np.ndarray:
    return reduced(np.atleast_3d(part).astype(np.float32), _WORKING_SIDE)


def _is_unlike(colours: np.ndarray, inside: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree  # slow to import

    is_unlike = np.zeros(inside.shape, bool)
    if (ring := grow(inside, _RING) & ~grow(inside, 1)).any():
        located = np.dstack([colours, *np.indices(inside.shape) * (_POSITION_WEIGHT / _WORKING_SIDE)])
        distances, _ = KDTree(located[ring]).query(located[inside], [min(_NEIGHBOUR, int(ring.sum()))], eps=0.5)
        is_unlike[inside] = distances[:, 0] > _UNLIKE
    return is_unlike
