"""A new user, a virtual screen, and hosts that answer the tests."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from hosts.driving import Host, Screen, running
from support.scenes import CHECKOUT

INSIDE = Path(__file__).with_name("inside")


def new_user(folder):
    """The environment of a user with an awkward home folder."""
    home = folder / "Zoë's home $HOME"
    runtime = folder / "run"
    home.mkdir()
    runtime.mkdir(0o700)
    unwanted = ("XDG_", "GIMP", "PYTHON", "TEXCORE_MODEL")
    variables = {key: value for key, value in os.environ.items() if not key.startswith(unwanted)}
    variables |= {
        "HOME": str(home),
        "XDG_RUNTIME_DIR": str(runtime),
        "TMPDIR": str(runtime),
        "LC_ALL": "C.UTF-8",
        "NO_AT_BRIDGE": "1",
        "PIP_CACHE_DIR": os.path.expanduser("~/.cache/pip"),
    }
    for settings in (Path.home() / ".config/pip/pip.conf", Path.home() / ".pip/pip.conf"):
        if settings.exists():
            variables.setdefault("PIP_CONFIG_FILE", str(settings))
    return variables


def with_browser(variables):
    """One that only notes the file that it is given. GTK looks for it among the applications, and Qt on the path."""
    home, folder = (Path(variables[name]) for name in ("HOME", "XDG_RUNTIME_DIR"))
    script = folder / "xdg-open"
    script.write_text(
        "#!/usr/bin/env python3\nimport pathlib, sys, urllib.parse\n"
        "(pathlib.Path.home() / 'opened').write_text(urllib.parse.unquote(sys.argv[1].removeprefix('file://')))\n"
    )
    script.chmod(0o755)
    applications = home / ".local/share/applications"
    applications.mkdir(parents=True, exist_ok=True)
    (applications / "browser.desktop").write_text("[Desktop Entry]\nType=Application\nName=Browser\nExec=xdg-open %u\n")
    (applications / "mimeapps.list").write_text("[Default Applications]\ntext/html=browser.desktop\n")
    return variables | {"PATH": f"{folder}:{variables['PATH']}"}


def copy_checkout(folder):
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "dist")
    return shutil.copytree(CHECKOUT, folder, ignore=unwanted, copy_function=shutil.copyfile)


@contextmanager
def virtual_screen(variables):
    reader, writer = os.pipe()
    with running(["Xvfb", "-displayfd", str(writer), "-screen", "0", "1366x768x24"], variables, pass_fds=[writer]):
        with_display = variables | {"DISPLAY": f":{int(os.read(reader, 16))}"}
        with running(["openbox"], with_display):
            yield Screen(with_display)


def start_gimp(variables, command, *flags):
    profile = next(Path(variables["HOME"], ".config/GIMP").glob("3.*"))
    [version] = re.findall(r"3\.\d+\.\d+", subprocess.check_output([*command, "--version"], env=variables, text=True))
    (profile / "gimprc").write_text(f'(check-updates no)\n(show-welcome-dialog no)\n(config-version "{version}")\n')
    script = f"import runpy; runpy.run_path({str(INSIDE / 'gimp_side.py')!r}, run_name='__main__')"
    batch = ["--batch-interpreter=python-fu-eval", "-b", script]
    if "-i" not in flags:
        variables = variables | {"PYTHONPATH": str(INSIDE)}
    return Host.started([*command, *flags, "-n", "-f", "--stack-trace-mode=never", *batch], variables)


def let_tests_into_krita(data, config):
    plugins = data / "krita/pykrita"
    settings = config / "kritarc"
    for name in ("krita_side.py", "krita_stacks.py", "workspaces.py"):
        shutil.copyfile(INSIDE / name, plugins / name)
    description = (plugins / "texcore_plugin.desktop").read_text()
    (plugins / "krita_side.desktop").write_text(
        description.replace("texcore_plugin", "krita_side").replace("Texcore", "Tests")
    )
    settings.write_text(settings.read_text().replace("[python]\n", "[python]\nenable_krita_side=true\n"))
    (config / "kritadisplayrc").write_text("[General]\nOpenGLRenderer=none\n")
