"""Which of a TIFF's pages is the picture, and what the others are."""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ....imaging.analysis.infrared import measures_as_infrared
from ....runtime.errors import InputError
from ...likeness import is_reduction
from ...metadata.previews import CREDENTIALS, THUMBNAIL
from .. import others
from . import layout, tags

MOST_PAGES = 1000
_LARGEST_UNMARKED = 1 / 3  # of the picture's width: a preview that is not marked as one
_NAMES_INFRARED = re.compile(r"\W*(?:ir|infra-?red)(?:\W+(?:channel|page|image))?\W*", re.IGNORECASE)


class Pages(NamedTuple):
    picture: Any
    infrared: Any  # or None
    dropped: list[str]


def sorted_out(file: Any, pixels_of: Callable[[Any], np.ndarray]) -> Pages:
    """Return the picture's page, any infrared one, and what is dropped. A further page of its own is refused."""
    chain = _distinct(file.pages)
    if chain and tags.DNG_VERSION in chain[0].tags:
        raise InputError(others.RAW)
    dropped = [CREDENTIALS for page in chain if tags.CREDENTIALS_TAG in page.tags]
    chain = [page for page in chain if tags.WIDTH in page.tags]  # the credentials may have a directory to themselves
    if not chain:
        raise ValueError("it holds no picture")
    every = chain + _distinct(chain[0].pages or ())
    for page in every:
        _require_whole(page)
    largest = max(chain, key=lambda page: (not page.is_reduced, page.imagewidth * page.imagelength))
    pages = []
    for page in every:
        if page is not largest and _is_preview(page, largest, pixels_of):
            dropped.append(THUMBNAIL)
        elif page is not largest and page.photometric == layout.MASK:
            dropped.append("the mask page")
        else:
            pages.append(page)
    is_scan = len(pages) == 2 and pages[1] in chain and _is_infrared(pages[0], pages[1], pixels_of)
    infrared = pages.pop() if is_scan else None
    count = max(len(pages), (file.imagej_metadata or {}).get("images", 1))  # a large stack lists only its first
    if count > 1:
        raise InputError(f"it has {count} pages; save the one that you want as a file of its own.")
    return Pages(pages[0], infrared, dropped)


def _distinct(pages: Any) -> list[Any]:
    """Return each page once, since they may form a ring."""
    by_offset: dict[int, Any] = {}
    for page in islice(pages, MOST_PAGES):
        by_offset.setdefault(page.offset, page)
    return list(by_offset.values())


def _require_whole(page: Any) -> None:
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    if page.compression != layout.OLD_JPEG and max(ends, default=0) > page.parent.filehandle.size:
        raise ValueError("its pixels end early")


def _is_preview(page: Any, largest: Any, pixels_of: Callable[[Any], np.ndarray]) -> bool:
    """Whether a page is a small copy of the largest, which not every program marks."""
    if page.is_reduced and page.imagewidth <= largest.imagewidth:
        return True
    is_small = page.imagewidth <= _LARGEST_UNMARKED * largest.imagewidth
    return is_small and page.photometric != layout.MASK and is_reduction(pixels_of(page), pixels_of(largest))


def _is_infrared(first: Any, second: Any, pixels_of: Callable[[Any], np.ndarray]) -> bool:
    """Whether the second page is a scan's infrared, a grey page behind the colour one. SilverFast calls it a mask."""
    fits = second.shape == (first.imagelength, first.imagewidth) and second.dtype == first.dtype
    if not (fits and first.samplesperpixel == 3 and second.photometric in (layout.WHITE_IS_ZERO, layout.BLACK_IS_ZERO)):
        return False
    names = (second.tags.valueof(tags.PAGE_NAME), second.description)
    if second.is_mask or any(_NAMES_INFRARED.fullmatch(str(name)) for name in names):
        return True
    return measures_as_infrared(pixels_of(second)[..., 0], pixels_of(first))
