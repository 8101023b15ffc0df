"""The parameters that several tools have."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ..imaging.matching.neighbourhoods import LONGEST_SIDE
from .parameters import Parameter

# Of every tool, or most.
Quality = Annotated[Literal["fast", "balanced", "best"], Parameter("Quality", "A higher quality takes longer.")]
Seed = Annotated[
    int,
    Parameter(
        "Variation", "Another number gives another result.", minimum=0, maximum=2**63 - 1, advanced=True, per_photo=True
    ),
]
Companions = Annotated[
    Sequence[Any] | Mapping[str, Any] | None,
    Parameter(
        "Also change",
        "Further pictures that line up with this one, such as its normal or height map. They are changed in "
        "the same way. A texture tool finds those of a set by their names.",
        "picture",
        most=3,
        aligned=True,
        advanced=True,
    ),
]
Alpha = Annotated[
    bool | None,
    Parameter("Alpha", "Whether the last channel is alpha. By default it is when there are two or four.", "hidden"),
]
Progress = Annotated[
    Callable[[float], object] | None,
    Parameter("Progress", "Called with the fraction done. Raise from it to cancel.", "hidden"),
]

KeepPalette = Annotated[
    bool,
    Parameter("Keep a small palette", "A picture of few colours, such as pixel art, gets no new ones.", advanced=True),
]

# Of those that can lay down patches.
Seams = Annotated[
    Literal["cut", "feather"],
    Parameter(
        "Seams",
        "For the patch method: join the patches along the least visible cut, or fade them into each other.",
        scripted=True,
    ),
]
PatchSearch = Annotated[
    Literal["auto", "exhaustive", "pyramid", "tree", "pca"],
    Parameter(
        "Patch search",
        "For the patch method: how matching patches are found. Auto is the quickest. The others are for "
        "comparing with the research paper, and take the randomness as its tolerance.",
        titles=("Auto", "Every place", "Quadtree pyramid", "Pyramid and kd-tree", "Pyramid, kd-tree and PCA"),
        scripted=True,
    ),
]
ZoneWidth = Annotated[
    int | None,
    Parameter(
        "Overlap",
        "For the patch method: how far the patches overlap, in steps of 4 pixels and up to half a patch.",
        minimum=4,
        maximum=512,
        scripted=True,
    ),
]

# Of those that fill a hole.
FillMethod = Annotated[
    Literal["optimize", "patches", "pixels"],
    Parameter(
        "Method",
        "Optimize suits nearly every photo. The other two copy whole patches, or one pixel at a time.",
        titles=("For photos (optimize)", "Patch by patch", "Pixel by pixel"),
        advanced=True,
    ),
]
PixelOrder = Annotated[
    Literal["entropy", "random", "inward", "outward"],
    Parameter(
        "Pixel order",
        "For the pixel method: the order in which pixels are added. Entropy begins with those that their "
        "neighbours say most about.",
        titles=("Surest first (entropy)", "Random", "Inward", "Outward"),
        advanced=True,
        needs=("method", "pixels"),
    ),
]
Adaptation = Annotated[
    Literal["none", "low", "normal", "high"],
    Parameter(
        "Colour adaptation", "How far copied parts may change in colour and brightness to fit in.", advanced=True
    ),
]
Sampling = Annotated[
    Literal["auto", "ring", "sides", "above-and-below"],
    Parameter(
        "Sample from",
        "Where the fill is copied from. Auto looks as far as the gap needs. The others keep within the "
        "sampling distance.",
        titles=("Auto", "Close by", "The sides", "Above and below"),
    ),
]
RingWidth = Annotated[
    int,
    Parameter(
        "Sampling distance",
        "How far from the gap the fill may be copied from, in pixels. It has no effect while sampling is on auto.",
        minimum=12,
        maximum=10000,
        advanced=True,
        needs=("sampling", "ring", "sides", "above-and-below"),
    ),
]
ShrinkToObject = Annotated[
    bool,
    Parameter(
        "Shrink to the object",
        "First find the object inside what you marked, and take only that, so that more background is kept.",
        per_photo=True,
    ),
]
ItsShadow = Annotated[
    bool,
    Parameter(
        "With its shadow", "An object that is clicked, or found in the mask, takes its shadow and its reflection along."
    ),
]
_FINDING = (
    "Auto is the model, which recognises whole objects and must have been downloaded. "
    "The graph cut needs no download, but only tells colours apart."
)
_FINDERS = ("Auto", "Shape (model)", "Colours (graph cut)")
ShrinkMethod = Annotated[
    Literal["auto", "model", "graphcut"],
    Parameter("Find the object by", f"For shrinking to the object. {_FINDING}", advanced=True, titles=_FINDERS),
]

# Of those that find an object.
RoughObject = Annotated[
    np.ndarray | None,
    Parameter("Rough mask", "A loose lasso or box round the whole object, or a scribble or a dab on it.", "selection"),
]
ObjectMargin = Annotated[
    int | None,
    Parameter(
        "Margin",
        "Pixels to add round the object, for its fringe. By default it follows the object's size.",
        minimum=0,
        maximum=500,
    ),
]
Points = Annotated[
    Sequence[tuple[int, int]] | None,
    Parameter("Points", "Clicks on the object, or on further parts of it or further objects.", "points"),
]
ExcludePoints = Annotated[
    Sequence[tuple[int, int]] | None, Parameter("Points to leave out", "Clicks on parts to take away.", "points")
]
Shadow = Annotated[bool, Parameter("With its shadow", "Also take its reflection, and the shadow that it casts.")]
FindMethod = Annotated[
    Literal["auto", "model", "graphcut"], Parameter("Find the object by", _FINDING, advanced=True, titles=_FINDERS)
]
Drawn = Annotated[
    Literal["auto", "around", "on"],
    Parameter(
        "Selection is drawn",
        "Whether you drew around the object or on it. Auto takes small dabs and thin scribbles to be on it.",
        advanced=True,
        per_photo=True,
    ),
]

# Of those that find wires and dust.
RoughWire = Annotated[
    np.ndarray | None, Parameter("Rough mask", "A stroke along each wire, or a dab at each of its ends.", "selection")
]
AllWires = Annotated[
    bool,
    Parameter(
        "All wires",
        "Remove every wire that is found with no mark, without showing them first.",
        advanced=True,
        approves=True,
        per_photo=True,
    ),
]
WireMargin = Annotated[
    int,
    Parameter("Margin", "Pixels to add on each side, beyond the wire and its blurred edge.", minimum=0, maximum=100),
]
Sensitivity = Annotated[
    float,
    Parameter(
        "Sensitivity",
        "A higher value finds fainter dust, but may also take real details for dust.",
        minimum=0,
        maximum=1,
    ),
]
Infrared = Annotated[
    np.ndarray | None,
    Parameter(
        "Infrared",
        "A scanner's infrared picture, in which dust is dark. If the scan has one as its fourth channel, that "
        "is used automatically.",
        "picture",
        aligned=True,
        advanced=True,
    ),
]

# Of those that make a texture.
Tiling = Literal["none", "both", "horizontal", "vertical"]
WRAPS = {"none": (False, False), "both": (True, True), "horizontal": (False, True), "vertical": (True, False)}
Tileable = Annotated[Tiling | bool, Parameter("Tileable", "The directions in which the result repeats without a seam.")]
Shape = Annotated[
    tuple[int, int],
    Parameter(
        "Size",
        "The size of the result.",
        "size",
        minimum=1,
        maximum=32768,
        parts=("rows", "columns"),
        suggested=(1024, 1024),
    ),
]
Flatten = Annotated[
    bool,
    Parameter(
        "Flatten", "First take out the perspective and the uneven lighting of a surface that was seen at a slant."
    ),
]
Corners = Annotated[
    Sequence[tuple[int, int]] | None,
    Parameter(
        "Corners",
        "Flatten by the four corners of a rectangle on the surface, and use only what they enclose.",
        "points",
    ),
]
KeepGaps = Annotated[
    bool,
    Parameter(
        "Gaps are texture",
        "Transparency that is scattered through the sample, as in foliage, is part of the texture. Otherwise it is "
        "not sampled.",
        advanced=True,
    ),
]
Update = Annotated[
    Literal["matched", "plain"],
    Parameter(
        "Contrast",
        "Matched keeps the samples' contrast. Plain averages them, which washes it out.",
        scripted=True,
    ),
]
Neighbourhoods = Annotated[
    Sequence[Any] | None,
    Parameter(
        "Neighbourhoods",
        f"For each sample, what is compared round a pixel: an odd side up to {LONGEST_SIDE}, or a boolean array with "
        "such sides. By default it follows the sample's grain.",
        "hidden",
    ),
]

# Of those that read or paint a mesh.
OntoMesh = Annotated[
    str | os.PathLike[str] | None,
    Parameter(
        "Onto a mesh",
        "The path of a 3D model's OBJ file. The result is then that model's texture atlas, with no step at its seams.",
        "path",
        advanced=True,
        per_photo=True,
    ),
]
MeshScale = Annotated[
    float | None,
    Parameter(
        "Pixels to a unit",
        "With a mesh: how many pixels stand for one unit of the model's length. By default, as many as in "
        "most of the atlas.",
        minimum=0,
        maximum=10**6,
        advanced=True,
        per_photo=True,
    ),
]

# Of the guided ones.
Strength = Annotated[
    float,
    Parameter(
        "Texture strength",
        "0 follows the shapes of your picture or sketch most closely. 1 keeps the pieces of texture most whole.",
        minimum=0,
        maximum=1,
    ),
]
QuarterTurns = Annotated[
    bool,
    Parameter(
        "Quarter turns",
        "Also copy parts turned by right angles. Use it for a texture that looks right any way up.",
        advanced=True,
    ),
]
Neighbourhood = Annotated[
    int | None,
    Parameter(
        "Neighbourhood",
        "The width of the area that is compared round each pixel, 3 by default. A larger one keeps large "
        "shapes whole, and a smaller one follows curves better.",
        minimum=1,
        maximum=15,
        advanced=True,
        needs=("method", "graphcut"),
    ),
]
ExtraWeight = Annotated[
    float,
    Parameter(
        "Weight of the extra guides",
        "How much the extra guides count, compared with the main picture or sketch.",
        minimum=0,
        maximum=100,
        advanced=True,
        needs=("method", "graphcut"),
    ),
]
Strokes = Annotated[
    np.ndarray | None,
    Parameter(
        "Direction strokes",
        "A few lines, drawn in the direction in which the texture runs.",
        "picture",
        aligned=True,
        advanced=True,
    ),
]
Orientation = Annotated[
    np.ndarray | None,
    Parameter(
        "Orientation", "Instead of strokes: each pixel's direction, in degrees anticlockwise from the right.", "hidden"
    ),
]
