"""The process that compiles the kernel, and prints its machine code.

numba translates each function to LLVM's intermediate representation (IR). All of that is linked
into one module, which LLVM optimises once. The result runs without numba.
"""

import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from functools import cache
from inspect import isfunction
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

from ltsp_runner.search.cache import kernel_modules
from ltsp_runner.search.compiling import CODE_FOLLOWS, EntryPoint, target_machine
from ltsp_runner.search.kernel.state import SearchState

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_rewrites": True}
_NUMBERS = {None: types.void, bool: types.boolean, int: types.int64, float: types.float64}
_WORD = ir.IntType(64)
_ARRAYS: dict[str, Any] = SearchState.__annotations__


class _StateType(types.Opaque):  # type: ignore[misc]
    """numba's type for a `SearchState`: one pointer, where a tuple would be 100 arguments."""


_STATE = _StateType("SearchState")
extending.register_model(_StateType)(extending.models.OpaqueModel)


@extending.infer_getattr
class _StateAttributes(AttributeTemplate):  # type: ignore[misc]
    key = _StateType

    def generic_resolve(self, state: Any, name: str) -> Any:
        return _numba_type(_ARRAYS[name])


@extending.lower_getattr_generic(_StateType)  # type: ignore[untyped-decorator]
def _state_attribute(context: Any, builder: Any, state: Any, words: Any, name: str) -> Any:
    return _unpack(context, builder, words, list(_ARRAYS.values()), list(_ARRAYS).index(name))


def main(way: str) -> None:
    """Compile the "quick" way or the "plain" one. Both give the same results."""
    gc.disable()
    _end_with_parent()
    entries = _jit_kernel(way == "quick")
    if way == "quick":
        sources = _skip_machine_code()
        functions = [_c_function(entry) for entry in entries]
    else:
        functions = [_c_function(entry) for entry in entries]
        sources = [function.inspect_llvm() for function in functions]
    names = {f.native_name: entry.symbol for f, entry in zip(functions, entries, strict=True)}
    code = _optimised_code(sources, names)
    sys.stdout.buffer.write(CODE_FOLLOWS + code)
    sys.stdout.flush()
    os._exit(0)


def _end_with_parent() -> None:
    """End this process when its input closes. The parent decides what Ctrl-C means."""
    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    # On Windows, a DLL may never finish loading while a thread is reading descriptor 0.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=lambda: os.read(pipe, 1) or os._exit(1), daemon=True).start()


def _jit_kernel(quick: bool) -> list[EntryPoint]:
    """Put numba's dispatchers in the place of the kernel's functions. Return its entry points."""
    dispatchers, entries = {}, []
    for module in kernel_modules():
        for name, value in vars(module).items():
            if isinstance(value, EntryPoint):
                entries.append(value)
            elif isfunction(value):
                if value not in dispatchers:
                    dispatchers[value] = _dispatcher(value, quick)
                setattr(module, name, dispatchers[value])
    return entries


def _dispatcher(function: Any, widen: bool = False) -> Any:
    """Unless arguments are widened, numba compiles a function for each constant and each width."""
    dispatcher = numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    if widen:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: template(
            [types.int64 if isinstance(a, types.Integer) else types.unliteral(a) for a in args],
            keywords,
        )
    return dispatcher


def _skip_machine_code() -> list[str]:
    """Patch numba to add each function's IR to the list that is returned, and do no more.

    It would link each function with all that it calls, and generate machine code for them again.
    """
    from numba.core.codegen import JITCodeLibrary, JITCPUCodegen

    sources: list[str] = []
    JITCodeLibrary.add_ir_module = lambda library, module: sources.append(str(module))
    JITCodeLibrary.finalize = JITCPUCodegen.set_env = lambda *_: None
    JITCodeLibrary.get_pointer_to_function = lambda *_: 0
    return sources


def _c_function(entry: EntryPoint) -> Any:
    """Compile a C function that unpacks the entry point's arguments and calls it."""
    function = _dispatcher(entry.function)
    kinds = types.Tuple([_numba_type(annotation) for annotation in entry.arguments])

    def lower(context: Any, builder: Any, signature: Any, pointers: Any) -> Any:
        numbers = range(len(kinds))
        values = [_unpack(context, builder, pointers[0], entry.arguments, n) for n in numbers]
        return context.make_tuple(builder, kinds, values)

    unpack = extending.intrinsic(lambda context, words: (kinds(words), lower))
    compile_as_c = numba.cfunc(_NUMBERS[entry.result](types.voidptr), **_OPTIONS)
    return compile_as_c(lambda words: function(*unpack(words)))


@cache
def _numba_type(annotation: Any) -> Any:
    if annotation is SearchState:
        return _STATE
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    dtype, dimensions = annotation.__metadata__
    item = numba.from_dtype(dtype)
    return types.Array(item, dimensions, "C") if dimensions else item


def _word_count(annotation: Any) -> int:
    if annotation is SearchState:
        return sum(map(_word_count, _ARRAYS.values()))
    return 1 if annotation in _NUMBERS else 1 + int(annotation.__metadata__[1])


def _unpack(context: Any, builder: Any, words: Any, annotations: Sequence[Any], which: int) -> Any:
    """Write the IR that reads one of several values, which lie as `compiling` describes."""
    kind, first = _numba_type(annotations[which]), sum(map(_word_count, annotations[:which]))
    words = builder.bitcast(words, _WORD.as_pointer())

    def read(offset: int, word: Any) -> Any:
        address = builder.gep(words, [_WORD(first + offset)])
        value = builder.load(builder.bitcast(address, word.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if kind == _STATE:
        return builder.bitcast(builder.gep(words, [_WORD(first)]), context.get_value_type(kind))
    if kind == types.boolean:
        return builder.trunc(read(0, _WORD), ir.IntType(1))
    if not isinstance(kind, types.Array):
        return read(0, context.get_value_type(kind))
    item = context.get_data_type(kind.dtype)
    shape = [read(1 + axis, _WORD) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    populate_array(array, read(0, item.as_pointer()), shape, strides, strides[-1], None)
    return array._getvalue()


def _optimised_code(sources: Sequence[str], exported: dict[str, str]) -> bytes:
    """Link the IR, and return an object file. It exports only these functions, renamed so."""
    machine, module = target_machine(), llvm.parse_assembly(sources[0])
    for source in sources[1:]:
        module.link_in(llvm.parse_assembly(source))
    # Only the code that would raise an exception calls numba or Python, and the kernel raises none.
    declared = [one.name for one in module.functions if one.is_declaration]
    traps = "".join(
        f"define void @{name}() {{ call void @llvm.trap() unreachable }}\n"
        for name in declared
        if name.startswith(("numba_", "NRT_", "Py"))
    )
    module.link_in(llvm.parse_assembly(f"{traps}declare void @llvm.trap()"))
    for value in (*module.functions, *module.global_variables):
        if value.name in exported:
            value.name = exported[value.name]
        elif not value.is_declaration:
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization = tuning.loop_unrolling = False  # the kernel's loops are short
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))
