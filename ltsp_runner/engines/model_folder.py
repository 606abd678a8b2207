"""Reading a folder of model files: their encodings, sizes, hashes and `include` lines."""

import codecs
import difflib
import glob
import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path, PurePosixPath, PureWindowsPath

from ltsp_runner.engines.declarations import declarations, error_at, includes, plain
from ltsp_runner.engines.interface import Source
from ltsp_runner.problem import shipped
from ltsp_runner.problem.errors import ModelError

RULES = "--rule/"
_MOST_MEGABYTES = {".mod": 2, ".dat": 20}


class ModelFolder:
    """Reads the files of a folder of models, and keeps the hash of each."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.hashes: dict[str, str] = {}
        self.paths: dict[str, Path] = {}
        self._bytes_read = dict.fromkeys(_MOST_MEGABYTES, 0)

    def rule(self, path: Path) -> tuple[Source, Source | None]:
        """A modeller's rule file from anywhere, and the data file beside it if there is one."""
        if path.suffix.lower() != ".mod" or not path.is_file():
            there = (file.name for file in path.parent.glob("*.mod"))
            advice = suggestion(
                path.name, there, "Did you mean {}?", "Give a file that ends in .mod."
            )
            raise ModelError(f"--rule {path}: this is not a rule file. {advice}")
        if RULES + path.name in self.hashes:
            raise ModelError(f"--rule {path}: two rule files are called {path.name}. Rename one.")
        own = ModelFolder(path.parent)
        beside = {
            file.name.lower(): file for file in path.parent.glob(f"{glob.escape(path.stem)}.*")
        }
        if wrong := beside.get(f"{path.stem}.dat.txt".lower()):
            raise ModelError(f"{wrong}: a data file's name must end in .dat. Remove the .txt.")
        rule, data = (
            _whole_statements(own.expanded(path.name)),
            beside.get(f"{path.stem}.dat".lower()),
        )
        found = rule, own.read(data.name) if data else None
        self.hashes |= {RULES + name: digest for name, digest in own.hashes.items()}
        self.paths |= {RULES + name: where for name, where in own.paths.items()}
        return found

    def read(self, name: str) -> Source:
        suffix = ".dat" if name.lower().endswith(".dat") else ".mod"
        self._bytes_read[suffix] += (self.path / name).stat().st_size
        if self._bytes_read[suffix] > (most := _MOST_MEGABYTES[suffix]) * 10**6:
            raise ModelError(
                f"{self.path / name}: this file is too large. A rule, or a folder of models, may"
                f" have {most} MB of {suffix} files, with all that they include."
            )
        content = (self.path / name).read_bytes()
        self.hashes[name], self.paths[name] = hashlib.sha256(content).hexdigest(), self.path / name
        utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return Source(name, plain(content.decode("utf-16" if utf16 else "utf-8")))
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            readable = Source(name, content.decode("utf-8", "replace"))
            raise error_at(readable, line, "this is not UTF-8. Save the file as UTF-8.") from None

    def expanded(self, name: str, parents: tuple[str, ...] = ()) -> Source:
        """A model with each `include` made a comment, and that file's text put after it."""
        source, chain = self.read(name), (*parents, name)
        parts, done, line = [], 0, 1  # each part is a Source of whole lines, with their origins
        for written, found in includes(source.text):
            own = f"{source.text[done : found.start()]}# ---- {found[0].rstrip()}"
            parts.append(_numbered(name, own, line))
            line += own.count("\n")
            if problem := self._include_problem(written, chain):
                raise error_at(source, line, problem)
            parts.append(_whole_statements(self.expanded(str(PurePosixPath(written)), chain)))
            done, line = found.end(), line + found[0].count("\n")
        parts.append(_numbered(name, source.text[done:], line))
        origins = tuple(origin for part in parts for origin in part.origins)
        return Source(name, "\n".join(part.text for part in parts), origins)

    def _include_problem(self, written: str, chain: tuple[str, ...]) -> str:
        """Why the last file of the chain cannot include this one, or nothing."""
        name, path = str(PurePosixPath(written)), PureWindowsPath(written)
        if not written:
            return "include needs the name of a file."
        if path.anchor or ".." in path.parts:  # a sweep sends only this folder to its workers
            return f"{written} is outside the models' folder. Copy it in, and name it from there."
        if "\\" in written:
            return f"write {path.as_posix()}, with forward slashes, which work on every system."
        if name in chain:
            return f"{name} includes itself: {' > '.join((*chain, name))}. Remove an include."
        if (self.path / name).is_file():
            return ""
        if name in rule_files(shipped.MODELS, chain[0]):
            return f'there is no {name}. `ltsp models "{self.path}"` writes what is missing.'
        there = (file.relative_to(self.path).as_posix() for file in self.path.rglob("*.mod*"))
        otherwise = "A path starts at that folder, and needs quotes if it has a space."
        advice = suggestion(name, there, "Did you mean {}?", otherwise)
        return f"there is no {name} in {self.path}. {advice}"


def _numbered(name: str, text: str, first_line: int) -> Source:
    lines = range(first_line, first_line + text.count("\n") + 1)
    return Source(name, text, tuple((name, line) for line in lines))


def _whole_statements(included: Source) -> Source:
    """An included file up to its `end;`, which would end the whole model in GLPK."""
    for last in declarations(included.text)[-1:]:
        if last.kind == "end":
            text = included.text[: last.start]
            return Source(included.name, text, included.origins[: text.count("\n") + 1])
        if last.kind == "data":
            cause = "this file cannot hold data. Move it to a .dat file."
            raise error_at(included, last.line, cause)
        if not last.text.endswith((";", "}")):
            line = last.line + last.text.count("\n")
            raise error_at(included, line, "the file ends without a semicolon")
    return included


@cache
def rule_files(folder: Path, model: str) -> dict[str, str]:
    """The text of each of a model's rule files, by the name that `include` gives it."""
    paths = sorted(folder.glob(f"{model.removesuffix('.mod')}/[!.]*.mod"))
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in paths}


def suggestion(name: str, candidates: Iterable[str], question: str, otherwise: str) -> str:
    """The question, asked of the candidate that is spelt most like the name, if one is close."""
    close = difflib.get_close_matches(name, sorted(candidates), n=1, cutoff=0.7)
    return question.format(close[0]) if close else otherwise
