"""Checking a picture's companions, and finding out what each holds: by its name if it has one, and by its values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..files.compaction_archive import MOST_MAPS
from ..imaging.boxes import middle
from ..imaging.materials.names import MapName
from ..imaging.materials.normals import Normals
from ..imaging.pixels import Picture, sample_of
from ..runtime.errors import InputError
from .inputs import enlarged_to

_MEASURED_SIDE = 512
_FLAT = 0.01  # a deviation below which a map could be of any kind
_NEVER_NORMALS = ("height", "roughness", "occlusion", "metalness", "gloss", "opacity")


def companions_of(picture: Picture, given: Any) -> list[Picture]:
    """Return checked companions of the picture's size, from a list or a mapping by name. No channel is alpha."""
    return [enlarged_to(each, picture.shape, picture.name) for each in _read_all(given, "companions")]


def companions_of_samples(samples: Sequence[Picture], given: Any, *, by_sample: bool = False) -> list[list[Picture]]:
    """Return, for each companion, its picture beside each sample.

    Several samples take a mapping each; or else a list each, if `by_sample`, and otherwise a list for each companion.
    """
    sets = [_read_all(each, label) for label, each in _for_each_sample(given, len(samples), by_sample)]
    columns = [sets[0], *(_matched(sets[0], other) for other in sets[1:])]
    for picture in (picture for column in columns for picture in column):
        picture.require_finite()
    return [
        [enlarged_to(each, sample.shape, sample.name) for each, sample in zip(row, samples, strict=True)]
        for row in zip(*columns, strict=True)
    ]


def by_short_names(maps: Sequence[Picture]) -> dict[str, Picture]:
    """The maps under names that say what each is, and nothing of its material."""
    named: dict[str, Picture] = {}
    for number, picture in enumerate(maps, 1):
        _, role, word = picture.map_name
        name = word if len(word) > 1 and word.isascii() else role
        if picture.normals:
            name = "normal_dx" if picture.normals.is_directx else "normal_gl"
        named[name if name and name not in named else f"map-{number}"] = picture
    return named


def _for_each_sample(given: Any, count: int, by_sample: bool) -> list[tuple[str, Any]]:
    is_list = isinstance(given, list | tuple)
    if given is None or (is_list and not given):
        return [("companions", None)] * count
    are_named = is_list and all(isinstance(each, Mapping) for each in given)
    are_lists = is_list and all(isinstance(each, list | tuple) for each in given)
    if (are_named or (are_lists and by_sample)) and len(given) == count:
        return [(f"companions[{number}]", each) for number, each in enumerate(given)]
    if count == 1:
        return [("companions", given)]
    if by_sample or are_named:
        raise InputError(f"companions must be a list of {count}, with a list or a mapping of maps for each sample.")
    if not (are_lists and all(len(each) == count for each in given)):
        raise InputError(
            f"each of the companions must be a list of {count} pictures, one for each sample; or give one sample."
        )
    return [("companions", column) for column in zip(*given, strict=True)]


def _read_all(given: Any, label: str) -> list[Picture]:
    if not isinstance(given, list | tuple | Mapping | None):
        raise InputError(f"companions must be a list of pictures, or a mapping by name, not {type(given).__name__}.")
    if given and len(given) > MOST_MAPS:
        raise InputError(f"{label} has {len(given)} pictures; the limit is {MOST_MAPS}.")
    if isinstance(given, Mapping):
        return [_read(image, f"“{name}”", MapName.of(str(name))) for name, image in given.items()]
    return [_read(image, f"{label}[{number}]", MapName("")) for number, image in enumerate(given or ())]


def _read(image: object, label: str, name: MapName) -> Picture:
    picture = Picture.of(image, label, False)
    values = picture.decode(sample_of(picture.pixels))
    values = values[_is_mapped(values)]
    normals = Normals.seen_in(values, is_named=name.role == "normal") if len(values) else None
    if name.role == "normal" and not normals:
        raise InputError(f"{label} is named as a normal map, but holds no normals in tangent space; rename it.")
    if normals and name.role in _NEVER_NORMALS and values[:, :2].std(axis=0).max() > _FLAT:
        raise InputError(f"{label} is named as a map of {name.role}, but holds normals; rename it.")
    if not normals or name.role not in ("", "normal", "bump"):
        return replace(picture, map_name=name, crisp=picture.pixels.shape[2] * (name.role == "opacity"))
    if name.role == "normal" and name.is_directx is not None:
        normals = normals._replace(is_directx=name.is_directx)
    else:
        part = picture.decode(middle(picture.pixels, _MEASURED_SIDE))
        if not (part[..., 0].all() and np.isfinite(part).all()):
            part[~_is_mapped(part)] = np.nan
        normals = normals.in_convention_of(part)
    return replace(picture, map_name=name._replace(role="normal"), normals=normals)


def _is_mapped(values: np.ndarray) -> np.ndarray:
    """Where a map says anything: it is black between an atlas's islands, and may be NaN under a mask."""
    return np.asarray(values[..., :3].any(axis=-1) & np.isfinite(values).all(axis=-1))


def _matched(first: list[Picture], other: list[Picture]) -> list[Picture]:
    """Return, for each of the first sample's maps, the other sample's of that kind, stored in the same way."""
    roles, other_roles = ([each.map_name.role for each in maps] for maps in (first, other))
    for maps, offered in ((first, other_roles), (other, roles)):
        for picture in maps:
            role = picture.map_name.role
            if role not in offered or (not role and roles.count("") != other_roles.count("")):
                kind = f"{role} map" if role else "such map"
                raise InputError(
                    f"{picture.name} has no fellow: another sample has no {kind}; give each the same maps."
                )
    fellows = []
    for number, picture in enumerate(first):
        alike = [each for each in other if each.map_name.role == roles[number]]
        same_word = [each for each in alike if each.map_name.word and each.map_name.word == picture.map_name.word]
        fellow = same_word[0] if same_word else alike[roles[:number].count(roles[number]) % len(alike)]
        fellows.append(_stored_like(fellow, picture))
    return fellows


def _stored_like(fellow: Picture, picture: Picture) -> Picture:
    channels = {each.pixels.shape[2] for each in (fellow, picture)}
    if len(channels - {1}) > 1:
        raise InputError(
            f"{fellow.name} has {fellow.pixels.shape[2]} channels but {picture.name} has {picture.pixels.shape[2]}; "
            "save them alike."
        )
    if not (fellow.normals and picture.normals) or fellow.normals == picture.normals:
        return fellow
    floats = fellow.normals.stored_as(fellow.decode(fellow.pixels), picture.normals)
    return replace(picture, pixels=picture.encode(floats), name=fellow.name)
