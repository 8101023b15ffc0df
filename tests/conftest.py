import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

if "PYTEST_XDIST_WORKER" in os.environ:  # BLAS's threads spin while they wait, and would starve the other process
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

FETCHED = Path(__file__).parents[1] / ".model"  # by `install.py --test`
if (FETCHED / "model.safetensors").exists():
    os.environ.setdefault("TEXCORE_MODEL", str(FETCHED))


def _give_up_for_lack_of_the_model():
    report = pytest.fail if os.environ.get("TEXCORE_REQUIRE_HOSTS") else pytest.skip
    report("the segmentation model is missing; install.py --test fetches it")


@pytest.fixture(scope="session")
def model_file():
    """The real weights."""
    from texcore.files.model.published import SEGMENTATION

    if not SEGMENTATION.path.exists():
        _give_up_for_lack_of_the_model()
    return SEGMENTATION.path


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Of a test that goes through every tool, only some cases need the model."""
    from texcore.files.model.checkpoint import NoModelError
    from texcore.files.model.published import SEGMENTATION

    try:
        return (yield)
    except NoModelError:
        if "no_model" not in item.fixturenames and not SEGMENTATION.path.exists():
            _give_up_for_lack_of_the_model()
        raise


@pytest.fixture
def no_model(monkeypatch, tmp_path):
    """A user who never fetched it."""
    monkeypatch.setenv("TEXCORE_MODEL", "")  # were it unset, an environment that has run the demo would set it
    for name in ("HOME", "LOCALAPPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
