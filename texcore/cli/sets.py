"""Which files are the maps of one material, by their names."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..imaging.materials.names import MapName

_PREVIEW = re.compile(r"[ _.-]*(preview|thumb|thumbnail)$")


class MapSet(NamedTuple):
    """A picture and its maps, if it has any."""

    colour: Path
    maps: tuple[Path, ...] = ()


def grouped(paths: Iterable[Path]) -> list[MapSet]:
    """The files as sets, in their order. One that is of no set stands alone."""
    order = {path: number for number, path in enumerate(paths)}
    by_material = defaultdict(list)
    for path in order:
        by_material[path.parent, MapName.of(path.name).material].append(path)
    sets = [each for files in by_material.values() for each in _sets_among(files)]
    return sorted(sets, key=lambda each: order[each.colour])


def is_preview(picture: MapSet, among: Iterable[MapSet]) -> bool:
    """Whether it is the rendering that comes with a set, such as Bricks076.png beside Bricks076_1K-JPG_Color.jpg."""
    name = re.escape(_PREVIEW.sub("", picture.colour.stem.casefold()))
    materials = (MapName.of(each.colour.name).material for each in among if each.maps)
    return not picture.maps and any(re.fullmatch(rf"{name}(_\d+k(-\w+)?)?", material) for material in materials)


def _sets_among(files: list[Path]) -> list[MapSet]:
    """The sets of one material: several if it is there in several sizes."""
    roles = {path: MapName.of(path.name).role for path in files}
    if set(roles.values()) <= {"", "colour"}:
        return [MapSet(path) for path in files]
    leaders = [path for path in files if roles[path] == "colour"] or [path for path in files if not roles[path]]
    leaders = leaders or [min(files, key=lambda path: roles[path] == "normal")]
    by_size = {_without_word(path): path for path in reversed(leaders)}
    maps: dict[Path, list[Path]] = {path: [] for path in by_size.values()}
    for path in files:
        if path not in maps and (roles[path] or path in leaders):
            maps[by_size.get(_without_word(path), leaders[0])].append(path)
    alone = [MapSet(path) for path in files if not roles[path] and path not in leaders]
    return [MapSet(colour, tuple(own)) for colour, own in maps.items()] + alone


def _without_word(path: Path) -> str:
    word = MapName.of(path.name).word
    return (path.stem.rpartition(word)[2] if word else "").casefold()
