"""Loading the search's machine code, and calling it.

The code comes from the cache, or else from a process that compiles it. Only that process imports
numba, which is slow to import.

An entry point takes one pointer, to its arguments laid out as words of eight bytes. A number is
one word. An array is its address and then its shape, and is annotated with its dtype and its
number of dimensions. The state is each of its arrays in turn.
"""

import ctypes
import hashlib
import os
import struct
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from ltsp_runner.problem.errors import EngineError
from ltsp_runner.search.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

CODE_FOLLOWS = b"ltsp machine code\n"  # the compiler's process may print anything before this

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; import ltsp_runner.search.compiler as compiler; "
    "compiler.main(sys.argv[1])"
)
_LOADING = threading.Lock()
_RESULTS = {None: None, bool: ctypes.c_bool, float: ctypes.c_double}
_PACKED_STATES: WeakKeyDictionary[object, bytes] = WeakKeyDictionary()


def compile_now() -> None:
    """Load the search, so that its first use does not wait. Compile it if the cache lacks it."""
    _machine_code()


def is_compiled() -> bool:
    """Return whether the cache has the search for this processor, undamaged."""
    return bool((file := _cached_file()) and _read(file))


def _machine_code() -> Any:
    """Return the LLVM execution engine that holds the kernel's entry points."""
    with _LOADING:
        return _load()


def target_machine() -> Any:
    """Return LLVM's description of this processor, with the options that numba gives it."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, (cpu, features) = llvm.Target.from_triple(llvm.get_process_triple()), _processor()
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)


def _processor() -> tuple[str, str]:
    import llvmlite.binding as llvm

    features = ""
    with suppress(RuntimeError):  # LLVM cannot list every system's
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_host_cpu_name(), features


def _cached_file() -> Path | None:
    import llvmlite.binding as llvm

    # Machines of different kinds may share one cache.
    kind = ascii((llvm.llvm_version_info, llvm.get_process_triple(), _processor())).encode()
    return (folder := cache_folder()) and folder / f"{hashlib.sha256(kind).hexdigest()[:12]}.code"


@cache
def _load() -> Any:
    import llvmlite.binding as llvm

    machine, file = target_machine(), _cached_file()
    if not (code := file and _read(file)):
        code = _compile()
        if file:
            _write(file, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


def _read(file: Path) -> bytes | None:
    """Return the code in a cached file, or None if the file is missing or damaged."""
    with suppress(OSError):
        content = file.read_bytes()
        if hashlib.sha256(code := content[32:]).digest() == content[:32]:
            return code
    return None


def _write(file: Path, code: bytes) -> None:
    """Cache the code after its checksum. A full disk costs only the next run's compiling."""
    partial = file.with_name(uuid.uuid4().hex)
    with suppress(OSError):
        try:
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)


def _compile() -> bytes:
    """Compile the quick way, which patches numba, or the plain way if this numba differs."""
    # A user's settings for numba would end up in the cache, so they are left out.
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    env["NUMBA_OPT"] = "0"  # the whole kernel is optimised at once
    for way in ("quick", "plain"):
        with subprocess.Popen(
            [sys.executable, "-c", _START, way, *map(str, sys.path)],
            stdin=subprocess.PIPE,  # the compiler ends when this closes
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=env,
        ) as compiler:
            assert compiler.stdout
            printed, _, code = compiler.stdout.read().partition(CODE_FOLLOWS)
            if compiler.wait() == 0 and code:
                return code
        import numba  # noqa: F401  # if it cannot be loaded, that is the error to raise
    raise EngineError(f"The search could not be compiled:\n{printed.decode(errors='replace')}")


def entry_point(function: Function) -> Function:
    """Mark a function that Python calls, and compiled code does not. It runs without the GIL."""
    return cast(Function, EntryPoint(function))


class EntryPoint:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function, self.symbol = function, f"ltsp_{function.__name__}"
        *self.arguments, self.result = function.__annotations__.values()
        self._prototype = ctypes.CFUNCTYPE(_RESULTS[self.result], ctypes.c_char_p)

    def __call__(self, *values: Any) -> Any:
        words = b"".join(_packed(*pair) for pair in zip(values, self.arguments, strict=True))
        return self._prototype(_machine_code().get_function_address(self.symbol))(words)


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
