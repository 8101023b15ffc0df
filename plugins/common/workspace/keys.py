"""A workspace's keys, which are those of GIMP, Krita and Photoshop."""

from .looks import ZOOM_STEP
from .workspace import Workspace

_BRUSH_STEP = 1.25
_PAN_STEP = 80  # on the screen
_ARROWS = {"left": (1, 0), "right": (-1, 0), "up": (0, 1), "down": (0, -1)}


def press_key(workspace: Workspace, key: str, shift: bool, control: bool, is_typing: bool) -> bool:
    """Act on a character or on a key's name, in lower case. Returns whether the key was the workspace's.

    While a field of the form has the focus, only keys with Ctrl are.
    """
    if is_typing and not control:
        return False
    if control and key == "z" and not shift:
        workspace.undo()
    elif control and key in ("z", "y"):
        workspace.redo()
    elif control and key == "0":
        workspace.framing.show_all()
    elif control and key == "1":
        workspace.framing.zoom(1)
    elif key in ("+", "=", "-"):
        workspace.zoom_by(1 / ZOOM_STEP if key == "-" else ZOOM_STEP)
    elif key in ("[", "]"):
        workspace.resize_brush(round(workspace.brush_size * _BRUSH_STEP ** (1 if key == "]" else -1)))
    elif key == "\\":
        workspace.shows_before = not workspace.shows_before
    elif key == " ":
        workspace.is_panning = True
    elif key in _ARROWS and not control:
        view = workspace.framing.view_at((0, 0))
        across, down = _ARROWS[key]
        workspace.framing.pan(view, view.to_canvas((0, 0)), (across * _PAN_STEP, down * _PAN_STEP))
    else:
        return False
    workspace.is_stale = True
    return True


def release_keys(workspace: Workspace) -> None:
    """Call this when Space comes up, or the picture loses the focus."""
    workspace.is_panning = False
    workspace.is_stale = True
