"""How much work is done at each level, and with what preferences."""

from typing import Any, NamedTuple

from .search import Search


class Settings(NamedTuple):
    """A pair is (at the coarsest level, at the finest); levels between are interpolated. See `Search` for most."""

    top_depth: float = 2.6  # the pyramid ends before the hole is shallower than this
    min_sources: int = 28  # or has fewer patches than this to copy
    leniency: float = 0.17  # the share of a source patch that may be unusable on the starts' levels
    stagger: float = 2.0  # the starts begin at up to this many levels below the coarsest
    merit: float = 2.3  # how strongly a start that fits well in some place outweighs the others there
    kinship: float = 4.0  # how much coarse sources that are unlike the hole's rim are avoided
    starts: int = 4  # independent fills of the coarse levels, whose mean goes on
    second_starts: int = 2  # more, from that mean on the next coarser level, which joins up lines
    start_depth: float = 25.0  # they are merged before the hole is deeper than this
    first_passes: int = 9
    coarse_passes: int = 9
    middle_passes: int = 3
    fine_passes: int = 2
    sparse_levels: int = 1  # so many of the finest levels have a patch every 4 pixels, not every 2
    unsearched_levels: int = 0  # so many of the finest only enlarge the coarser result, for a draft
    first_trust: int = 1  # these two hold for the first half of the first passes, so that the smooth guess fades
    first_adaptation: float = 0.2
    trust: tuple[float, float] = (2, 2)
    near_tries: tuple[float, float] = (4, 5)
    far_tries: tuple[float, float] = (5, 0)
    refine_tries: tuple[float, float] = (3.5, 6)
    vertical_stretch: float = 1.4
    distance_cost: tuple[float, float] = (0.35, 1.3)
    seam_cost: tuple[float, float] = (0.043, 0.1)
    reuse_cost: tuple[float, float] = (0.16, 0.06)
    noise: tuple[float, float] = (4.9, 10.0)
    contrast: tuple[float, float] = (0.6, 0.55)
    forgiveness: tuple[float, float] = (0.71, 0.51)
    adaptation: tuple[float, float] = (0.98, 0.98)
    max_shift: tuple[float, float] = (22.0, 40.0)
    roughness_adaptation: tuple[float, float] = (0.31, 0.26)
    selectivity: tuple[float, float] = (0.83, 0.47)
    rim_weight: tuple[float, float] = (2.2, 4.1)
    window: tuple[float, float] = (2.9, 2.5)  # the deviation of the bell that weights a patch's vote
    roughness_gain: tuple[float, float] = (8.6, 6.2)
    roughness_memory: float = 0.5
    chroma: float = 1.7
    max_gain: float = 2.4
    stiffness: float = 0.051
    even_use: bool = False  # count a source as reused only beyond its fair share of a large target


# With no rim to fit, colours are not adapted and no source is nearer than another.
SYNTHESIS = Settings(
    leniency=0.0,
    kinship=0.0,
    even_use=True,
    min_sources=200,
    first_passes=8,
    middle_passes=3,
    fine_passes=1,
    sparse_levels=2,
    trust=(8, 8),
    near_tries=(0, 0),
    far_tries=(6, 1),
    refine_tries=(3, 2),
    distance_cost=(0.0, 0.0),
    reuse_cost=(0.6, 0.3),
    seam_cost=(0.08, 0.2),
    contrast=(0.5, 0.5),
    forgiveness=(0.0, 0.3),
    adaptation=(0.0, 0.3),
    roughness_adaptation=(0.0, 0.0),
)

PRESETS = {
    "fast": Settings(
        starts=2,
        second_starts=0,
        stagger=0.0,
        first_passes=6,
        coarse_passes=4,
        middle_passes=2,
        fine_passes=1,
        near_tries=(4, 2),
        refine_tries=(3, 4),
    ),
    "balanced": Settings(),
    "best": Settings(
        starts=16,
        second_starts=8,
        sparse_levels=0,
        near_tries=(8, 10),
        far_tries=(8, 1),
        fine_passes=3,
        contrast=(0.62, 0.62),
    ),
}


def between(pair: tuple[float, float], height: float) -> float:
    """`height` is 1 at the coarsest level and 0 at the finest."""
    return float(pair[0] * height + pair[1] * (1 - height))


def search_for(settings: Settings, height: float, depth: float, fair_use: float) -> Search:
    values: dict[str, Any] = {
        name: between(getattr(settings, name), height)
        for name in Search._fields
        if isinstance(getattr(settings, name, None), tuple)
    }
    counts = {name: round(values.pop(name)) for name in ("trust", "near_tries", "far_tries", "refine_tries")}
    return Search(
        propagate=1,
        refine_radius=1 << max(counts["refine_tries"] - 1, 0),
        reach=2.0 * depth + 8,
        vertical_stretch=float(settings.vertical_stretch),
        fair_use=float(fair_use),
        **counts,
        **values,
    )
