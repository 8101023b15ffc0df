"""The conventions that all tools share, driven by the catalogue."""

import gc
import subprocess
import sys
import tracemalloc

import numba
import numpy as np
import pytest
from support.scenes import CHECKOUT, as_dtype, with_alpha

import texcore
from texcore.tools import TOOLS
from texcore.worker.warm_up import example_arguments, variations, warm_up

pytestmark = pytest.mark.slow
EVERY_TOOL = pytest.mark.parametrize("tool", TOOLS.values(), ids=list(TOOLS))
EVERY_METHOD = pytest.mark.parametrize(
    ("tool", "method"),
    [
        pytest.param(tool, options, id=f"{tool.name}-{options.get('method', '-'.join(options) or 'default')}")
        for tool in TOOLS.values()
        for options in variations(tool)
        if set(options) <= {"method", "interlock"}
    ],
)
WITH_A_SELECTION = pytest.mark.parametrize(
    ("tool", "selection"),
    [pytest.param(tool, each.name, id=tool.name) for tool in TOOLS.values() for each in tool.of_kind("selection")],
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
    warm_up()
    compiled = kernel_signatures()
    yield
    assert kernel_signatures() == compiled


def test_the_installers_warm_up_reaches_every_kernel():
    script = (
        "import sys; sys.modules['maxflow'] = None;"  # or its fallback is not needed
        "import gc, numba, texcore.worker.warm_up as module; module.warm_up();"
        "print(*(each.__name__ for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher"
        " and each.__module__.startswith('texcore') and not each.signatures"
        " and not each.targetoptions.get('no_cpython_wrapper')))"
    )
    unused = subprocess.check_output([sys.executable, "-c", script], cwd=CHECKOUT, text=True).split()
    called_by_kernels = {"fill_location", "_add_differences", "_compare_cell", "_trace_one_way", "saturate"}
    assert set(unused) <= called_by_kernels


def arguments_with(tool, change):
    arguments = example_arguments(tool)
    for parameter in tool.of_kind("target", "picture"):
        if (value := arguments.get(parameter.name)) is not None:
            arguments[parameter.name] = [change(each) for each in value] if parameter.most > 1 else change(value)
    return arguments


def run(tool, arguments, **options):
    result = tool.run(**arguments | options)
    return result.texture if tool.result == "compaction" else result.colour if tool.result == "material" else result


@EVERY_TOOL
def test_is_public_and_documented(tool):
    assert tool.name in texcore.__all__
    assert ">>>" in getattr(texcore, tool.name).__doc__
    assert [parameter.name for parameter in tool.parameters[-3:]] == ["alpha", "seed", "progress"]


@EVERY_METHOD
@pytest.mark.parametrize(
    ("dtype", "channels"),
    [
        ("u1", None),
        ("u1", 2),
        ("u1", 5),
        ("u2", 1),
        ("u2", 4),
        (">u2", 3),
        ("f2", 4),
        ("f4", 3),
        ("f8", 2),
        ("f8", None),
    ],
)
def test_keeps_the_type_and_the_channels(tool, method, dtype, channels):
    def change(picture):
        picture = np.dstack([picture[..., :3]] * 2)[..., :channels] if channels else picture[..., 0]
        picture = as_dtype(picture | np.uint8(128), dtype)
        picture.flags.writeable = False
        return picture

    arguments = arguments_with(tool, change)
    given = arguments[tool.main.name][0] if tool.main.most > 1 else arguments[tool.main.name]
    if tool.name == "expand":
        arguments["compaction"] = texcore.Compaction(given[:32, :32], given[:32, :32])
    if tool.name == "heal_transparency":
        given = arguments["image"] = with_alpha(given)
        given[40:50, 40:50, -1] = 0
        arguments["alpha"] = True
    result = run(tool, arguments, **method)
    if tool.result == "selection":
        assert (result.dtype, result.shape) == (bool, given.shape[:2])
        return
    assert result.dtype == given.dtype
    assert result.shape[2 + (tool.result == "volume") :] == given.shape[2:]
    assert float(result.mean(dtype=float)) == pytest.approx(float(given.mean(dtype=float)), rel=0.1)
    if tool.name == "heal":
        assert result[~arguments["mask"]].tobytes() == given[~arguments["mask"]].tobytes()


@EVERY_METHOD
@pytest.mark.parametrize("layout", [np.asfortranarray, lambda picture: picture[::-1].repeat(2, axis=1)[::-1, ::2]])
def test_strides_make_no_difference(tool, method, layout):
    np.testing.assert_array_equal(
        run(tool, arguments_with(tool, layout), **method), run(tool, example_arguments(tool), **method)
    )


def enlarged_arguments(tool):
    """Large enough for kernels to be split between threads."""
    return {name: enlarged(value) for name, value in example_arguments(tool).items()}


def enlarged(value):
    if isinstance(value, list):
        return [enlarged(each) for each in value]
    if isinstance(value, tuple):
        return tuple(3 * each for each in value)
    if not isinstance(value, np.ndarray):
        return value
    times = np.resize([2, 3, 4], len(value))  # evenly repeated pixels would be worked as scaled pixel art
    return value.repeat(times, axis=0).repeat(times, axis=1)


@EVERY_METHOD
def test_the_seed_alone_decides_the_bytes(tool, method, monkeypatch):
    arguments = enlarged_arguments(tool) | method
    results = []
    for threads in (1, 2, 5):
        monkeypatch.setattr("texcore.runtime.threads.thread_count", lambda threads=threads: threads)
        results.append(run(tool, arguments, seed=7).tobytes())
    assert len(set(results)) == 1
    assert tool.result == "selection" or run(tool, arguments, seed=8).tobytes() != results[0]


@EVERY_METHOD
def test_progress_rises_to_one_and_can_cancel(tool, method, monkeypatch):
    monkeypatch.setattr("texcore.runtime.progress._POLL_SECONDS", -1)
    fractions = []
    arguments = example_arguments(tool) | method
    expected = run(tool, arguments, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert len(set(fractions)) > 2

    def cancel(fraction):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tool.run(**arguments, progress=cancel)
    np.testing.assert_array_equal(run(tool, arguments), expected)


@EVERY_METHOD
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (3, 2), (8, 8), (9, 41), (33, 17)])
@pytest.mark.parametrize("flat", [False, True])
def test_tiny_pictures_give_a_result_or_a_clear_error(tool, method, shape, flat):
    arguments = arguments_with(
        tool, lambda picture: picture[: shape[0], : shape[1]] * np.float32(0 if flat else 1 / 255)
    )
    if tool.name == "heal_transparency":
        arguments["image"][..., -1] = 1
        arguments["image"][0, 0] = 0
    for parameter in tool.of_kind("selection"):
        arguments[parameter.name] = box = np.zeros(shape, bool)
        box[:2, :1] = True
    try:
        result = run(tool, arguments, **method)
    except texcore.InputError as error:
        assert any(parameter.name in str(error) for parameter in tool.parameters)
    else:
        assert np.isfinite(result).all()


@EVERY_METHOD
def test_colours_under_transparency_never_show(tool, method):
    def hiding(colour):
        def change(picture):
            picture = with_alpha(picture) if picture.shape[2] == 3 else picture.copy()
            picture[20:40, 24:44] = picture[:, :3] = (*colour, 0)
            return picture

        result = run(tool, arguments_with(tool, change), alpha=True, **method)
        return result * (result[..., -1:] > 0) if result.shape[-1] == 4 else result

    np.testing.assert_array_equal(hiding((255, 0, 255)), hiding((0, 255, 0)))


@EVERY_METHOD
def test_light_beyond_white_keeps_its_range_and_its_depth(tool, method):
    rng = np.random.default_rng(0)

    def change(picture):
        bright = (picture + rng.random(picture.shape, np.float32)) / 32
        bright[..., 3:] = picture[..., 3:] / 255
        return bright

    arguments = arguments_with(tool, change)
    given = np.array(arguments[tool.main.name])[..., :3]
    if tool.name == "expand":
        arguments["compaction"] = texcore.Compaction(given[:32, :32], given[:32, :32])
    result = run(tool, arguments, **method)
    if tool.result == "selection":
        usual = run(tool, example_arguments(tool), **method)
        assert (result == usual).mean() > 0.95
        return
    colours = result[..., :3]
    assert colours.mean() == pytest.approx(given.mean(), rel=0.1)
    everything = [np.ravel(arguments.get(each.name, 0)) for each in tool.of_kind("target", "picture")]
    assert 0 <= colours.min() <= colours.max() <= np.concatenate(everything).max() + 1e-4
    new_values = colours[(colours != given).any(axis=2)] if tool.result == "edit" else colours
    assert len(np.unique(new_values)) > min(256, new_values.size / 2)


@pytest.mark.parametrize(
    ("tool", "parameter"),
    [
        pytest.param(tool, each, id=f"{tool.name}-{each.name}")
        for tool in TOOLS.values()
        for each in tool.of_kind("picture")
        if each is not tool.main or each.least > 1
    ],
)
def test_a_further_picture_may_be_of_another_kind(tool, parameter):
    def last_changed(value):
        if not isinstance(value, list):
            return as_dtype(value[..., 1], "u2")
        return list(map(last_changed, value)) if isinstance(value[0], list) else [*value[:-1], last_changed(value[-1])]

    arguments = example_arguments(tool)
    if parameter.name not in arguments:
        arguments |= next(
            options for options in variations(tool) if parameter.name in options and "image" not in options
        )
    value = arguments[parameter.name]
    given = arguments | {parameter.name: last_changed(value)}
    result = run(tool, given)
    if parameter.name == "companions":
        result, companion = (result, *tool.run(**given).companions.values()) if tool.result == "compaction" else result
        assert (companion.dtype, companion.shape) == (np.uint16, result.shape[:-1])
    if tool.result == "selection":
        assert result.shape == arguments["image"].shape[:2]
    else:
        assert result.shape[-1] == 3 + tool.fills_transparency
        assert result.dtype == (np.uint16 if parameter is tool.main else np.uint8)


@WITH_A_SELECTION
def test_a_selection_means_the_same_however_it_is_spelled(tool, selection):
    arguments = example_arguments(tool)
    mask = arguments[selection]
    expected = run(tool, arguments)
    for spelled in (mask * np.uint8(1), mask * np.uint16(65535), np.dstack([mask * 1.0] * 3)):
        np.testing.assert_array_equal(run(tool, arguments | {selection: spelled}), expected)
    with pytest.raises(texcore.InputError, match=f"{selection} is 96×95"):
        run(tool, arguments | {selection: mask[1:]})


@WITH_A_SELECTION
@pytest.mark.parametrize(
    "box", [np.s_[:0], np.s_[:], np.s_[50, 50], np.s_[-1, -1], np.s_[:20, :20], np.s_[-9:], np.s_[:, -1]], ids=str
)
def test_a_degenerate_selection_gives_a_result_or_a_clear_error(tool, selection, box):
    arguments = example_arguments(tool)
    arguments[selection] = np.zeros_like(arguments[selection])
    arguments[selection][box] = True
    try:
        result = run(tool, arguments)
    except texcore.InputError as error:
        assert any(parameter.name in str(error) for parameter in tool.parameters)
    else:
        assert result.shape[:2] == arguments[selection].shape


@WITH_A_SELECTION
def test_a_small_selection_in_a_large_picture_costs_little_and_leaves_the_rest(tool, selection):
    arguments = arguments_with(tool, lambda picture: as_dtype(picture, "f8"))
    margins = ((0, 1900), (0, 1900))
    image = arguments["image"] = np.pad(arguments["image"], (*margins, (0, 0)), "edge")
    arguments[selection] = np.pad(arguments[selection], margins)
    # The model needs the same memory for any picture.
    by_colours = {each.name: "graphcut" for each in tool.parameters if "model" in each.choices}
    tracemalloc.start()
    result = run(tool, arguments, **by_colours)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak - result.nbytes < image.nbytes / 4
    assert not result[400:].any() if tool.result == "selection" else np.array_equal(result[400:], image[400:])
