"""How Python calls the compiled kernel.

An entry point takes one pointer, to its arguments laid out as words of eight bytes. A number is
one word. An array is its address and then its shape, and is annotated with its dtype and its
number of dimensions. The state is each of its arrays in turn.
"""

import ctypes
import struct
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import update_wrapper
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from ltsp_runner.search.compiling import machine_code

Function = TypeVar("Function", bound=Callable[..., Any])

_RESULTS = {None: None, bool: ctypes.c_bool, float: ctypes.c_double}
_PACKED_STATES: WeakKeyDictionary[object, bytes] = WeakKeyDictionary()


def entry_point(function: Function) -> Function:
    """Mark a function that Python calls, and compiled code does not. It runs without the GIL."""
    return cast(Function, EntryPoint(function))


def inlined(function: Function) -> Function:
    """Mark a function whose call would take too much of its time."""
    vars(function)["inlined"] = True
    return function


class EntryPoint:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function, self.symbol = function, f"ltsp_{function.__name__}"
        *self.arguments, self.result = function.__annotations__.values()
        self._prototype = ctypes.CFUNCTYPE(_RESULTS[self.result], ctypes.c_char_p)

    def __call__(self, *values: Any) -> Any:
        words = b"".join(_packed(*pair) for pair in zip(values, self.arguments, strict=True))
        return self._prototype(machine_code().get_function_address(self.symbol))(words)


def _packed(value: Any, annotation: Any) -> bytes:
    if annotation in (int, bool, float):
        return struct.pack("d" if annotation is float else "q", value)
    if is_dataclass(annotation):
        if value not in _PACKED_STATES:
            arrays = (_packed(getattr(value, one.name), one.type) for one in fields(annotation))
            _PACKED_STATES[value] = b"".join(arrays)
        return _PACKED_STATES[value]
    if (value.dtype, value.ndim) != annotation.__metadata__ or not value.flags.c_contiguous:
        raise TypeError(f"The kernel needs a contiguous array of {annotation.__metadata__}.")
    return struct.pack(f"P{value.ndim}q", value.ctypes.data, *value.shape)
