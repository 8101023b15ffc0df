"""What the tests ask of a workspace, in either host."""

import itertools
import time


def described(workspace):
    return {
        "origin": workspace.view.to_screen((0, 0, 1, 1))[:2],
        "scale": workspace.view.scale,
        "is_settled": not (workspace.is_busy or workspace.is_stale or workspace.scene.is_preparing),
        "brush": workspace.brush_size,
        "marks": len(workspace.keeper.work.marks),
        "is_ready_for_clicks": workspace._finder.has_looked and not workspace._finder._looking,
        "seeds": workspace.scene.preview and workspace.scene.preview.seeds,
        "pictures": workspace.scene.count,
    }


def time_first_preview(workspace, times):
    """Begins as if it had just opened. `times` gets the seconds until the result is painted, and the longest pause."""
    ticks = [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if workspace.scene.count and not (workspace.scene.is_preparing or workspace.is_stale):
            del workspace.tick
            times.append((ticks[-1] - ticks[0], max(late - early for early, late in itertools.pairwise(ticks))))
        type(workspace).tick(workspace)

    workspace.scene.show(None)
    workspace.watch(None, object())
    workspace.refresh(at_once=True)
    workspace.tick = tick
