"""The segmentation model. It comes last and is no part of the changes, since only finding objects needs it."""

from pathlib import Path
from typing import NamedTuple

from .console import Console
from .environments import Environment, progress_on
from .errors import InstallError
from .files import remove

_FILE_NAME = "model.safetensors"
WITHOUT = "Tools that find objects work only if you choose to find them by colours"


class ModelChoice(NamedTuple):
    is_wanted: bool = True
    source: Path | None = None  # a folder to copy it from

    def require_source(self) -> None:
        if self.source and not (self.source.is_file() or (self.source / _FILE_NAME).is_file()):
            raise InstallError(f"--model: there is no {_FILE_NAME} in {self.source}.")


def is_in(folder: Path) -> bool:
    return (folder / _FILE_NAME).exists()


def provide(choice: ModelChoice, folder: Path, environment: Environment, console: Console) -> str:
    """Fetch or copy the model. Returns what the user is to be told afterwards: nothing, if it is there."""
    if not choice.is_wanted:
        return "" if is_in(folder) else f"The segmentation model was left out. {WITHOUT}."
    console.step("Getting the model that finds objects")
    arguments: list[str | Path] = ["-u", "-m", "texcore.worker", "fetch-model", folder / _FILE_NAME]
    if choice.source:
        arguments.append(choice.source)
    try:
        environment.run(*arguments, doing="Getting the segmentation model", on_line=progress_on(console))
    except InstallError as error:
        return f"{error}\nEverything else works. {WITHOUT}, until you install again."
    except KeyboardInterrupt:
        return f"Getting the segmentation model was interrupted. {WITHOUT}, until you install again."
    finally:
        for draft in folder.glob(".texcore-*.part"):  # of a download that was killed
            remove(draft)
    return ""


def check(folder: Path, environment: Environment) -> None:
    environment.run("-m", "texcore.worker", "check-model", folder / _FILE_NAME, doing="Reading it")
