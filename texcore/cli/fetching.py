"""`texcore fetch-model`, and sending those to it who need the model."""

import argparse

from ..files.model import checkpoint
from ..files.model.download import fetch_model
from ..files.model.published import SEGMENTATION
from ..pipelines.filling.networks import network_for
from ..runtime import progress
from .flags import flag_name
from .progress import progress_bar


def run(flags: argparse.Namespace) -> int:
    path = SEGMENTATION.path
    with progress_bar(SEGMENTATION.file_name, flags.quiet) as show, progress.reporting_to(show):
        is_new = fetch_model(SEGMENTATION, path, flags.source)
    if not flags.quiet:
        print(f"Wrote {path}" if is_new else f"{path} is already there, and sound.")
    return 0


def require_model(flags: argparse.Namespace) -> None:
    """Refuse a tool that lacks a model, or has a bad one: once, and before any picture is read."""
    if "network" in flags and (flags.network or flags.network_file):
        with progress_bar("Network", flags.quiet) as show, progress.reporting_to(show):
            network_for(flags.network, flags.network_file)
    if not getattr(flags, "shrink_to_object", True):
        return
    for parameter in flags.tool.parameters:
        if "model" in parameter.choices and getattr(flags, parameter.name) != "graphcut":
            try:
                checkpoint.require_model(parameter.name)
            except checkpoint.NoModelError as error:
                raise error.advising("run `texcore fetch-model`", f"add {flag_name(parameter)} graphcut") from error
