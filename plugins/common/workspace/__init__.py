"""The large preview that both hosts show, without their toolkits.

A host passes on the pointer and the clock to a `Workspace`, makes a button of each `Control`, and paints its `Blit`s.
`previewing` fetches the pictures, `scene` lays them out as `tiles`, `framing` chooses the `viewport`, and `gestures`
reads the mouse.
"""

from .controls import Control, pointer_controls, view_controls
from .looks import BACKGROUND, BRUSH_SIZES, CHEQUERS, TICK_MILLISECONDS, WHEEL_ZOOM, ring, window_size
from .tiles import Blit
from .workspace import Workspace

__all__ = [
    "BACKGROUND",
    "BRUSH_SIZES",
    "CHEQUERS",
    "TICK_MILLISECONDS",
    "WHEEL_ZOOM",
    "Blit",
    "Control",
    "Workspace",
    "pointer_controls",
    "ring",
    "view_controls",
    "window_size",
]
