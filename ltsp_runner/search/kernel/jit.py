"""The decorators that compile the kernel's functions with numba, and cache them where they can."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from ltsp_runner.search.cache import cache_folder, mark_compiled

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = cache_folder()


def entry_point(function: Function) -> Function:
    """A compiled function that Python calls, as other compiled code may."""
    return _jit(function, nogil=True)


def merged(function: Function) -> Function:
    """A function that is compiled only as part of its caller.

    numba optimises a function together with all that it calls, so each one that stands between
    the evaluator and an entry point would add seconds to the first run.
    """
    return cast(Function, numba.njit(inline="always")(function))


def inlined(function: Function) -> Function:
    """A function for compiled code only, whose call would cost too much of its time."""
    return compiled(function, forceinline=True)


def compiled(function: Function, **options: bool) -> Function:
    """A function for compiled code only."""
    return _jit(function, no_cpython_wrapper=True, **options)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def _jit(function: Function, **options: bool) -> Function:
    """Compile with no reference counting, which is much faster; so nothing may allocate.

    numba would compile a function again for each constant or width of integer that it is passed,
    so arguments are widened first. That halves the wait on the first run.
    """
    jit = numba.njit(error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options)
    dispatcher: Any = jit(function)
    if _FOLDER is not None:
        chosen, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_FOLDER)
        with suppress(RuntimeError):  # numba cannot write there after all
            dispatcher._cache = _ForgivingCache(function)  # as `cache=True` sets numba's own
        numba.config.CACHE_DIR = chosen
    if not numba.config.DISABLE_JIT:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: template(
            tuple(map(_widened, args)), keywords
        )
    return cast(Function, dispatcher)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """With this cache, a damaged file or a full disk costs a compilation and not the run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = None
        try:
            found = super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        if found is None:
            mark_compiled(False)  # so that the run says why it waits, and stops its clock
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # it reads the index first, which may be damaged too
            super().save_overload(signature, result)
