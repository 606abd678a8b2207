"""Reading and writing the two models, with the files that they include and a modeller's data.

A rule that the paper lacks is a file in a folder named after its model: `sltsp/driver_hours.mod`.
An older or edited copy of the models may lack such a file, and runs until a week needs it.
The files in `optional/` are rules that a column of the week switches on.
"""

import codecs
import difflib
import glob
import hashlib
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path, PurePosixPath, PureWindowsPath

from ltsp_runner.engines import releases
from ltsp_runner.engines.declarations import (
    includes,
    plain,
    statements,
    symbols_given,
)
from ltsp_runner.engines.dialect import in_subset, with_drops_done
from ltsp_runner.engines.indexing import by_name
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.own_rules import (
    FORMER_NAMES,
    OwnNames,
    data_for,
    in_todays_names,
    with_cost_names,
    with_rule,
)
from ltsp_runner.problem import shipped
from ltsp_runner.problem.errors import InputError, ModelError

RULES = "--rule/"  # begins the name of a rule file in `Models.files`
OPTIONAL = "optional/"
_MOST_MEGABYTES = {".mod": 2, ".dat": 20}
_NAMES = ("tactical.mod", "sltsp.mod")
_DATA_ENDS = (".dat", ".dat.txt")
_NEEDED_WHEN = re.compile(r"^# Needed (when .*)\.$", re.MULTILINE)  # in a rule file's heading
_UPGRADE = "Run `ltsp models` on a new folder, and move your edits there."


@dataclass(frozen=True)
class Model:
    """A model's text, with its includes expanded, and a modeller's own data files for it."""

    source: Source
    own_data: tuple[Source, ...] = ()

    @cached_property  # it is pickled too, which spares workers the work
    def missing_rules(self) -> dict[str, Source]:
        """Each shipped rule file that this model does not hold, by name."""
        included = dict(self.source.origins)
        return {
            name: rule
            for name, rule in _rule_files(shipped.MODELS, self.source.name).items()
            if not releases.holds(self.source, rule, name in included)
        }

    @property
    def left_out(self) -> set[str]:
        """The names that the missing rule files would declare."""
        return set(by_name(*self.missing_rules.values()))

    @cached_property
    def has_former_names(self) -> bool:
        """Whether this is a copy that states loaders' shifts twice, as the second release did."""
        return "Started" in self.source.names - self.free_names

    @property
    def free_names(self) -> set[str]:
        """The names that are left out, or that only missing rules or other releases use.

        If an older copy declares one of them, it is the modeller's own.
        """
        declared = self.source.names
        needed = (hooks for rule, hooks in releases.HOOKS.items() if rule not in self.missing_rules)
        groups = (
            group for group in releases.NAME_GROUPS if len(group & declared) <= len(group) / 2
        )
        return self.left_out.union(releases.ALL_HOOKS.difference(*needed), *groups)

    def require(self, symbols: Iterable[str], rules: Collection[str] = ()) -> None:
        """Raise a `ModelError` that names each of these symbols and rule files that it lacks.

        A symbol of a missing rule file is required only if that file is.
        """
        model, declared = self.source.name, self.source.names
        if unknown := set(rules).difference(_rule_files(shipped.MODELS, model)):
            raise ValueError(f"{model} has no rule file {', '.join(sorted(unknown))}")
        needed = dict.fromkeys(symbols)
        problems = [self._lack_of(one) for name, one in self.missing_rules.items() if name in rules]
        problems += dict.fromkeys(
            f"{model} is older than a rule that is needed {when}. {_UPGRADE}"
            for symbol, when in releases.LATER_SYMBOLS.items()
            if symbol in needed and symbol not in declared
        )
        optional = {*self.free_names, *releases.LATER_SYMBOLS} if problems else self.left_out
        others = declared.difference(needed)
        advice = "Put it back under that name, or compare with what `ltsp models` writes today."
        problems += [
            f"{model}: the planner needs {symbol}, which is not declared. "
            + _suggestion(symbol, others, advice, "Was it renamed {}?")
            for symbol in needed
            if symbol not in declared and symbol not in optional
        ]
        if problems:
            _check_syntax(self.source)
            raise ModelError("\n".join(problems))

    def _lack_of(self, rule: Source) -> str:
        model, when = self.source.name, next(iter(_NEEDED_WHEN.findall(rule.text)), "for this week")
        lack = f"{model} lacks the rule {rule.name}, which is needed {when}."
        if not releases.HOOKS.get(rule.name, set()) <= self.source.names:
            return f"{lack} It is too old to include that file. {_UPGRADE}"
        return (
            f"{lack} Run `ltsp models` on your models' folder to write that file,"
            f" and add this line to {model}: include {rule.name};"
        )


@dataclass(frozen=True)
class Models:
    tactical: Model
    sltsp: Model
    files: Mapping[str, bytes] = field(repr=False)  # all that were read, by their names
    notes: tuple[str, ...] = ()  # on how they were read
    optional: tuple[Source, ...] = field(default=(), repr=False)  # rules that are not switched on

    @property
    def hashes(self) -> dict[str, str]:
        return {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}

    def differ_from(self, hashes: Mapping[str, str]) -> bool:
        """Return whether a plan with these hashes came from other models, upgrades aside."""
        if not hashes or hashes == self.hashes:
            return False
        rules = {name: digest for name, digest in hashes.items() if name.startswith(RULES)}
        others = " ".join(sorted(digest for name, digest in hashes.items() if name not in rules))
        were_shipped = hashlib.sha256(others.encode()).hexdigest()[:16] in releases.HASHES
        return not were_shipped or self.hashes != {**read_models(None).hashes, **rules}


def read_models(folder: str | Path | None, rules: Iterable[str | Path] = ()) -> Models:
    """Read the models in a folder, or the shipped ones, and add a modeller's rule files.

    A `.dat` file beside the models goes to each one that declares the symbols that it gives.
    """
    files, notes = _Folder(shipped.MODELS if folder is None else Path(folder)), list[str]()
    try:
        data_files = _data_beside_models(files.path)
        models = [in_todays_names(in_subset(files.expanded(name), notes.append)) for name in _NAMES]
        lengths, rules_data = [len(model.text) for model in models], list[Source]()
        own_names = OwnNames(set(FORMER_NAMES).union(*map(_added_names, models if rules else ())))
        for rule, data in (files.rule(Path(path)) for path in rules):
            rule = in_todays_names(own_names.rule(in_subset(rule, notes.append, *models)), *models)
            # The whole is read again, since a comment that one file opens may end in the next.
            models = [in_subset(m, notes.append) for m in with_rule(models, rule)]
            rules_data += map(own_names.applied, data)
        # A rule may be kept in the models' folder, with its data.
        unread = [path.name for path in data_files if path.resolve() not in files.paths]
        copied, today = _rule_names(files.path, OPTIONAL), _Folder(shipped.MODELS)
        optional = tuple(  # an older copy gets today's
            in_subset((files if name in copied else today).included(name), notes.append)
            for name in sorted({*copied, *_rule_names(shipped.MODELS, OPTIONAL)})
        )
        folder_data = [own_names.applied(files.read(name)) for name in unread]
    except OSError as error:
        raise ModelError(f"{error.filename}: cannot read it: {error.strerror}.") from None
    for file in (*folder_data, *rules_data):
        _require_declared(file, models)
    found = []
    for model, length in zip(models, lengths, strict=True):
        own = [file for file in folder_data if _is_for(model, file)]
        own += filter(None, (data_for(model, file) for file in rules_data))
        added = model.text[length:]
        own_data = with_cost_names(model, added, own) if added else tuple(own)
        found.append(Model(with_drops_done(model), own_data))
    return Models(found[0], found[1], files.contents, (*notes, *own_names.notes), optional)


def shipped_model(name: str) -> Model:
    """Read one of the shipped models, whichever models the run uses."""
    return Model(_Folder(shipped.MODELS).expanded(name))


def write_models(folder: Path) -> dict[Path, bool]:
    """Copy the shipped models to a folder, and return whether each file there is as shipped.

    An existing file is kept. A rule that a one-file copy holds already is not written again, and
    checks are written under the names by which the copy includes them.
    """
    as_shipped, contents = {}, dict[str, bytes]()
    try:
        for model in _NAMES:
            contents[model] = (shipped.MODELS / model).read_bytes()
            own = (folder / model).read_bytes() if (folder / model).is_file() else contents[model]
            # Only its names matter here, and they are ASCII, in UTF-16 too.
            text = own.replace(b"\0", b"").decode("ascii", "ignore")
            for name, rule in _rule_files(shipped.MODELS, model).items():
                path = shipped.MODELS / name
                is_new = path.exists() and name != releases.CHECKS
                if name in text or (is_new and not releases.holds(Source(model, text), rule)):
                    contents[name] = path.read_bytes() if path.exists() else rule.text.encode()
        for name in _rule_names(shipped.MODELS, OPTIONAL):
            contents[name] = (shipped.MODELS / name).read_bytes()
        for name, content in contents.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                with path.open("xb") as file:
                    file.write(content)
            as_shipped[path] = path.read_bytes() == content
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{error.filename or folder}: cannot write the models: {cause}.") from None
    return as_shipped


def _added_names(model: Source) -> set[str]:
    """Return the names that a model has from the rules which came after the first release."""
    rules = _rule_files(shipped.MODELS, model.name).values()
    later = by_name(*(rule for rule in rules if rule.name not in releases.FIRST_RULES))
    names = releases.ALL_HOOKS.union(releases.LATER_SYMBOLS, *releases.NAME_GROUPS, later)
    return (names & model.names) - Model(model).free_names


def _data_beside_models(folder: Path) -> list[Path]:
    """Return the `.dat` files in a folder, which must hold both models."""
    if folder.is_file():
        raise ModelError(f"{folder}: this is a file. Give the folder that holds both models.")
    if missing := [name for name in _NAMES if not (folder / name).is_file()]:
        raise ModelError(
            f"{folder}: there is no {' or '.join(missing)}. "
            f'`ltsp models "{folder}"` writes what is missing.'
        )
    # macOS leaves a "._" file of its own beside each one that it copies to a shared drive.
    return _data_files(p for p in sorted(folder.iterdir()) if p.is_file() and p.name[:2] != "._")


def _data_files(paths: Iterable[Path]) -> list[Path]:
    """Return the `.dat` files among these. An editor may have put a hidden `.txt` after that."""
    found = [path for path in paths if path.name.lower().endswith(_DATA_ENDS)]
    for path in found:
        if path.suffix.lower() == ".txt":
            raise ModelError(f"{path}: a data file's name must end in .dat. Remove the .txt.")
    return found


def _require_declared(data: Source, models: list[Source]) -> None:
    given, known = symbols_given(data.text), by_name(*models)
    for one in () if given else statements(data.text):
        if one.kind not in ("data", "end"):
            raise data.error(one.line, "data must start with `param` or `set`")
    for symbol, line in given.items():
        if symbol not in known:
            _check_syntax(*models)
            advice = _suggestion(symbol, known, "Declare it in one of them.")
            raise data.error(line, f"neither model declares {symbol}. {advice}")


def _is_for(model: Source, data: Source) -> bool:
    """Return whether a model declares the symbols of a data file. It must have all or none."""
    given, declared = symbols_given(data.text), model.names
    if declared.isdisjoint(given):
        return False
    for symbol, line in given.items():
        if symbol not in declared:
            cause = f"{model.name} reads this file but does not declare {symbol}."
            raise data.error(line, f"{cause} Move it to a .dat file of its own.")
    return True


def _check_syntax(*models: Source) -> None:
    """Raise any syntax error. A lost semicolon makes the next declaration seem to be missing."""
    from ltsp_runner.engines.program import check_syntax

    for model in models:
        check_syntax(model)


class _Folder:
    """Reads the files of a folder of models, and keeps the content of each."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.contents: dict[str, bytes] = {}
        self.paths: set[Path] = set()
        self._bytes_read = dict.fromkeys(_MOST_MEGABYTES, 0)

    def rule(self, path: Path) -> tuple[Source, list[Source]]:
        """Read a modeller's rule file from any folder, and the data file beside it, if any."""
        if path.suffix.lower() != ".mod" or not path.is_file():
            there = (file.name for file in path.parent.glob("*.mod"))
            advice = _suggestion(path.name, there, "Give a file that ends in .mod.")
            raise ModelError(f"--rule {path}: this is not a rule file. {advice}")
        if RULES + path.name in self.contents:
            raise ModelError(f"--rule {path}: two rule files are called {path.name}. Rename one.")
        own = _Folder(path.parent)
        beside = path.parent.glob(f"{glob.escape(path.stem)}.*")
        data = _data_files(p for p in beside if p.name[len(path.stem) :].lower() in _DATA_ENDS)
        found = own.included(path.name), [own.read(file.name) for file in data[-1:]]
        for name, content in own.contents.items():
            if self.contents.setdefault(RULES + name, content) != content:
                raise ModelError(f"--rule {path}: another rule has a file {name} too. Rename one.")
        self.paths |= own.paths
        return found

    def read(self, name: str) -> Source:
        suffix = ".dat" if name.lower().endswith(".dat") else ".mod"
        self._bytes_read[suffix] += (self.path / name).stat().st_size
        if self._bytes_read[suffix] > (most := _MOST_MEGABYTES[suffix]) * 10**6:
            raise ModelError(
                f"{self.path / name}: this file is too large. A rule, or a folder of models, may"
                f" have {most} MB of {suffix} files, with all that they include."
            )
        content = self.contents[name] = (self.path / name).read_bytes()
        self.paths.add((self.path / name).resolve())
        utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return Source(name, plain(content.decode("utf-16" if utf16 else "utf-8")))
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            readable = Source(name, content.decode("utf-8", "replace"))
            raise readable.error(line, "this is not UTF-8. Save the file as UTF-8.") from None

    def expanded(self, name: str, parents: tuple[str, ...] = ()) -> Source:
        """Read a model. Each `include` becomes a comment, followed by that file's text."""
        source, chain = self.read(name), (*parents, name)
        parts, done, line = [], 0, 1  # each part is a Source of whole lines, with their origins
        for written, found in includes(source.text):
            own = f"{source.text[done : found.start()]}# ---- {found[0].rstrip()}"
            parts.append(Source(name, own).numbered(line))
            line += own.count("\n")
            if problem := self._include_problem(written, chain):
                raise source.error(line, problem)
            if (self.path / written).is_file():
                parts.append(self.included(str(PurePosixPath(written)), chain))
            done, line = found.end(), line + found[0].count("\n")
        parts.append(Source(name, source.text[done:]).numbered(line))
        origins = tuple(origin for part in parts for origin in part.origins)
        return Source(name, "\n".join(part.text for part in parts), origins)

    def included(self, name: str, parents: tuple[str, ...] = ()) -> Source:
        """Read a part of a model up to its `end;`, which would end the whole model in GLPK."""
        part = self.expanded(name, parents)
        for last in part.declarations[-1:]:
            if last.kind == "end":
                return Source(name, part.text[: last.start], part.origins[: last.line])
            if last.kind == "data":
                raise part.error(last.line, "this file cannot hold data. Move it to a .dat file.")
            if not last.text.endswith((";", "}")):
                raise part.error(last.last_line, "the file ends without a semicolon")
        return part

    def _include_problem(self, written: str, chain: tuple[str, ...]) -> str:
        """Return why the last file of the chain cannot include this one, or an empty string."""
        name, path = str(PurePosixPath(written)), PureWindowsPath(written)
        if not written:
            return "include needs the name of a file."
        if path.anchor or ".." in path.parts:  # a sweep sends only this folder to its workers
            return f"{written} is outside the models' folder. Copy it in, and name it from there."
        if "\\" in written:
            return f"write {path.as_posix()}, with forward slashes, which work on every system."
        if name in chain:
            return f"{name} includes itself: {' > '.join((*chain, name))}. Remove an include."
        if (self.path / name).is_file() or name == releases.MERGED:
            return ""
        if name in _rule_files(shipped.MODELS, chain[0]):
            return f'there is no {name}. `ltsp models "{self.path}"` writes what is missing.'
        there = (file.relative_to(self.path).as_posix() for file in self.path.rglob("*.mod*"))
        otherwise = "A path starts at that folder, and needs quotes if it has a space."
        advice = _suggestion(name, there, otherwise)
        return f"there is no {name} in {self.path}. {advice}"


@cache
def _rule_files(folder: Path, model: str) -> dict[str, Source]:
    """Return each of a model's rules, by the name that some release includes it by."""
    names = _rule_names(folder, f"{model.removesuffix('.mod')}/")
    rules = {name: (folder / name).read_text("utf-8") for name in names}
    for section in releases.FORMER_FILE.finditer(rules.get(releases.CHECKS, "")):
        rules[f"sltsp/{section[1].lower().replace(' ', '_')}.mod"] = section[0]
        rules[releases.CHECKS] = rules[releases.CHECKS].replace(section[0], "")
    return {name: Source(name, text) for name, text in rules.items()}


def _rule_names(folder: Path, within: str) -> list[str]:
    return sorted(within + path.name for path in folder.glob(f"{within}[!.]*.mod"))


def _suggestion(
    name: str, candidates: Iterable[str], otherwise: str, question: str = "Did you mean {}?"
) -> str:
    """Fill the question with the candidate most like the name, or else return `otherwise`."""
    close = difflib.get_close_matches(name, sorted(candidates), n=1, cutoff=0.7)
    return question.format(close[0]) if close else otherwise
