"""Carrying out the steps that a user has taken in a preview. Each makes one fill, anew or in another's place."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..imaging.boxes import expand_freely, overlap, whole
from ..imaging.masks import Part
from ..imaging.pixels import Picture
from ..imaging.poses import Pose
from ..pipelines.filling.drafts import current_draft, drafting
from ..pipelines.filling.landings import blend_in
from ..pipelines.selecting.finds import ERASE, Review
from ..runtime import progress
from ..runtime.errors import InputError
from . import keeping
from .edit_requests import edit
from .fills import Fill, Fills, Patch
from .marks import read_marks, with_marks
from .messages import field
from .requests import Piece, Request

_SCREENING = 0.01  # of the seam round a part of another variation


class Step(NamedTuple):
    key: str  # the host's name for its result
    fill: int
    request: Request  # without the marks
    marks: list[Any]
    part: list[Any]  # marks, within which alone its result is taken

    @staticmethod
    def parsed(described: Any, message: dict[str, Any], outer: Request) -> "Step":
        own = {"options": field(described, "options", dict), "selection": described.get("selection"), "preview": 0}
        own["layers"] = message["layers"] | field(described, "layers", dict)
        request = Request.parsed(message | own, outer.channel, {outer.tool.name: outer.tool})
        if outer.selection and not request.selection and "shrink_to_object" in request.options:
            request.options["shrink_to_object"] = False  # marks correct what that found
        key, fill = field(described, "key", str), field(described, "fill", int)
        marks, part = field(described, "marks", list), field(described, "part", list)
        return Step(key, fill, replace(request, is_step=True), marks, part)

    def with_options(self, **options: Any) -> "Step":
        return self._replace(
            key=f"{self.key} {options}", request=replace(self.request, options=self.request.options | options)
        )


def no_fills(request: Request) -> Fills:
    return Fills([request.mains[0], *request.layers.get("companions", [])], {})


def taken(steps: list[Step], fills: Fills) -> Fills:
    """The fills after these steps. Only the last can be a draft."""
    weights = [float(keeping.recall(step.key) is None) + 1e-6 for step in steps]
    for step in progress.steps(steps, weights):
        if (fill := keeping.recall(step.key)) is None:
            with drafting(current_draft().side * (step is steps[-1])) as draft:
                fill = _made(step, fills)
            current_draft().is_exact &= draft.is_exact
            if draft.is_exact:
                keeping.keep(step.key, fill)
        fills = fills.with_fill(step.fill, fill)
    return fills


def pieces_of(step: Step, fills: Fills) -> list[Piece]:
    """What the step's tool gives, on the picture with all the other fills."""
    others = fills.with_fill(step.fill, Fill([]))
    request = step.request
    if request.tool.coverage is None:  # it has to find things where they still are
        request = with_marks(replace(request, earlier=others.read), step.marks)
        return list(edit(request)) if request.selection or request.tool.finds else []
    photo, *companions = others.retouched_layers()
    request = replace(request, layers=request.layers | {"image": [photo], "companions": companions})
    request = with_marks(request, step.marks, fills.areas_over(step.fill))
    if request.selection is None:
        return []
    if _has_stray_lines(request) and (len(others.by_number) > 1 or not step.request.layers["lines"]):
        request = replace(request, layers=request.layers | {"lines": []})  # they are for another fill
    return list(edit(request))


def _has_stray_lines(request: Request) -> bool:
    assert request.selection
    box = request.selection.box
    return any(
        not each.as_mask(box, "lines").values[request.selected(box) != 0].any() for each in request.layers["lines"]
    )


def _made(step: Step, fills: Fills) -> Fill:
    request = step.request
    marks = read_marks(request, step.marks)
    erased = [part for kind, part in marks if kind == ERASE]
    if erased and len(erased) == len(marks) and not (request.selection or request.tool.finds):
        return Fill([Patch(index, part, None) for index in range(len(fills.layers)) for part in erased])
    pieces = pieces_of(step, fills)
    fill = (
        _of_finds(pieces, restores=bool(request.tool.finds))
        if request.tool.coverage is None and pieces
        else _of_holes(pieces, fills)
    )
    if not step.part:
        return fill
    if step.fill not in fills.by_number:
        raise InputError("the host asked for a part of a fill that is not there.")
    strokes = [part for _, part in read_marks(request, step.part)]
    own = fills.by_number[step.fill]
    other = fills.with_fill(step.fill, fill)
    return own._replace(
        patches=own.patches + [each for part in strokes for each in _painted_in(part, step.fill, fills, other)]
    )


def _of_holes(pieces: list[Piece], fills: Fills) -> Fill:
    patches: list[Patch] = []
    numbers = [layer.number for layer in fills.layers]
    for piece in (each.trimmed() for each in pieces):
        assert piece.coverage is not None
        before = piece.layer.read(piece.box) if piece.before is None else piece.before
        pixels = piece._replace(before=before).blended()
        patches += Patch.of(numbers.index(piece.layer.number), piece.box, piece.coverage != 0, pixels)
    return Fill(patches)


def _of_finds(pieces: list[Piece], *, restores: bool) -> Fill:
    """The finds that had no fill yet; and if it `restores`, the original for those that are now spared."""
    [piece] = pieces
    assert piece.coverage is not None and piece.review and piece.review.earlier
    is_found, (_, is_filled) = piece.coverage != 0, piece.review.earlier
    patches = list(Patch.of(0, piece.box, is_found & ~is_filled, piece.pixels))
    patches += Patch.of(0, piece.box, is_filled & ~is_found & restores, None)
    return Fill(patches, (piece.box, Review(taken=piece.review.taken, spared=piece.review.spared)))


def _painted_in(stroke: Part, number: int, fills: Fills, other: Fills) -> list[Patch]:
    """What the other fills show under a stroke, blended into these as far as one of them reaches."""
    area = fills.visible_area(number)
    if area is None or (shared := overlap(stroke.box, area.box)) is None:
        return []
    box = overlap(expand_freely(shared, 2), fills.layers[0].box) or shared
    mask = stroke.seen_in(box) & area.seen_in(box)
    patches: list[Patch] = []
    for index, layer in enumerate(fills.layers if mask.any() else ()):
        (pixels, _), (wanted, _) = fills.read(box, index), other.read(box, index)
        in_place = Pose(whole(mask.shape), (0, 0))
        blend_in(Picture.of(wanted, "the layer", layer.has_alpha), pixels, in_place, mask, _SCREENING)
        patches += Patch.of(index, box, mask, pixels)
    return patches
