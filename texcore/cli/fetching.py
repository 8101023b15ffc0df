"""`texcore fetch-model`, and sending those to it who need the model."""

import argparse

from ..files.model import checkpoint
from ..files.model.download import fetch_model
from ..runtime import progress
from .flags import flag_name
from .progress import progress_bar


def run(flags: argparse.Namespace) -> int:
    path = checkpoint.model_path()
    with progress_bar(checkpoint.FILE_NAME, flags.quiet) as show, progress.reporting_to(show):
        is_new = fetch_model(path, flags.source)
    if not flags.quiet:
        print(f"Wrote {path}" if is_new else f"{path} is already there, and sound.")
    return 0


def require_model(flags: argparse.Namespace) -> None:
    """Refuse a tool that is to find objects by a model that it lacks: once, and before any picture is read."""
    if not getattr(flags, "shrink_to_object", True):
        return
    for parameter in flags.tool.parameters:
        if "model" in parameter.choices and getattr(flags, parameter.name) != "graphcut":
            try:
                checkpoint.require_model(parameter.name)
            except checkpoint.NoModelError as error:
                raise error.advising("run `texcore fetch-model`", f"add {flag_name(parameter)} graphcut") from error
