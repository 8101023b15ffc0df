"""People write a size, a ratio or margins in many ways. Each is respelled as the one that the parser takes."""

import os
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import takewhile

from ..catalogue import Outline, Parameter
from .flags import POINT, flag_name

_SEPARATOR = re.compile(r"\s*[xX×*:,/]\s*|\s+")
_NUMBER = re.compile(r"[-+]?\d{1,12}(?:\.\d{1,12})?")
_LARGEST_TERM = 1000  # of a ratio that was given with decimals


def respelled(tool: Outline, words: Sequence[str]) -> list[str]:
    """No flag then takes a file that follows it for one of its values."""
    by_flag = {flag_name(parameter): parameter for parameter in tool.parameters}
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
            result += _spelled(parameter, flag, values)
        else:
            result.append(word)
    return result + rest


def _values(parameter: Parameter, following: Sequence[str]) -> list[str]:
    """Those of the next words that belong to a flag which takes a varying number of them."""
    if parameter.is_switch:  # a mistyped choice is left for the parser to name
        return [word for word in following[:1] if word in parameter.choices or _is_word(word)]
    if parameter.kind == "points":
        return list(takewhile(POINT.fullmatch, following))
    return list(takewhile(_is_numbers, following[: len(parameter.parts)]))


def _is_word(word: str) -> bool:
    return word.isalpha() and not os.path.exists(word)


def _is_numbers(word: str) -> bool:
    return all(_NUMBER.fullmatch(part) for part in _SEPARATOR.split(word.strip()))


def _spelled(parameter: Parameter, flag: str, values: list[str]) -> Iterator[str]:
    if not parameter.parts:
        yield from (f"{flag}={value}" for value in values)
        return
    numbers = [number for value in values for number in _SEPARATOR.split(value.strip())]
    count = len(parameter.parts)
    if parameter.kind == "size":
        yield f"{flag}={'x'.join(numbers * count if len(numbers) == 1 else numbers)}"
    elif parameter.name == "aspect":
        yield from (flag, *_whole_ratio(numbers))
    else:  # margins go round, as in CSS: one for all sides, or two for above and below and for the sides
        yield from (flag, *(numbers * (count // len(numbers)) if count == 4 and len(numbers) < 3 else numbers))


def _whole_ratio(numbers: list[str]) -> list[str]:
    terms = [Fraction(number) for number in (*numbers, "1")[:2]]
    if len(numbers) > 2 or not all(terms) or (len(numbers) == 2 and "." not in "".join(numbers)):
        return numbers
    return list(map(str, (terms[0] / terms[1]).limit_denominator(_LARGEST_TERM).as_integer_ratio()))
