"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .caching import cached

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

# Casts for kernels, in which NumPy's scalars and Python's are the same thing.
int32 = cast(Callable[[Any], int], np.int32)
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)  # as an index, it spares numba the test for a negative one
float32 = cast(Callable[[Any], float], np.float32)
float64 = cast(Callable[[Any], float], np.float64)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to its arrays."""
    return cast(Function, cached(numba.njit(_nrt=False, **_OPTIONS)(function), function))


def reordering_kernel(function: Function) -> Function:
    """Compile a kernel for finite floats whose sums may be reordered, so that plain loops become vector code."""
    freedoms = {"reassoc", "contract", "nsz", "nnan"}
    return cast(Function, cached(numba.njit(_nrt=False, fastmath=freedoms, **_OPTIONS)(function), function))


def inlined(function: Function) -> Function:
    """Compile a kernel's helper into its callers."""
    compile_inline = numba.njit(
        _nrt=False, forceinline=True, no_cpython_wrapper=True, error_model="numpy", no_cfunc_wrapper=True
    )
    return cast(Function, compile_inline(function))
