"""Running an inpainting network from an ONNX file, such as LaMa (Suvorov et al. 2022) or MI-GAN (Sargsyan et al. 2023).

Its picture is only a proposal, which guides a fill from the photo's own pixels, as in Zhang et al. 2022.
"""

import os
import sys
from functools import lru_cache
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from ..runtime.threads import thread_count

SIDE = 512
_INPUTS = "image", "mask"
_TYPES = {"tensor(float)": np.float32, "tensor(uint8)": np.uint8}
_WORST_ERROR = 25  # levels, in the test. A fill of one mean colour has about 60


class Network:
    """A model that has filled the test picture well."""

    def __init__(self, content: bytes) -> None:
        """Raises `InputError` with the reason why the file's `content` is refused."""
        self._session = _session_of(content)
        self._type = _input_type(self._session.get_inputs())
        self.is_rough = self._type is np.uint8  # MI-GAN's detail is worse than what the patches give
        self._remembered = lru_cache(8)(self._run)  # a preview asks for a draft, the result and variations
        truth, hole = _test()
        error = np.abs(self.fill(truth, hole)[hole] - truth[hole]).mean()
        if not error <= _WORST_ERROR:
            raise InputError(
                f"it does not fill a test picture: its error is {error:.0f} levels, and the limit is {_WORST_ERROR}."
            )

    def fill(self, picture: np.ndarray, hole: np.ndarray) -> np.ndarray:
        """The float32 fill, in levels of 255, of a uint8 (SIDE, SIDE, 3) RGB picture with a bool hole."""
        return self._remembered((picture * ~hole[..., None]).tobytes(), hole.tobytes())

    def _run(self, pixels: bytes, holes: bytes) -> np.ndarray:
        image = np.frombuffer(pixels, np.uint8).reshape(1, SIDE, SIDE, 3).transpose(0, 3, 1, 2)
        hole = np.frombuffer(holes, bool).reshape(1, 1, SIDE, SIDE)
        given = (image / 255, hole) if self._type is np.float32 else (image, ~hole * 255)
        feed = {name: np.ascontiguousarray(each, self._type) for name, each in zip(_INPUTS, given, strict=True)}
        try:
            result = np.asarray(self._session.run(None, feed)[0], np.float32)
        except Exception as error:  # onnxruntime's errors have no common base
            raise InputError(f"the network does not run: {_gist(error)}.") from error
        if result.shape != (1, 3, SIDE, SIDE):
            raise InputError(f"the network's output has the shape {result.shape}, and not that of its input.")
        return np.asarray(np.nan_to_num(result[0].transpose(1, 2, 0)).clip(0, 255))


def runtime() -> Any:
    """The module onnxruntime, which is optional."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # or it reports to its makers, from the moment that it is loaded
    try:
        import onnxruntime
    except ImportError as error:
        raise InputError(
            f"an inpainting network needs the library onnxruntime, which does not load ({error}). "
            f'To get it, run: "{sys.executable}" -m pip install onnxruntime'
        ) from error
    onnxruntime.disable_telemetry_events()
    return onnxruntime


def _session_of(content: bytes) -> Any:
    onnxruntime = runtime()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = thread_count()
    options.log_severity_level = 4  # what goes wrong is raised
    options.enable_cpu_mem_arena = False  # which would keep its peak
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    try:
        return onnxruntime.InferenceSession(content, options, providers=["CPUExecutionProvider"])
    except Exception as error:
        raise InputError(f"it is no ONNX model that can be loaded ({_gist(error)}).") from error


def _input_type(inputs: list[Any]) -> Any:
    """The type that tells the two interfaces apart: float32 for LaMa's, and uint8 for MI-GAN's."""
    types = {each.name: _TYPES.get(each.type) for each in inputs}
    if set(types) != set(_INPUTS) or not types["image"] or types["image"] is not types["mask"]:
        found = ", ".join(f"“{each.name}” of {each.type}" for each in inputs) or "none"
        raise InputError(f"its inputs are {found}. They must be “image” and “mask”, both of float32 or both of uint8.")
    return types["image"]


def _test() -> tuple[np.ndarray, np.ndarray]:
    """A sky over sand, and a hole across the horizon."""
    y, x = np.indices((SIDE, SIDE))
    colours = np.where((y < SIDE // 2)[..., None], (70, 130, 220), (200, 150, 60))
    grain = np.random.default_rng(0).integers(-3, 4, (SIDE, SIDE, 1))
    return (colours + grain).astype(np.uint8), (np.abs(y - SIDE // 2) < 70) & (np.abs(x - SIDE // 2) < 30)


def _gist(error: Exception) -> str:
    return " ".join(str(error).rpartition(" : ")[2].split()).rstrip(".")[:200]
