"""Whole installations, on the platforms that .ci/platforms provides. Nothing here is skipped: what is missing fails."""

import os
import tempfile
from pathlib import Path

import pytest
from hosts.starting import new_user, virtual_screen


@pytest.fixture
def folder():
    """With a path short enough for a socket, and if possible where homes are, since a Flatpak sees only those."""
    with tempfile.TemporaryDirectory(prefix="tx", dir="/home" if os.access("/home", os.W_OK) else None) as name:
        yield Path(name)


@pytest.fixture
def user(folder):
    return new_user(folder)


@pytest.fixture
def home(user):
    return Path(user["HOME"])


@pytest.fixture
def screen(user):
    with virtual_screen(user) as screen:
        yield screen
