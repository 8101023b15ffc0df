"""`pip install`, and then `texcore install` with no checkout."""

import shutil
import sys

from hosts.starting import copy_checkout
from platforms.steps import environments_in, heal_in_both_hosts, run, traces_in


def test_from_a_git_url_into_both_hosts_and_out_again(folder, home, screen):
    user = screen.variables
    repository = copy_checkout(folder / "repository")
    venv = folder / "my venv"
    for step in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"]):
        run(["git", *step, *["--quiet"] * (step[0] != "add")], user, cwd=repository)
    run([sys.executable, "-m", "venv", venv], user)
    run([venv / "bin/pip", "install", "--quiet", f"git+{repository.as_uri()}"], user)
    shutil.rmtree(repository)

    run([venv / "bin/texcore", "install"], user | {"PIP_NO_INDEX": "1"})

    assert not environments_in(home)
    heal_in_both_hosts(user)
    assert "Texcore works" in run([venv / "bin/texcore", "install", "--check"], user)
    run([venv / "bin/texcore", "install", "--uninstall"], user)
    assert not traces_in(home)
    assert "texcore" in run([venv / "bin/texcore", "--version"], user)
