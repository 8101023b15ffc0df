"""JPEG's Huffman tables (T.81, Annex C). A table is stored as its count of codes of each length, then its symbols."""

import heapq
from collections.abc import Iterator

import numpy as np

LONGEST_CODE = 16
_RESERVED = 256  # takes the code of all ones, which no symbol may have


def stored_tables(body: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each table of a segment, after the byte that holds its class and number."""
    at = 0
    while at + LONGEST_CODE < len(body):
        stop = at + 1 + LONGEST_CODE + sum(body[at + 1 : at + 1 + LONGEST_CODE])
        yield body[at], body[at + 1 : stop]
        at = stop


def decoding_table(table: bytes) -> np.ndarray:
    """Return, by the next 16 bits, 256 times the length of the code that they begin with, plus its symbol; or 0."""
    lookup = np.zeros(1 << LONGEST_CODE, np.uint16)
    for symbol, code, length in _codes(table):
        lookup[code << (LONGEST_CODE - length) : (code + 1) << (LONGEST_CODE - length)] = length << 8 | symbol
    return lookup


def encoding_table(table: bytes) -> np.ndarray:
    """Return each symbol's code and that code's length, as (256, 2) int64."""
    codes = np.zeros((256, 2), np.int64)
    for symbol, code, length in _codes(table):
        codes[symbol] = code, length
    return codes


def best_table(counts: np.ndarray) -> bytes:
    """Return the stored table that best codes symbols with these (256,) counts."""
    weights = {int(symbol): int(counts[symbol]) for symbol in np.flatnonzero(counts)} | {_RESERVED: 0}
    while max((lengths := _code_lengths(weights)).values()) > LONGEST_CODE:
        weights = {symbol: (weight + 1) // 2 for symbol, weight in weights.items()}  # evener weights, a flatter tree
    del lengths[_RESERVED]
    histogram = np.bincount(list(lengths.values()), minlength=LONGEST_CODE + 1)[1:]
    return bytes(histogram.tolist()) + bytes(sorted(lengths, key=lengths.__getitem__))


def _code_lengths(weights: dict[int, int]) -> dict[int, int]:
    lengths = dict.fromkeys(weights, 0)
    trees = sorted((weight, [symbol]) for symbol, weight in weights.items())
    while len(trees) > 1:
        first, second = heapq.heappop(trees), heapq.heappop(trees)
        for symbol in first[1] + second[1]:
            lengths[symbol] += 1
        heapq.heappush(trees, (first[0] + second[0], first[1] + second[1]))
    return lengths


def _codes(table: bytes) -> Iterator[tuple[int, int, int]]:
    lengths = np.repeat(np.arange(1, LONGEST_CODE + 1), list(table[:LONGEST_CODE])).tolist()
    code = previous = 0
    for symbol, length in zip(table[LONGEST_CODE:], lengths, strict=True):
        code <<= length - previous
        yield symbol, code, length
        code += 1
        previous = length
