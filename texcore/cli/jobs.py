"""The work on one picture, and the names of the files that it writes."""

import argparse
from pathlib import Path
from typing import NamedTuple

from ..catalogue import Tool
from ..runtime.errors import InputError
from .arguments import input_paths

PARTS = ("texture", "control", "source-control", "flow")


class Outputs(NamedTuple):
    result: Path
    endings: tuple[str, ...]  # of the companions or the parts, which are named after the result
    view_name: Path | str  # of the comparison or the preview: a name that the user gave, an ending, or nothing
    keeps_suffix: bool  # in the names of the others, since two photos differ only in theirs

    @property
    def sides(self) -> list[Path]:
        return [self.side(ending) for ending in self.endings]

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
    finished: frozenset[Path] = frozenset()  # those of its outputs that an earlier run has written
    refusal: str = ""

    @property
    def is_done(self) -> bool:
        return self.finished.issuperset(self.outputs.paths)

    def own_flags(self, tool: Tool, flags: argparse.Namespace) -> argparse.Namespace:
        """Return the flags with this photo in the place of all of them."""
        first = tool.parameters[0]
        own = {first.name: self.photo} if first.kind == "target" else {}
        return argparse.Namespace(**vars(flags) | own, is_batch=self.is_in_batch)

    def inputs(self, tool: Tool, flags: argparse.Namespace) -> dict[str, list[Path]]:
        """Return the files that it reads, by parameter."""
        return input_paths(tool, self.own_flags(tool, flags))


def outputs_of(flags: argparse.Namespace, result: Path, *, keeps_suffix: bool = False) -> Outputs:
    if getattr(flags, "variations", None) is not None:
        return Outputs(result, (), "", keeps_suffix)
    endings = [f".{path.name}" for path in getattr(flags, "companions", None) or []]
    if len(set(endings)) < len(endings):
        raise InputError("two companions have the same name; rename one, since the results are named after them.")
    if getattr(flags, "parts", False):
        endings += [f".{name}.{suffix}" for name in PARTS for suffix in ("png", "tif")]
    word = "preview" if "preview" in flags else "compare"
    view = getattr(flags, word, None)
    return Outputs(result, tuple(endings), f".{word}.jpg" if view is True else view or "", keeps_suffix)
