"""People write a number, a size, a ratio or a point in many ways. Each is respelled as the parser takes it."""

import math
import os
from collections.abc import Sequence
from fractions import Fraction
from itertools import takewhile

from ..catalogue import Parameter, Tool
from ..runtime.errors import InputError
from .flags import flag_name, part_flag, split_parameters
from .numerals import Reading, is_numeric, listed_numbers, readings, written

_LARGEST_TERM = 1000  # of a ratio that was given with decimals
_MOST_CHARACTERS = 100  # of one flag's numbers, whose readings multiply


def respelled(tool: Tool, words: Sequence[str]) -> list[str]:
    """Return the words as the parser takes them, so that no flag takes a following file for its value."""
    by_flag = {flag_name(parameter): parameter for parameter in tool.parameters}
    by_flag |= {
        part_flag(each, part): Parameter(part, "", "int") for each in split_parameters(tool) for part in each.parts
    }
    result: list[str] = []
    rest = list(words)
    while rest and rest[0] != "--":
        word = rest.pop(0)
        flag, is_joined, value = word.partition("=")
        parameter = by_flag.get(flag)
        values = _values(parameter, [value] if is_joined else rest) if parameter else []
        if parameter and parameter.is_switch and not (is_joined or values):
            result.append(f"{flag}={parameter.choices[1]}")
        elif parameter and values:
            del rest[: 0 if is_joined else len(values)]
            result += _spelled(parameter, flag, " ".join(values))
        else:
            result.append(word)
    return result + rest


def _values(parameter: Parameter, following: Sequence[str]) -> list[str]:
    """Return those of the next words that belong to the flag, without any that the parser is to refuse."""
    if parameter.is_switch:
        return [word for word in following[:1] if word in parameter.choices or _is_word(word)]
    if parameter.kind in ("int", "float"):
        return [word for word in following[:1] if is_numeric(word)]
    if not (parameter.parts or parameter.kind == "points"):
        return []
    values = list(takewhile(lambda word: is_numeric(word) or word in ("x", "×", ":", ","), following))
    while values and os.path.isdir(values[-1]) and _is_complete(parameter, values[:-1]):  # a folder such as 2024
        values.pop()
    return values or [word for word in following[:1] if not word.startswith("--")]


def _is_word(word: str) -> bool:
    return word.isalpha() and not os.path.exists(word)


def _is_complete(parameter: Parameter, values: list[str]) -> bool:
    count = len(listed_numbers(" ".join(values)))
    return count > 0 and count % (len(parameter.parts) or 2) == 0


def _spelled(parameter: Parameter, flag: str, text: str) -> list[str]:
    if parameter.is_switch:
        return [f"{flag}={text}"]
    if parameter.kind == "points":
        return [f"{flag}={x},{y}" for x, y in _points(flag, text)]
    numbers = _meant(parameter, flag, text)
    if parameter.name == "aspect":
        return [flag, *map(written, _whole_ratio(numbers))]
    # One number stands for all. Margins go round, as in CSS: two are for above and below, and for the sides.
    words = [written(number) for number in numbers] * (len(parameter.parts) // len(numbers) or 1)
    return [flag, *words] if parameter.kind in ("ints", "floats") else [f"{flag}={'x'.join(words)}"]


def _points(flag: str, text: str) -> list[tuple[int, int]]:
    """Return the (x, y) of the pixels that the points lie in."""
    numbers = [math.floor(number) for number in listed_numbers(text)]
    has_odd_word = any(word.strip(",").count(",") > 1 and ";" not in word for word in text.split())  # 1,024,768
    if not numbers or len(numbers) % 2 or has_odd_word:
        raise InputError(f"{flag} is {text}; give each point as X,Y with no other comma, such as 1280,720.")
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _meant(parameter: Parameter, flag: str, text: str) -> Reading:
    """Return the one reading that suits the flag. One that is out of range is left for the tool to refuse."""
    counts, example = _expected(parameter)
    whole = parameter.kind not in ("float", "floats") and parameter.name != "aspect"
    found = readings(text, whole=whole) if len(text) <= _MOST_CHARACTERS else []
    fitting = [each for each in found if len(each) in counts]
    if not fitting:
        raise InputError(f"{flag} is {text}; give {example}.")
    meant = [each for each in fitting if not whole or _is_in_range(parameter, each)] or fitting[:1]
    if len(meant) > 1:
        separator = ":" if parameter.name == "aspect" else "x" if parameter.kind == "size" else " "
        choices = " or ".join(separator.join(map(written, each)) for each in meant)
        raise InputError(f"{flag} {text} is ambiguous; write {choices}.")
    return meant[0]


def _expected(parameter: Parameter) -> tuple[tuple[int, ...], str]:
    """Return how many numbers the flag takes, and the same in words."""
    count = len(parameter.parts)
    if parameter.name == "aspect":
        return (1, 2), "a ratio such as 16:9 or 1.5"
    if parameter.name == "margins":
        return (1, 2, 4), "one, two or four whole numbers of pixels"
    if parameter.kind == "size":
        sides = "width, height and depth, such as 64x64x32" if count == 3 else "width and height, such as 1024x768"
        return (1, count), f"{sides}, in whole pixels"
    noun = "number" if parameter.kind in ("float", "floats") else "whole number"
    return ((count,), f"{count} {noun}s: {', '.join(parameter.parts)}") if count else ((1,), f"a {noun}")


def _is_in_range(parameter: Parameter, numbers: Reading) -> bool:
    least = -math.inf if parameter.minimum is None else parameter.minimum
    most = math.inf if parameter.maximum is None else parameter.maximum
    return all(least <= number <= most for number in numbers)


def _whole_ratio(numbers: Reading) -> Reading:
    width, height = (*numbers, Fraction(1))[:2]
    if width.denominator == height.denominator == 1 or min(width, height) <= 0:
        return Fraction(math.floor(width)), Fraction(math.floor(height))
    return tuple(map(Fraction, (width / height).limit_denominator(_LARGEST_TERM).as_integer_ratio()))
