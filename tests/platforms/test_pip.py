"""`pip install`, and then `texcore install` with no checkout."""

import shutil
import sys

from hosts.driving import Host
from hosts.starting import copy_checkout, let_tests_into_krita, start_gimp
from platforms.steps import environments_in, heal_in_gimp, heal_in_krita, run, traces_in


def test_from_a_git_url_into_both_hosts_and_out_again(folder, home, screen):
    user, repository, venv = screen.variables, copy_checkout(folder / "repository"), folder / "my venv"
    for step in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"]):
        run(["git", *step, *["--quiet"] * (step[0] != "add")], user, cwd=repository)
    run([sys.executable, "-m", "venv", venv], user)
    run([venv / "bin/pip", "install", "--quiet", f"git+{repository.as_uri()}"], user)
    shutil.rmtree(repository)

    run([venv / "bin/texcore", "install"], user | {"PIP_NO_INDEX": "1"})

    assert not environments_in(home)
    with start_gimp(user, ["gimp-console"], "-i") as gimp:
        heal_in_gimp(gimp)
    let_tests_into_krita(home / ".local/share", home / ".config")
    with Host.started(["krita", "--nosplash"], user) as krita:
        heal_in_krita(krita)
    assert "Texcore works" in run([venv / "bin/texcore", "install", "--check"], user)
    run([venv / "bin/texcore", "install", "--uninstall"], user)
    assert not traces_in(home)
    assert "texcore" in run([venv / "bin/texcore", "--version"], user)
