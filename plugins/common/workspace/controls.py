"""A workspace's buttons."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .gestures import Gesture
from .looks import ZOOM_STEP
from .workspace import Workspace

_SHAPES = ((1, 1), (4, 5), (3, 2), (16, 9), (9, 16))


class Control(NamedTuple):
    label: str  # an underscore comes before its key
    help: str
    act: Callable[[], object]
    is_on: Callable[[], bool] | None = None  # None for a plain button
    is_useful: Callable[[], bool] = lambda: True
    is_choice: bool = False  # one of several, of which one is on


def pointer_controls(workspace: Workspace) -> list[Control]:
    """The controls above the picture, which say what the pointer does."""

    def choosing(gesture: Gesture) -> Control:
        choose = partial(workspace.choose_gesture, gesture)
        return Control(gesture.label, gesture.help, choose, lambda: workspace.gesture is gesture, is_choice=True)

    controls = [choosing(gesture) for gesture in workspace.gestures] if len(workspace.gestures) > 1 else []
    for wide, high in _SHAPES if workspace.tool.result == "canvas" else ():
        values = {"top": 0, "right": 0, "bottom": 0, "left": 0, "aspect-width": wide, "aspect-height": high}
        controls.append(Control(f"{wide}:{high}", "Extend to this shape.", partial(workspace.change, values)))
    return controls


def work_controls(workspace: Workspace) -> list[Control]:
    """The controls beside the picture, which change the result."""
    history = workspace.keeper.history
    return [
        Control("_Undo", "Take back the latest change (Ctrl+Z).", workspace.undo, is_useful=lambda: workspace.has_work),
        Control("Redo", "Bring it back (Ctrl+Shift+Z).", workspace.redo, is_useful=lambda: bool(history.future)),
        Control("Try _another", "Show another result for the latest or the chosen fill.", workspace.try_another),
        Control("_Variations", "Show four results to choose from.", workspace.show_variations),
    ]


def view_controls(workspace: Workspace) -> list[Control]:
    """The controls beneath the picture, which say what is shown."""

    def switching(label: str, text: str, name: str, then: Callable[[], None] = lambda: None) -> Control:
        def switch() -> None:
            setattr(workspace, name, not getattr(workspace, name))
            then()

        return Control(label, text, switch, lambda: getattr(workspace, name))

    before = switching("Be_fore", "Show the picture as it is now (\\).", "shows_before")
    marks = switching("Mas_k", "Show what is taken, and your other marks.", "shows_marks")
    if workspace.tool.finds:
        marks = switching("Rin_gs", "Show a ring round each find.", "shows_marks")
    return [
        switching(
            "Previe_w", "Work out the result after every change.", "is_live", partial(workspace.refresh, at_once=True)
        ),
        before._replace(is_useful=lambda: workspace.scene.photo is not None),
        *[marks] * bool(workspace.tool.result == "edit" or workspace.tool.finds),
        Control("\N{MINUS SIGN}", "Zoom out.", lambda: workspace.zoom_by(1 / ZOOM_STEP)),
        Control("+", "Zoom in.", lambda: workspace.zoom_by(ZOOM_STEP)),
        Control("Fi_t", "Show the whole picture.", workspace.framing.show_all),
        Control("_100 %", "Show the real result, pixel for pixel.", lambda: workspace.framing.zoom(1)),
    ]
