"""The work on one picture, and the names of the files that it writes."""

import argparse
from pathlib import Path
from typing import NamedTuple

from ..catalogue import Tool
from ..files.formats import named_by
from ..imaging.materials.names import name_of_map
from ..pipelines.compactions.compaction import Compaction
from ..runtime.errors import InputError
from .arguments import chosen_maps, input_paths
from .sets import MapSet

PARTS = ("texture", "control", "source-control", "flow")
_DEEP = (".tif", ".tiff", ".exr")  # beside which a new map is a TIFF, and keeps its floats


class Outputs(NamedTuple):
    result: Path
    endings: tuple[str, ...]  # of the companions or the parts, which are named after the result
    view_name: Path | str  # of the comparison or the preview: a name that the user gave, an ending, or nothing
    keeps_suffix: bool  # in the names of the others, since two photos differ only in theirs
    maps: tuple[tuple[str, str], ...] = ()  # of a set: the stem and the suffix of each
    stem: str = ""  # of that set's colours
    extras: tuple[str, ...] = ()  # the words for the maps that the tool makes

    @property
    def sides(self) -> list[Path]:
        return [*map(self._of_map, self.maps), *map(self.side, self.endings), *map(self._of_extra, self.extras)]

    def _of_extra(self, word: str) -> Path:
        suffix = ".tif" if self.result.suffix.lower() in _DEEP else ".png"
        if self.keeps_suffix:
            return self.side(f"_{word}{suffix}")
        return self.result.with_name(name_of_map(self.result.stem, word) + suffix)

    def _of_map(self, name: tuple[str, str]) -> Path:
        """A map keeps its name if the colours keep theirs, and gets whatever is added to that."""
        stem, suffix = name
        if self.result.stem.startswith(self.stem):
            return self.result.with_name(stem + self.result.stem.removeprefix(self.stem) + suffix)
        return self.side(f".{stem}{suffix}")

    @property
    def view(self) -> Path | None:
        if isinstance(self.view_name, Path):
            return self.view_name
        return self.side(self.view_name) if self.view_name else None

    @property
    def paths(self) -> list[Path]:
        return [self.result, *self.sides, *filter(None, [self.view])]

    @property
    def derived(self) -> list[Path]:
        """Return the paths that change with the result's name."""
        return [path for path in self.paths if path != self.view_name]

    def side(self, ending: str) -> Path:
        return self.result.parent / ((self.result.name if self.keeps_suffix else self.result.stem) + ending)


class Job(NamedTuple):
    photo: Path  # or the first of the samples
    outputs: Outputs
    is_in_batch: bool
    sets: tuple[MapSet, ...]  # the photo, or each sample, with its maps
    finished: frozenset[Path] = frozenset()  # those of its outputs that an earlier run has written
    refusal: str = ""

    @property
    def is_done(self) -> bool:
        return self.finished.issuperset(self.outputs.paths)

    def own_flags(self, tool: Tool, flags: argparse.Namespace) -> argparse.Namespace:
        """Return the flags with this photo in the place of all of them."""
        assert tool.main
        colours = [each.colour for each in self.sets]
        own = {tool.main.name: colours if tool.main.most > 1 else self.photo, "maps": [each.maps for each in self.sets]}
        return argparse.Namespace(**vars(flags) | own, is_batch=self.is_in_batch)

    def inputs(self, tool: Tool, flags: argparse.Namespace) -> dict[str, list[Path]]:
        """Return the files that it reads, by parameter."""
        return input_paths(tool, self.own_flags(tool, flags))


def outputs_of(
    tool: Tool, flags: argparse.Namespace, sets: tuple[MapSet, ...], result: Path, *, keeps_suffix: bool
) -> Outputs:
    if getattr(flags, "variations", None) is not None:
        return Outputs(result, (), "", keeps_suffix)
    maps, chosen = sets[0].maps, chosen_maps(tool, flags, len(sets))[0]
    if len({path.name for path in (*maps, *chosen)}) < len(maps) + len(chosen):
        raise InputError("two companions have the same name; rename one, since the results are named after them.")
    if tool.result == "compaction":  # which holds them
        maps, chosen = (), []
    endings = [f".{path.name}" for path in chosen]
    if getattr(flags, "parts", False):
        endings += [f".{name}.{suffix}" for name in PARTS for suffix in ("png", "tif")]
    word = "preview" if "preview" in flags else "compare"
    view = getattr(flags, word, None)
    is_volume = tool.result_with(vars(flags)) == "volume"
    names = tuple(
        (path.stem, result.suffix if is_volume else path.suffix if named_by(path) else ".png") for path in maps
    )
    view_name = f".{word}.jpg" if view is True else view or ""
    extras = tuple(_extras(tool, flags, sets))
    return Outputs(result, tuple(endings), view_name, keeps_suffix, names, sets[0].colour.stem, extras)


def _extras(tool: Tool, flags: argparse.Namespace, sets: tuple[MapSet, ...]) -> list[str]:
    assert tool.main
    loaded = {each.name: Compaction.load(getattr(flags, each.name)) for each in tool.of_kind("compaction")}
    return tool.extras(vars(flags) | {tool.main.name: sets} | loaded)
