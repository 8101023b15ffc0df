"""Numbers as people type them. A comma may part two numbers, mark the decimals, or group the thousands."""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, product

Reading = tuple[Fraction, ...]

_DECIMAL = r"[-+]?(?:\d{1,12}(?:\.\d{0,12})?|\.\d{1,12})"
_WITH_COMMA = r"[-+]?\d{0,12},\d{1,12}"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:[,.]\d{3}){1,3}"
_PADDED = r"[-+]?0\d\d"  # only the thousands' second group begins with a zero
_FIRM_SEPARATOR = re.compile(r"\s*(?:[xX×*:/;]|,\s|\s,)\s*|\s+")


def is_numeric(text: str) -> bool:
    pieces = _pieces(text)
    return bool(pieces) and all(re.fullmatch(r"[-+\d.,]*\d[-+\d.,]*", piece) for piece in pieces)


def readings(text: str, *, whole: bool) -> list[Reading]:
    """Return every list of numbers that the text may stand for, or with `whole` of whole numbers."""
    choices = [list(_meanings(piece, whole)) for piece in _pieces(text)]
    lists = dict.fromkeys(tuple(chain.from_iterable(each)) for each in product(*choices))
    return [each for each in lists if each and not (whole and any(number.denominator > 1 for number in each))]


def listed_numbers(text: str) -> Reading:
    """Return the numbers if every comma parts two of them, or else none."""
    return _as_list(",".join(_pieces(text)))


def written(number: Fraction) -> str:
    return str(number.numerator if number.denominator == 1 else float(number))


def _pieces(text: str) -> list[str]:
    text = re.sub(r"(?<=\d)['\u2019_\u00a0\u2009\u202f](?=\d{3}\b)|(?<=\d) (?=0\d\d\b)", "", text)
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    text = re.sub(r"(?<=\d)\s*px|[()\[\]]", " ", text).strip(", ")
    return [piece for piece in _FIRM_SEPARATOR.split(text) if piece]


def _meanings(piece: str, whole: bool) -> Iterator[Reading]:
    if numbers := _as_list(piece):
        yield numbers
    if re.fullmatch(_WITH_COMMA, piece) and not whole:
        yield (Fraction(piece.replace(",", ".")),)
    if re.fullmatch(_GROUPED, piece) and whole:
        yield (Fraction(re.sub("[,.]", "", piece)),)


def _as_list(piece: str) -> Reading:
    parts = piece.split(",")
    is_grouped = any(re.fullmatch(_PADDED, part) for part in parts[1:])
    is_list = all(re.fullmatch(_DECIMAL, part) for part in parts) and not is_grouped
    return tuple(map(Fraction, parts)) if is_list else ()
