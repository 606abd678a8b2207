"""The two models as they stand on disk, with any data of a modeller's own."""

import codecs
import difflib
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ltsp_runner import shipped
from ltsp_runner.engines.declarations import declarations, plain, statements, symbols_given
from ltsp_runner.engines.faults import fault_at
from ltsp_runner.engines.interface import Source
from ltsp_runner.errors import InputError, ModelError

_NAMES = ("tactical.mod", "sltsp.mod")


@dataclass(frozen=True)
class Model:
    source: Source
    own_data: tuple[Source, ...] = ()

    def require(self, symbols: Iterable[str]) -> None:
        """Raise a `ModelError` that names each of these symbols that is not declared."""
        needed, declared = dict.fromkeys(symbols), _declared(self.source)
        missing = [symbol for symbol in needed if symbol not in declared]
        if not missing:
            return
        from ltsp_runner.engines.translator import check_syntax

        check_syntax(self.source)  # a lost semicolon hides the declaration after it
        others = declared.difference(needed)
        raise ModelError(
            "\n".join(
                f"{self.source.name}: the planner needs {symbol}, which is not declared. "
                + (_guess(symbol, others, "Was it renamed {}?") or "Put it back under that name.")
                for symbol in missing
            )
        )


@dataclass(frozen=True)
class Models:
    tactical: Model
    sltsp: Model
    hashes: Mapping[str, str]  # SHA-256 of each file's bytes, by its name


def read_models(folder: Path | None) -> Models:
    """The models in a folder, or the shipped ones.

    A `.dat` file beside them goes to each model that declares the symbols that it gives.
    """
    folder = shipped.MODELS if folder is None else folder
    contents = _contents(folder)
    sources = {name: Source(name, _text(name, content)) for name, content in contents.items()}
    models = [sources.pop(name) for name in _NAMES]
    readers = {data: _readers(data, models) for data in sources.values()}
    tactical, sltsp = (
        Model(model, tuple(data for data in readers if model in readers[data])) for model in models
    )
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
    return Models(tactical, sltsp, hashes)


def write_models(folder: Path) -> dict[Path, bool]:
    """Copy the shipped models there. A file that was edited is kept, and maps to False."""
    as_shipped = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _NAMES:
            path, content = folder / name, (shipped.MODELS / name).read_bytes()
            if not path.exists():
                with path.open("xb") as file:
                    file.write(content)
            as_shipped[path] = path.read_bytes() == content
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{error.filename or folder}: cannot write the models: {cause}.") from None
    return as_shipped


def _contents(folder: Path) -> dict[str, bytes]:
    if folder.is_file():
        raise ModelError(f"{folder}: this is a file. Give the folder that holds both models.")
    if missing := [name for name in _NAMES if not (folder / name).is_file()]:
        raise ModelError(
            f"{folder}: there is no {' or '.join(missing)}. "
            f'`ltsp models "{folder}"` writes what is missing.'
        )
    try:
        # macOS leaves a "._" file of its own beside each one that it copies to a shared drive.
        paths = [p for p in sorted(folder.iterdir()) if p.is_file() and p.name[:2] != "._"]
        for path in paths:
            if path.name.lower().endswith(".dat.txt"):
                raise ModelError(f"{path}: a data file's name must end in .dat. Remove the .txt.")
        names = [*_NAMES, *(path.name for path in paths if path.suffix.lower() == ".dat")]
        return {name: (folder / name).read_bytes() for name in names}
    except OSError as error:
        raise ModelError(f"{error.filename}: cannot read it: {error.strerror}.") from None


def _text(name: str, content: bytes) -> str:
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return plain(content.decode("utf-16" if utf16 else "utf-8"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        readable = Source(name, content.decode("utf-8", "replace"))
        raise fault_at(readable, line, "this is not UTF-8. Save the file as UTF-8.") from None


def _declared(model: Source) -> set[str]:
    return {statement.name for statement in declarations(model.text)}


def _readers(data: Source, models: list[Source]) -> list[Source]:
    given = symbols_given(data.text)
    if not given:
        for words in statements(data.text):
            if words[0].text not in ("data", "end"):
                raise fault_at(data, words[0].line, "data must start with `param` or `set`")
    declared = {model: _declared(model) for model in models}
    known = set().union(*declared.values())
    for symbol, line in given.items():
        if symbol not in known:
            from ltsp_runner.engines.translator import check_syntax

            for model in models:
                check_syntax(model)
            advice = _guess(symbol, known, "Did you mean {}?") or "Declare it in one of them."
            raise fault_at(data, line, f"neither model declares {symbol}. {advice}")
    readers = [model for model in models if not declared[model].isdisjoint(given)]
    for model in readers:
        for symbol, line in given.items():
            if symbol not in declared[model]:
                cause = f"{model.name} reads this file but does not declare {symbol}."
                raise fault_at(data, line, f"{cause} Move it to a .dat file of its own.")
    return readers


def _guess(symbol: str, candidates: Iterable[str], question: str) -> str:
    close = difflib.get_close_matches(symbol, sorted(candidates), n=1, cutoff=0.7)
    return question.format(close[0]) if close else ""
