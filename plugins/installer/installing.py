"""Installing, upgrading and uninstalling. The old installation stays whole until the new one has proved itself."""

import json
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ..common.peer import find_resynthesizer
from . import adapters, checking, kritarc, places
from .environments import Environment, InstallError
from .files import Changes, remove
from .record import FILE_NAME, Record


def install(checkout: Path) -> None:
    if not (checkout / "pyproject.toml").exists():
        raise InstallError("This copy can only --check and --uninstall. To install, download Texcore again.")
    hosts, record, home = places.find_hosts(), Record.load() or Record(), places.home()
    with Changes() as changes:
        environments = _make_environments(changes, checkout, hosts.flatpaks)
        catalogue = json.loads(environments[0].module("texcore.worker", "catalogue", doing="Listing the tools"))
        pythons = {each.flatpak: str(each.python) for each in environments}
        installation = json.dumps(catalogue | {"pythons": pythons, "library": str(places.library())})
        packages = [adapters.place_gimp(changes, checkout, each, installation) for each in hosts.gimp]
        packages += [adapters.place_krita(changes, checkout, each, installation) for each in hosts.krita]
        for settings in (each.settings for each in hosts.krita):
            record.made_files += [] if settings.exists() else [str(settings)]
            changes.protect(settings)
            record.kritarcs.setdefault(str(settings), kritarc.enable(settings).decode())
        try:
            adapters.place_command(changes, places.command(), environments[0].python)
        except InstallError as error:
            print(f"Note: {error}. The command is also “{environments[0].python} -m texcore”.")
        plugins = changes.claim(home / "plugins")
        for part in ("common", "installer"):
            adapters.copy_sources(checkout / "plugins" / part, plugins / part)
        shutil.copyfile(checkout / "install.py", changes.claim(home / "install.py"))
        print("Testing ...")
        for package in packages:
            checking.try_adapter(package, environments[0])

        outdated = set(record.placed) - set(map(str, changes.placed))
        record.environments = {each.flatpak: str(each.folder) for each in environments}
        record.adapters, record.placed = list(map(str, packages)), list(map(str, changes.placed))
        record.made_folders += map(str, changes.made_folders)
        record.save()
    # Environments that the record does not know are those of an installer that was killed.
    for path in {*map(Path, outdated), *home.glob("environment-*")} - set(changes.placed):
        remove(path)
    _say_where_to_click(hosts)


def _make_environments(changes: Changes, checkout: Path, flatpaks: list[str]) -> list[Environment]:
    """The system's first."""
    environments = []
    for flatpak in ("", *flatpaks):
        environment = Environment(changes.claim(places.home() / f"environment-{secrets.token_hex(4)}"), flatpak)
        print(f"Making a private Python environment{f' for {flatpak}' if flatpak else ''} ...")
        # A sandbox may not see the checkout, but it does see the home folder.
        staged = environment.folder / "source"
        shutil.copytree(
            checkout / "texcore",
            staged / "texcore",
            ignore=shutil.ignore_patterns("__pycache__"),
            copy_function=shutil.copyfile,
        )
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copyfile(checkout / name, staged / name)
        for folder in (path for path in staged.rglob("*") if path.is_dir()):
            folder.chmod(0o755)
        environment.create(str(staged))
        remove(staged)
        print("Compiling the tools, which takes a minute or two ...")
        environment.compile_kernels()
        environments.append(environment)
    return environments


def _say_where_to_click(hosts: places.Hosts) -> None:
    print("\nTexcore is installed.")
    for gimp in hosts.gimp:
        print(f"  GIMP:    restart it, select something, then Filters > Texcore > Remove Object...  ({gimp.folder})")
        if peer := find_resynthesizer(places.plug_in_folders(gimp)):
            print(f"           Resynthesizer is installed ({peer}), so its procedures are left to it.")
        else:
            print("           Scripts that call Resynthesizer will run on Texcore.")
    for krita in hosts.krita:
        print(f"  Krita:   restart it, then Settings > Dockers > Texcore  ({krita.resources})")
    if not (hosts.gimp or hosts.krita):
        print("  Neither GIMP 3 nor Krita was found. If you have one, start it once and run this again.")
    print(f"  Command: {'texcore' if shutil.which('texcore') == str(places.command()) else places.command()} --help")
    print(f"This folder is no longer needed: {places.home() / 'install.py'} can --check and --uninstall.")


def uninstall() -> None:
    record = Record.load()
    if record is None:
        print(f"Texcore is not installed in {places.home()}.")
        return
    for settings, appended in record.kritarcs.items():
        kritarc.disable(Path(settings), appended.encode())
    empty_files = [path for path in map(Path, record.made_files) if path.exists() and not path.stat().st_size]
    for path in (*map(Path, record.placed), *empty_files, places.home() / FILE_NAME):
        remove(path)
    for folder in sorted([*record.made_folders, str(places.library())], key=len, reverse=True):
        with suppress(OSError):  # it holds something of the user's by now
            Path(folder).rmdir()
    print("Texcore is uninstalled.")
    if any(places.library().glob("*")):
        print(f"Your compactions are still in {places.library()}.")
