"""The large preview that both hosts show, without their toolkits.

A host passes on the pointer and the clock to a `Workspace`, makes a button of each `Control`, and paints its `Blit`s.
`pointing`, `gestures`, `handles` and `keys` read the user's hands. The `keeper` turns that into `work` to undo.
`previewing` and `finding` ask the worker. The `scene` holds the pictures as `tiles`, `framing` chooses the `viewport`,
and the `painter` says what is shown.
"""

from .controls import Control, pointer_controls, view_controls, work_controls
from .keys import press_key, release_keys
from .looks import BACKGROUND, BRUSH_SIZES, CHEQUERS, DISCARDING, TICK_MILLISECONDS, WHEEL_ZOOM, ring, window_size
from .tiles import Blit
from .workspace import Workspace

__all__ = [
    "BACKGROUND",
    "BRUSH_SIZES",
    "CHEQUERS",
    "DISCARDING",
    "TICK_MILLISECONDS",
    "WHEEL_ZOOM",
    "Blit",
    "Control",
    "Workspace",
    "pointer_controls",
    "press_key",
    "release_keys",
    "ring",
    "view_controls",
    "window_size",
    "work_controls",
]
