"""The conventions that all tools share, driven by the catalogue."""

import gc
import subprocess
import sys

import numba
import numpy as np
import pytest
from scenes import CHECKOUT, as_dtype

import texcore
from texcore.tools.declaring import TOOLS
from texcore.worker.rehearsal import example_arguments, rehearse, variations

EVERY_TOOL = pytest.mark.parametrize("tool", TOOLS.values(), ids=list(TOOLS))
EVERY_METHOD = pytest.mark.parametrize(
    ("tool", "method"),
    [
        pytest.param(tool, options, id=f"{tool.name}-{options.get('method', 'default')}")
        for tool in TOOLS.values()
        for options in variations(tool)
        if set(options) <= {"method"}
    ],
)


def kernel_signatures():
    return {
        (each.py_func.__qualname__, signature)
        for each in gc.get_objects()
        if type(each) is numba.core.registry.CPUDispatcher
        and each.py_func.__module__.startswith("texcore")
        and not each.targetoptions.get("no_cpython_wrapper")
        for signature in each.signatures
    }


@pytest.fixture(scope="module", autouse=True)
def nothing_is_left_to_compile_after_installing():
    rehearse()
    rehearsed = kernel_signatures()
    yield
    assert kernel_signatures() == rehearsed


def test_the_installers_rehearsal_reaches_every_kernel():
    script = (
        "import gc, numba, texcore.worker.rehearsal as rehearsal; rehearsal.rehearse(len);"
        "print(*(each.__name__ for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher"
        " and each.__module__.startswith('texcore') and not each.signatures"
        " and not each.targetoptions.get('no_cpython_wrapper')))"
    )
    unused = subprocess.check_output([sys.executable, "-c", script], cwd=CHECKOUT, text=True).split()
    assert set(unused) <= {"place"}  # only other kernels call it


def arguments_with(tool, change):
    arguments = example_arguments(tool)
    for parameter in tool.of_kind("target", "picture"):
        if (value := arguments.get(parameter.name)) is not None:
            arguments[parameter.name] = [change(each) for each in value] if parameter.most > 1 else change(value)
    return arguments


def first_picture(tool, arguments):
    value = arguments[tool.parameters[0].name]
    return value[0] if isinstance(value, list) else value


@EVERY_TOOL
def test_is_public_and_documented(tool):
    assert tool.name in texcore.__all__
    assert ">>>" in getattr(texcore, tool.name).__doc__
    assert {"alpha", "seed", "progress"} <= {parameter.name for parameter in tool.parameters}


@EVERY_METHOD
@pytest.mark.parametrize("dtype", ["u1", "u2", ">u2", "f2", "f4", "f8"])
@pytest.mark.parametrize("channels", [None, 1, 2, 3, 4, 5])
def test_keeps_the_type_and_the_channels(tool, method, dtype, channels):
    def change(picture):
        picture = np.dstack([picture, picture])[..., :channels] if channels else picture[..., 0]
        picture = as_dtype(picture | np.uint8(128), dtype)
        picture.flags.writeable = False
        return picture

    arguments = arguments_with(tool, change)
    given, result = first_picture(tool, arguments), tool.run(**arguments, **method)
    assert result.dtype == given.dtype
    assert result.shape[result.ndim - given.ndim + 2 :] == given.shape[2:]
    assert float(result.mean(dtype=float)) == pytest.approx(float(given.mean(dtype=float)), rel=0.1)
    for parameter in tool.of_kind("selection"):
        outside = ~arguments[parameter.name]
        assert tool.name != "heal" or result[outside].tobytes() == given[outside].tobytes()


@EVERY_METHOD
@pytest.mark.parametrize("layout", [np.asfortranarray, lambda picture: picture[::-1].repeat(2, axis=1)[::-1, ::2]])
def test_strides_make_no_difference(tool, method, layout):
    np.testing.assert_array_equal(
        tool.run(**arguments_with(tool, layout), **method), tool.run(**example_arguments(tool), **method)
    )


def enlarged_arguments(tool):
    """Large enough for kernels to be split between threads."""
    return {name: enlarged(value) for name, value in example_arguments(tool).items()}


def enlarged(value):
    if isinstance(value, list):
        return [enlarged(each) for each in value]
    if isinstance(value, tuple) and len(value) == 2:
        return value[0] * 4, value[1] * 4
    return value.repeat(4, axis=0).repeat(4, axis=1) if isinstance(value, np.ndarray) else value


@EVERY_METHOD
def test_the_seed_alone_decides_the_bytes(tool, method, monkeypatch):
    arguments, results = enlarged_arguments(tool) | method, []
    for threads in (1, 2, 5):
        monkeypatch.setattr("texcore.imaging.kernels.thread_count", lambda threads=threads: threads)
        results.append(tool.run(**arguments, seed=7).tobytes())
    assert len(set(results)) == 1
    assert tool.run(**arguments, seed=8).tobytes() != results[0]


@EVERY_METHOD
def test_progress_rises_to_one_and_can_cancel(tool, method, monkeypatch):
    monkeypatch.setattr("texcore.imaging.progress._POLL_SECONDS", -1)
    fractions, arguments = [], example_arguments(tool) | method
    expected = tool.run(**arguments, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert len(set(fractions)) > 2

    def cancel(fraction):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tool.run(**arguments, progress=cancel)
    np.testing.assert_array_equal(tool.run(**arguments), expected)


@EVERY_METHOD
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (3, 2), (8, 8), (9, 41), (33, 17)])
@pytest.mark.parametrize("flat", [False, True])
def test_tiny_pictures_give_a_result_or_a_clear_error(tool, method, shape, flat):
    arguments = arguments_with(
        tool, lambda picture: picture[: shape[0], : shape[1]] * np.float32(0 if flat else 1 / 255)
    )
    for parameter in tool.of_kind("selection"):
        arguments[parameter.name] = box = np.zeros(shape, bool)
        box[:2, :1] = True
    try:
        result = tool.run(**arguments, **method)
    except texcore.InputError as error:
        assert any(parameter.name in str(error) for parameter in tool.parameters)
    else:
        assert np.isfinite(result).all()
