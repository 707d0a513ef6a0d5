"""Compile the inner loops with numba where it exists. The browser has them compiled already.

Failing both, they run as plain Python.

Compiled code allocates nothing, and numba refuses to build any that does. Callers pass in every
buffer, and a `Record` for the numbers that change.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Any, Self, TypeVar, cast

import numpy as np

from . import webassembly

F = TypeVar("F", bound=Callable[..., Any])

try:
    import numba
    from numba.extending import register_jitable

    HAS_NUMBA = not numba.config.DISABLE_JIT  # type: ignore[attr-defined,unused-ignore]
except ImportError:
    HAS_NUMBA = False

COMPILED = HAS_NUMBA or webassembly.AVAILABLE
PORTABLE = os.environ.get("NUMBA_CPU_NAME") == "generic"  # As when compiling for the browser.
KERNELS: list[Any] = []

_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, so threads can share the work."""
    if not HAS_NUMBA:
        return cast(F, webassembly.load(function)) if COMPILED else function
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    # Do without a cache if there is no folder for one, or if numba no longer keeps it this way.
    with suppress(AttributeError, ImportError, OSError, RuntimeError):
        from .kernel_cache import KernelCache

        compiled._cache = KernelCache(function)
    KERNELS.append(compiled)
    return cast(F, compiled)


def step(function: F) -> F:
    """Let kernels call a function, which is compiled into them. To Python it stays as it is."""
    if HAS_NUMBA:
        register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function)  # type: ignore[no-untyped-call,unused-ignore]
    return function


def plus(total: float, term: float) -> float:
    """Add to a sum whose order the compiler may change, so that its loop can be vectorised."""
    return total + term


if HAS_NUMBA:
    register_jitable(forceinline=True, **_OPTIONS | {"fastmath": {"reassoc", "contract"}})(plus)  # type: ignore[no-untyped-call,unused-ignore]


class Record:
    """Named numbers that a kernel may change. Declare each as ``int`` or ``float``."""

    @classmethod
    def zeros(cls) -> Self:
        if COMPILED:
            return cast(Self, np.zeros(1, _layout(cast(type, cls)))[0])
        return cast(Self, SimpleNamespace(**{k: kind() for k, kind in cls.__annotations__.items()}))


class _Fields(np.void):  # type: ignore[misc,unused-ignore]
    """Like ``np.record``, but far quicker to read."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name].item()

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@cache
def _layout(record: type) -> np.dtype:
    fields = [(k, "i8" if kind is int else "f8") for k, kind in record.__annotations__.items()]
    return np.dtype((_Fields, fields), align=True)


def thread_count() -> int:
    if not HAS_NUMBA:
        return 1
    try:
        numba.threading_layer()  # type: ignore[no-untyped-call,unused-ignore]
    except ValueError:
        # Nobody has set a number. Asking would start numba's own threads, which may print warnings.
        return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined,unused-ignore]
    return int(numba.get_num_threads())  # type: ignore[no-untyped-call,unused-ignore]
