"""Which layers are the maps of a tool's samples: those that were chosen, or else those that are named as a set."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from .catalogue import USE_PATTERN, WITH_MAPS, Tool
from .installation import TexcoreError


def maps_of(
    tool: Tool,
    values: dict[str, Any],
    chosen: dict[str, list[Any]],
    siblings: Callable[[Any], Sequence[Any]],
    name_of: Callable[[Any], str],
) -> list[tuple[int, Any]]:
    """Each map with the number of its sample. Chosen ones are dealt out evenly, the first sample's first."""
    mains, given = chosen[tool.main], chosen.get("companions", [])
    if given or not (tool.map_names and values.get(WITH_MAPS.name, True)):
        return [(number * len(mains) // len(given), layer) for number, layer in enumerate(given)]
    maps = []
    for number, main in enumerate(mains):
        if number or not values.get(USE_PATTERN.name):
            others = [each for each in siblings(main) if each != main]
            is_fellow = _fellows(tool.map_names, name_of(main), [name_of(each) for each in others])
            maps += [(number, each) for each, is_map in zip(others, is_fellow, strict=True) if is_map]
    return maps


def _fellows(pattern: str, name: str, others: list[str]) -> list[bool]:
    """Which of the other names are those of its maps."""
    own, *names = (re.match(pattern, each) for each in (name, *others))
    assert own
    kin = [each for each in names if each and each["stem"].casefold() == own["stem"].casefold()]
    # A painting may well have layers called Colour and Rough.
    if not own["stem"] and not any(each["normal"] or each["height"] for each in (own, *kin)):
        return [False] * len(others)
    colours = [each for each in kin if each["colour"] or not each["word"]]
    if own["word"] and not own["colour"] and colours:
        raise TexcoreError(
            f"“{name}” is a map of “{colours[0].string}”; choose that layer, or turn off “{WITH_MAPS.label}”."
        )
    return [each in kin and each not in colours for each in names]
