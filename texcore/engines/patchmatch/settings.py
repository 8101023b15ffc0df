"""How much work is done at each level, and with what preferences."""

from typing import Any, NamedTuple

KNOWN_WEIGHT = 8  # the most for which a patch's weighted differences still add up within 16 bits


class SearchParameters(NamedTuple):
    """The parameters of one pass. Errors are mean squared differences per pixel, in the units of the features."""

    # The candidates.
    propagates: bool  # the neighbours' continuations
    near_tries: int  # around the patch itself
    far_tries: int  # anywhere
    refine_tries: int  # around the best match, at halving distances
    refine_radius: int
    # The error.
    hole_weight: int  # of a pixel of the hole's estimate, where a known pixel has KNOWN_WEIGHT
    colour_invariance: float  # the share of a difference in mean colour that is ignored
    max_shift: float  # the limit to that, and to the adaptation
    noise: float  # added to every error, so that the factors below decide between near-perfect matches
    # The factors that make it a cost.
    contrast_weight: float  # 1 measures it against the patches' contrast, as SSIM does; 0 favours smooth sources
    most_contrast: float  # a source gets no credit for more than so many times the patch's variance
    distance_weight: float
    reach: float  # the distance, in this level's pixels, that counts as far
    vertical_stretch: float  # up and down is farther than sideways: in a photo, depth changes with height
    coherence_weight: float  # for each neighbour whose copy is not continued
    reuse_weight: float
    allowance: float  # the patches that may copy from one cell of the source before it counts as reused
    # The vote.
    adaptation: float  # the share of a difference in mean colour that is made up for
    selectivity: float  # how strongly good matches outvote poor ones
    rim_weight: float  # how strongly patches that see known pixels do


class Settings(NamedTuple):
    """The tuned numbers. A pair is (at the coarsest level, at the finest); levels between are interpolated.

    Depths are those of the hole, in a level's own pixels. `SearchParameters` explains the names that it has too.
    """

    coarsest_depth: float = 2.6  # the pyramid ends before the hole is shallower than this
    min_sources: int = 28  # or has fewer patches than this to copy
    leniency: float = 0.17  # the share of a source patch that may be unusable on the starts' levels
    rim_dissimilarity_weight: float = 4.0  # how much coarse sources that are unlike the hole's rim are avoided
    starts: int = 4  # independent fills of the coarse levels, of which the most typical is followed
    stagger: float = 1.0  # the starts begin at up to this many levels below the coarsest
    start_depth: float = 25.0  # they end before the hole is deeper than this
    first_passes: int = 6  # on the level where a start begins
    coarse_passes: int = 4  # on its other levels, and again on the last, with the judge's prior
    middle_passes: int = 2  # below that
    finest_passes: int = 2
    sparse_levels: int = 1  # so many of the finest levels have a patch every 4 pixels, not every 2
    sparse_depth: float = 50.0  # and so has any on which the hole is deeper than this
    unsearched_levels: int = 0  # so many of the finest only enlarge the coarser result, for a draft
    first_hole_weight: int = 1  # these two hold for the first half of the first passes, so that the smooth guess fades
    first_adaptation: float = 0.2
    hole_weight: int = 2
    near_tries: tuple[float, float] = (4, 5)
    far_tries: tuple[float, float] = (5, 0)
    refine_tries: tuple[float, float] = (3.5, 6)
    vertical_stretch: float = 1.4
    distance_weight: tuple[float, float] = (0.35, 1.3)
    coherence_weight: tuple[float, float] = (0.04, 0.1)
    reuse_weight: tuple[float, float] = (0.3, 0.1)
    noise: tuple[float, float] = (5.0, 10.0)
    contrast_weight: float = 1.0
    most_contrast: float = 4.0
    colour_invariance: tuple[float, float] = (0.7, 0.5)
    adaptation: tuple[float, float] = (1.0, 1.0)
    max_shift: tuple[float, float] = (22.0, 40.0)
    selectivity: float = 0.6
    rim_weight: float = 3.0
    vote_deviation: float = 2.7  # of the bell that weights a patch's vote
    roughness_gain: tuple[float, float] = (8.6, 6.2)  # on all coarser levels, and on the finest; see `Roughness`
    roughness_memory: float = 0.5
    chroma: float = 1.7  # these two are for `fit_projection`
    max_gain: float = 2.4
    screening: float = 0.05  # for blending the result
    variation: int = 0  # 0 is the likeliest fill, and any other number another proposal
    uses_evenly: bool = False  # count a source as reused only beyond its fair share of a large target


# With no rim to fit, colours are not adapted and no source is nearer than another.
SYNTHESIS = Settings(
    leniency=0.0,
    rim_dissimilarity_weight=0.0,
    uses_evenly=True,
    min_sources=200,
    first_passes=8,
    middle_passes=3,
    finest_passes=1,
    sparse_levels=2,
    hole_weight=8,
    near_tries=(0, 0),
    far_tries=(6, 1),
    refine_tries=(3, 2),
    distance_weight=(0.0, 0.0),
    reuse_weight=(0.6, 0.3),
    coherence_weight=(0.08, 0.2),
    contrast_weight=0.5,
    most_contrast=1e6,
    colour_invariance=(0.0, 0.3),
    adaptation=(0.0, 0.3),
)

PRESETS = {
    "fast": Settings(
        starts=1,
        stagger=0.0,
        first_passes=4,
        coarse_passes=2,
        start_depth=18.0,
        sparse_depth=25.0,
        finest_passes=1,
        near_tries=(4, 2),
        refine_tries=(3, 4),
    ),
    "balanced": Settings(),
    "best": Settings(
        starts=8,
        sparse_levels=0,
        sparse_depth=200.0,
        middle_passes=5,
        near_tries=(8, 10),
        far_tries=(8, 1),
        finest_passes=3,
        coarse_passes=8,
    ),
}


def _between(value: float | tuple[float, float], coarseness: float) -> float:
    """A setting's value at a `coarseness`, which is 1 at the coarsest level and 0 at the finest."""
    return float(value[0] * coarseness + value[1] * (1 - coarseness) if isinstance(value, tuple) else value)


def search_parameters(settings: Settings, *, coarseness: float, depth: float, allowance: float) -> SearchParameters:
    """The parameters for one level, on which the hole has this depth."""
    shared = {name: getattr(settings, name) for name in SearchParameters._fields if name in Settings._fields}
    values: dict[str, Any] = {name: _between(value, coarseness) for name, value in shared.items()}
    counts = {name: round(values.pop(name)) for name in ("hole_weight", "near_tries", "far_tries", "refine_tries")}
    return SearchParameters(
        propagates=True,
        refine_radius=1 << max(counts["refine_tries"] - 1, 0),
        reach=2.0 * depth + 8,
        allowance=float(allowance),
        **counts,
        **values,
    )
