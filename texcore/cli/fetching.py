"""`texcore fetch-model`, and sending those to it who need the model."""

import argparse
from pathlib import Path
from typing import Any

from . import vocabulary


def add_command(commands: Any) -> None:
    checkpoint = vocabulary.stored().model
    summary = f"Download the model that finds objects ({checkpoint.size // 10**6} MB). Nothing else uses the network."
    where = f"It is kept in the folder that {checkpoint.folder_variable} names, or else in Texcore's own."
    command = commands.add_parser("fetch-model", help=summary, description=f"{summary} {where}", allow_abbrev=False)
    text = f"Copy it from this folder, which holds {checkpoint.file_name} of {checkpoint.repository}."
    command.add_argument("--from", dest="source", type=Path, metavar="FOLDER", help=text)
    command.add_argument("-q", "--quiet", action="store_true", help="Print only errors.")


def run(flags: argparse.Namespace) -> int:
    from ..files.model import checkpoint
    from ..files.model.download import fetch_model  # no other command loads anything that can reach the network
    from ..runtime import progress
    from .progress import progress_bar

    path = checkpoint.model_path()
    with progress_bar(checkpoint.FILE_NAME, flags.quiet) as show, progress.reporting_to(show):
        is_new = fetch_model(path, flags.source)
    if not flags.quiet:
        print(f"Wrote {path}" if is_new else f"{path} is already there, and sound.")
    return 0


def require_model(flags: argparse.Namespace) -> None:
    """Refuse a tool that is to find objects by a model that it lacks: once, and before any picture is read."""
    from ..files.model import checkpoint
    from .flags import flag_name  # which imports this module

    if not getattr(flags, "shrink_to_object", True):
        return
    for parameter in flags.tool.parameters:
        if "model" in parameter.choices and getattr(flags, parameter.name) != "graphcut":
            try:
                checkpoint.require_model(parameter.name)
            except checkpoint.NoModelError as error:
                raise error.advising("run `texcore fetch-model`", f"add {flag_name(parameter)} graphcut") from error
