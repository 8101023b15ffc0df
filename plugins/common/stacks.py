"""Where in a stack of layers a repair belongs, what it reads there, and what its preview has to show.

A repair reads what lies at and below its place, without the effects that will be applied to it afterwards, and is put
where those still apply. An adapter describes its stack as `Layer`s, and carries out the `Place` that it is given.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .catalogue import Tool
from .glimpses import Glimpse
from .rectangles import Rectangle, contains, overlap, widened

Path = tuple[int, ...]  # a layer's position in each of its groups, from the outermost; 0 is the lowest


@dataclass
class Layer:
    item: Any  # the host's own
    box: Rectangle | None  # None if it is known to be empty
    look: Callable[[], Glimpse]  # at its pixels, which takes a moment
    is_visible: bool = True
    has_filters: bool = False
    has_mode: bool = False  # it is not simply laid over what is beneath it
    is_faded: bool = False  # by its opacity or a mask
    is_sealed: bool = False  # it has an effect that a repair cannot go behind, such as one that moves its pixels
    is_adjustment: bool = False  # it has no pixels, and filters what is beneath it
    is_passing: bool = False  # a group whose layers act as if they were in none
    is_repair: bool = False  # an earlier result, or a group of them
    children: list["Layer"] = field(default_factory=list)  # from the bottom up

    @cached_property
    def glimpse(self) -> Glimpse:
        return self.look()

    @property
    def is_blended(self) -> bool:
        return self.has_mode or self.is_faded

    @property
    def has_effects(self) -> bool:
        return self.has_filters or self.is_blended

    @property
    def recolours(self) -> bool:
        """Whether pixels from beneath it would look different, were they copied into it."""
        return self.has_mode or (self.has_filters and not self.is_passing)

    def covers(self, area: Rectangle) -> bool:
        """Whether its own pixels are opaque all over the area."""
        return bool(self.box and contains(self.box, area)) and not self.is_adjustment and self.glimpse.is_opaque


class View(NamedTuple):
    """How a copy of the image differs from it, in the host's own items."""

    hidden: tuple[Any, ...] = ()
    shown: tuple[Any, ...] = ()
    bare: tuple[Any, ...] = ()  # without their effects
    unblended: tuple[Any, ...] = ()  # with their filters, but no mode, opacity or mask


class Place(NamedTuple):
    anchor: Any  # the host's own item
    is_inside: bool  # the repair changes the anchor's own pixels; otherwise it is a new layer, just over the anchor
    source: Any  # the one layer that it reads, or None for all that `ground` shows
    ground: View | None  # the view to read, or None for the source's own pixels
    box: Rectangle  # of what is read, so that the emptiness round it is not copied
    preview: Callable[[], View | None]  # the view to show, or None if the canvas looks just like what is read

    @property
    def erasing(self) -> str:
        """What to ask the worker for, should a new layer be more transparent than what it replaces."""
        return "" if self.is_inside else "whole" if self.source else "covered"


class Stack:
    def __init__(
        self, layers: list[Layer], canvas: Rectangle, area: Rectangle | None = None, aids: Collection[Any] = ()
    ) -> None:
        """Take `layers` from the bottom up. `area` is where the repair will be, if that is known.

        `aids` are the items that were chosen as guides, masks or styles. Lying on top, they are no part of the picture.
        """
        self._layers = dict(_walk(layers, ()))
        self._canvas = canvas
        self._area = (area and overlap(area, canvas)) or canvas
        self._aids = [path for path, layer in self._layers.items() if layer.item in aids]

    def __getitem__(self, path: Path) -> Layer:
        return self._layers[path]

    def place_of(self, tool: Tool, active: Any, samples_below: bool, in_place: bool = False) -> Place:
        """The place for a tool's result. If the item `active` is not in this stack, the search begins at the top."""
        path = self._path_of(active)
        grows = tool.result == "canvas"
        if path and tool.result == "layer":
            return self._place(path, source=path)
        if path and in_place and not (samples_below and self._needs_new_layer(path, grows)):
            return self._place(
                path, is_inside=True, source=None if samples_below and not self[path].recolours else path
            )
        if path:
            path = next((each for each in _lineage(path) if self[each].is_sealed), path)
        if path and not samples_below and self._stands_alone(path, tool):
            # Its filters do not reach a new layer, so they are part of what that is made from.
            return self._place(self._over_next_repairs(path, in_groups_only=True), source=path, is_filtered=True)
        anchor = self._over_repairs(self._under_grading(self._start(path)))
        if grows:
            anchor = max(self._bounded_grading_over(anchor), default=anchor)
        affecting = (each for each in _groups(anchor) if self[each].has_effects or self._confines_grading(each, anchor))
        return self._place(next((each for each in affecting if self._leaks(each, anchor, self._area)), anchor))

    def place_over(self, item: Any) -> Place:
        """The place of a new layer just over `item`, which samples all that is beneath it."""
        return self._place(self._path_of(item) or self._start(None))

    def view_of(self, item: Any) -> View:
        """The view of one layer alone, as its own filters show it."""
        path = self._path_of(item)
        assert path
        others = [*self._above(path), *self._beneath(path)]
        bare = [each for each in _groups(path) if self[each].has_effects]
        return self._view(others, self._invisible(_lineage(path)), bare, [path])

    def has_removals(self, item: Any) -> bool:
        """Whether a group of earlier results lies right on it."""
        path = self._path_of(item)
        return path is not None and self._over_next_repairs(path, in_groups_only=True) != path

    # Finding the place.

    def _needs_new_layer(self, active: Path, grows: bool) -> bool:
        """Whether what is sampled from beneath would look wrong in the active layer, or not be seen there."""
        if self._under_aids(active) != active:
            return True
        box = self[active].box
        area = (box and overlap(self._area, box)) or self._area
        affecting = (each for each in _lineage(active) if self[each].recolours or self._confines_grading(each, active))
        if self._invisible(_lineage(active)) or any(self._leaks(each, active, area) for each in affecting):
            return True
        return self._grades_a_picture(active) or (grows and bool(self._bounded_grading_over(active)))

    def _stands_alone(self, path: Path, tool: Tool) -> bool:
        """Whether a layer can be read by itself. A blended one looks as it does only with those beneath it."""
        layer = self[path]
        return not (layer.is_adjustment or layer.is_passing or (layer.is_blended and tool.edits))

    def _start(self, active: Path | None) -> Path:
        """The active layer, unless it is an aid or nothing can be seen of it."""
        if active is None or self._invisible(_lineage(active)):
            outermost = [path for path in self._layers if len(path) == 1]
            return self._under_aids(max(filter(self._shows, outermost), default=active or max(outermost)))
        covering = (each for each in self._above(active) if each not in self._aids and self._hides_all(each))
        return max(covering, default=self._under_aids(active))

    def _under_aids(self, path: Path) -> Path:
        return next((each for each in (path, *self._beneath(path)) if each not in self._aids), path)

    def _under_grading(self, start: Path) -> Path:
        """The first picture from there down, if grading lies on it."""
        passed = []
        for leaf in self._leaves_from(start):
            if not self._grades_a_picture(leaf):
                break
            passed.append(leaf)
        else:
            return start
        is_filtered = any(self[group].has_filters for group in _groups(leaf) if _is_within(group, start))
        if not (passed or is_filtered or (self._is_in_repair(leaf) and not self._shows(start))):
            return start
        for group in reversed(_groups(leaf)):
            if self[group].has_effects or any(_is_within(each, group) for each in passed) or group in _groups(start):
                break
            leaf = group
        return leaf

    def _over_repairs(self, anchor: Path) -> Path:
        """The anchor, raised over any nearby repair, which would hide the new one and whose object it might copy."""
        reach = widened(self._area, max(self._area[2:]))
        leaves = (leaf for above in self._above(anchor) for leaf in self._leaves_of(above))
        near = [leaf for leaf in leaves if self._is_in_repair(leaf) and overlap(self[leaf].box or reach, reach)]
        return self._over_next_repairs(max([anchor, *near]))

    def _over_next_repairs(self, anchor: Path, in_groups_only: bool = False) -> Path:
        anchor = next((each for each in _groups(anchor) if self._is_all_repairs(each)), anchor)
        for sibling in (each for each in self._siblings(anchor) if each > anchor and self[each].is_visible):
            if self._is_all_repairs(sibling) and (self[sibling].is_passing or not in_groups_only):
                anchor = sibling
            elif self._shows(sibling):
                break
        return anchor

    def _is_in_repair(self, leaf: Path) -> bool:
        return not self[leaf].is_adjustment and any(self[each].is_repair for each in _lineage(leaf))

    def _is_all_repairs(self, path: Path) -> bool:
        return self[path].is_repair and all(map(self._is_in_repair, self._leaves_of(path)))

    def _bounded_grading_over(self, anchor: Path) -> list[Path]:
        """The layers above that hold grading which would end at the edge of the old canvas."""
        return [
            above
            for above in self._above(anchor)
            if any(not self[leaf].is_adjustment and self._is_veil(leaf) for leaf in self._leaves_of(above))
        ]

    def _grades_a_picture(self, path: Path) -> bool:
        """Whether it is grading over a picture. It must be featureless, or an object on it would stay in sight."""
        if self[path].is_adjustment:
            return True
        beneath = [self[leaf] for each in self._beneath(path) for leaf in self._leaves_of(each)]
        if not (beneath and self._is_veil(path) and self[path].glimpse.is_featureless):
            return False
        return any(not (each.is_adjustment or each.glimpse.is_featureless) for each in beneath)

    def _is_veil(self, path: Path) -> bool:
        """Whether it is spread over the picture, and lets that show through."""
        layer = self[path]
        is_large = layer.box and layer.box[2] * layer.box[3] >= self._canvas[2] * self._canvas[3] / 4
        if self._is_in_repair(path) or not is_large:
            return False
        return any(self[each].is_blended for each in _lineage(path)) or layer.glimpse.is_translucent

    def _confines_grading(self, group: Path, anchor: Path) -> bool:
        """Whether it holds grading over the anchor, which does not reach what is beneath the group."""
        leaves = (leaf for above in self._above(anchor) if _is_within(above, group) for leaf in self._leaves_of(above))
        grading = (self[each] for leaf in leaves for each in _lineage(leaf) if not _is_within(anchor, each))
        return not self[group].is_passing and any(each.is_adjustment or each.has_mode for each in grading)

    def _leaks(self, carrier: Path, anchor: Path, area: Rectangle) -> bool:
        """Whether what is outside a layer or group, and so beyond its effects, would be sampled into it."""
        if self[carrier].is_passing and not self[carrier].is_faded:
            return False
        inside = [anchor, *(each for each in self._beneath(anchor) if _is_within(each, carrier))]
        is_opaque = any(self[each].covers(area) for each in inside if each == carrier or not self[each].is_blended)
        return any(self._beneath(carrier)) and not is_opaque

    def _hides_all(self, path: Path) -> bool:
        layer = self[path]
        return not (layer.has_effects or layer.is_passing or layer.is_repair) and layer.covers(self._canvas)

    # What is read and shown there.

    def _place(
        self, anchor: Path, is_inside: bool = False, source: Path | None = None, is_filtered: bool = False
    ) -> Place:
        read = source or anchor
        carriers = _lineage(read) if is_inside else _groups(read)  # their effects are applied to the repair
        # What lies outside a group that recolours is beyond its effects, and so is not read.
        whole = source or next((each for each in reversed(carriers) if self[each].recolours), None)
        shown = self._invisible(_lineage(read) if source else carriers)
        bare = [each for each in carriers if self[each].has_effects]
        ground = self._view([*self._above(read), *(self._beneath(whole) if whole else ())], shown, bare)

        def preview() -> View | None:
            """The canvas, less what would hide the place altogether."""
            above = list(self._above(read))
            hidden = [each for each in above if each in self._aids or self._hides_all(each)]
            is_partial = bool(source or is_inside) and any(self._beneath(read)) and not self._hides_all(read)
            return self._view(hidden, shown) if bare or is_partial or hidden != above else None

        return Place(
            self[anchor].item,
            is_inside,
            source and self[source].item,
            ground if not source or (is_filtered and self[source].has_filters) else None,
            (self[whole].box if whole else None) or self._canvas,
            preview,
        )

    def _view(self, *lists: list[Path]) -> View:
        return View(*(tuple(self[each].item for each in paths) for paths in lists))

    # Walking the tree.

    def _shows(self, path: Path) -> bool:
        return any(self._leaves_of(path))

    def _invisible(self, paths: list[Path]) -> list[Path]:
        return [each for each in paths if not self[each].is_visible]

    def _path_of(self, item: Any) -> Path | None:
        return next((path for path, layer in self._layers.items() if item is not None and layer.item == item), None)

    def _siblings(self, path: Path) -> list[Path]:
        return [each for each in self._layers if each[:-1] == path[:-1]]

    def _above(self, path: Path) -> Iterator[Path]:
        """What shows over it, in its own group and in those round that."""
        return (each for own in _lineage(path) for each in self._siblings(own) if each > own and self._shows(each))

    def _beneath(self, path: Path) -> Iterator[Path]:
        """What shows beneath it, in its own group and in those round that, from the top down."""
        lower = (each for own in reversed(_lineage(path)) for each in reversed(self._siblings(own)) if each < own)
        return filter(self._shows, lower)

    def _leaves_of(self, path: Path) -> Iterator[Path]:
        """The layers in it that show something, from the top down. A sealed group counts as one layer."""
        layer = self[path]
        if layer.is_visible and layer.children and not layer.is_sealed:
            for number in reversed(range(len(layer.children))):
                yield from self._leaves_of((*path, number))
        elif layer.is_visible and (layer.box or layer.is_adjustment):
            yield path

    def _leaves_from(self, path: Path) -> Iterator[Path]:
        for each in (path, *self._beneath(path)):
            yield from self._leaves_of(each)


def _walk(layers: list[Layer], group: Path) -> Iterator[tuple[Path, Layer]]:
    for number, layer in enumerate(layers):
        yield (*group, number), layer
        yield from _walk(layer.children, (*group, number))


def _lineage(path: Path) -> list[Path]:
    """Its groups, from the outermost, and itself."""
    return [path[:length] for length in range(1, len(path) + 1)]


def _groups(path: Path) -> list[Path]:
    return _lineage(path)[:-1]


def _is_within(path: Path, group: Path) -> bool:
    return path[: len(group)] == group
