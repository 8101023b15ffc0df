"""How much work is done at each level, and with what preferences."""

from typing import NamedTuple

from .search import Search


class Settings(NamedTuple):
    """A pair is (at the coarsest level, at the finest); levels between are interpolated. See `Search` for most."""

    top_depth: float = 2.4  # the pyramid ends before the hole is shallower than this
    min_sources: int = 60  # or has fewer patches than this to copy
    lenient_depth: float = 8.0  # where the hole is shallower, a source patch may be partly unusable
    leniency: float = 0.2  # by this share
    consensus: float = 0.9  # how far the most typical start is moved towards the starts' mean
    starts: int = 6  # independent fills of the coarse levels, whose mean goes on
    start_depth: float = 28.0  # they are merged before the hole is deeper than this
    first_passes: int = 10
    coarse_passes: int = 6
    middle_passes: int = 3
    fine_passes: int = 2
    sparse_levels: int = 1  # so many of the finest levels have a patch every 4 pixels, not every 2
    first_trust: int = 1
    trust: tuple[float, float] = (4, 6)
    near_tries: tuple[float, float] = (4, 2)
    far_tries: tuple[float, float] = (3, 0)
    refine_tries: tuple[float, float] = (5, 5)
    vertical_stretch: float = 1.5
    distance_cost: tuple[float, float] = (0.3, 0.3)
    seam_cost: tuple[float, float] = (0.02, 0.08)
    reuse_cost: tuple[float, float] = (0.05, 0.05)
    noise: tuple[float, float] = (6.0, 6.0)
    contrast: tuple[float, float] = (0.4, 0.4)
    forgiveness: tuple[float, float] = (0.7, 0.7)
    adaptation: tuple[float, float] = (0.8, 0.9)
    max_shift: tuple[float, float] = (25.0, 25.0)
    roughness_adaptation: tuple[float, float] = (0.2, 0.2)
    roughness_bias: tuple[float, float] = (0.3, 0.3)
    selectivity: tuple[float, float] = (0.5, 0.5)
    rim_weight: tuple[float, float] = (2.0, 2.0)
    window: tuple[float, float] = (3.0, 2.0)  # the deviation of the bell that weights a patch's vote
    roughness_gain: tuple[float, float] = (5.0, 8.0)
    roughness_memory: float = 0.7
    chroma: float = 1.5
    max_gain: float = 2.0
    stiffness: float = 0.05
    even_use: bool = False  # count a source as reused only beyond its fair share of a large target


PRESETS = {
    "fast": Settings(starts=2),
    "balanced": Settings(),
    "best": Settings(starts=16, sparse_levels=0),
}


def between(pair: tuple[float, float], height: float) -> float:
    """`height` is 1 at the coarsest level and 0 at the finest."""
    return float(pair[0] * height + pair[1] * (1 - height))


def search_for(settings: Settings, height: float, depth: float, fair_use: float) -> Search:
    values: dict[str, float] = {
        name: between(getattr(settings, name), height)
        for name in Search._fields if isinstance(getattr(settings, name, None), tuple)
    }
    counts = {name: round(values.pop(name)) for name in ("trust", "near_tries", "far_tries", "refine_tries")}
    return Search(propagate=1, refine_radius=1 << max(counts["refine_tries"] - 1, 0), reach=2.0 * depth + 8,
                  vertical_stretch=float(settings.vertical_stretch), fair_use=float(fair_use), **counts, **values)
