"""Random numbers for kernels, hashed from a key and a counter so that no thread depends on another."""

import numpy as np

from .kernels import inlined, int64


def fresh_key(rng: np.random.Generator) -> int:
    """Return a seed for `random_bits`, since kernels cannot share a generator between threads."""
    return int(rng.bit_generator.random_raw()) >> 2


@inlined
def random_bits(key: int, counter: int) -> int:
    """Return 62 random bits that depend on the two arguments alone (the SplitMix64 finaliser)."""
    bits = np.uint64(key) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2))


@inlined
def random_below(bits: int, limit: int) -> int:
    """Return a number in 0..limit-1 from the low 28 of `bits`."""
    return ((bits & 0xFFFFFFF) * limit) >> 28


@inlined
def random_pair(bits: int, limit: int) -> tuple[int, int]:
    """Return two independent numbers in 0..limit-1."""
    return random_below(bits, limit), random_below(bits >> 28, limit)


@inlined
def random_step(bits: int, radius: int) -> tuple[int, int]:
    """Return two numbers in -radius..radius."""
    down, across = random_pair(bits, 2 * radius + 1)
    return down - radius, across - radius
