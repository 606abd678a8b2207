"""Replaces the files of an earlier run: all of them or none, and never anyone's own work."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from io import BytesIO
from itertools import count
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from ltsp_runner.io.reading.schema import LAYOUTS
from ltsp_runner.io.storing.plan_json import read_record
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.wording import listed
from ltsp_runner.reports import REPORTS

RECORD, SCHEDULE = "plan.json", "schedule.csv"
TABLES = tuple(f"input/{table}.csv" for table in LAYOUTS)
_AT_THE_TOP = (RECORD, SCHEDULE, *REPORTS)
_SUBFOLDERS = ("input", "dat")
_WAY_OUT = "Choose another folder with --out"
# Holds the earlier files during a swap. Only one process can make it, so it is also the lock.
EARLIER = "earlier-plan.tmp"


def digest(content: bytes) -> str:
    """The SHA-256 of a file, whichever line ends Windows or version control gave it."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def changed(folder: Path, names: Iterable[str], hashes: Mapping[str, str]) -> list[str]:
    """Those of the files that are there, but not as the run wrote them."""
    try:
        return [
            name
            for name in names
            if (path := folder / name).exists()
            and (path.is_dir() or digest(path.read_bytes()) != hashes.get(name))
        ]
    except OSError as error:
        raise unreadable(error.filename, error) from None


def replaceable(folder: Path, new: Sequence[str] = ()) -> list[str]:
    """The earlier plan's files. Raises InputError if saving would overwrite anyone's work."""
    try:
        hashes = read_record(folder / RECORD).files if (folder / RECORD).exists() else None
    except InputError as error:
        raise InputError(f"{error} A run will not overwrite it. {_WAY_OUT}.") from None
    ours = [] if hashes is None else [RECORD, *REPORTS, *hashes]
    foreign = [
        name
        for name in dict.fromkeys((*_AT_THE_TOP, *TABLES, *new))
        if (path := folder / name).is_dir() or (name not in ours and path.exists())
    ]
    for name in _SUBFOLDERS:
        # Before the solve, nobody knows yet which names the data files will have.
        if (path := folder / name).is_file() or (not ours and any(path.glob("*"))):
            foreign = [other for other in foreign if not other.startswith(f"{name}/")] + [name]
    if foreign:
        raise InputError(
            f"{folder} holds {listed(foreign)}, which no run made, and a plan needs "
            f"{'that name' if len(foreign) == 1 else 'those names'}. {_WAY_OUT}."
        )
    if hashes and (edited := changed(folder, hashes, hashes)):
        raise InputError(
            f"In {folder}, {listed(edited)} changed after the last run, and a new plan would "
            f"overwrite the changes. {_WAY_OUT}, or delete what you no longer need."
        )
    return ours


def fingerprinted(reports: Mapping[str, bytes]) -> dict[str, bytes]:
    """The reports, with the workbook's fingerprint at the end of the page."""
    workbook, page = REPORTS
    return {**reports, page: reports[page] + _fingerprint(reports[workbook])}


def _fingerprint(workbook: bytes) -> bytes:
    """An HTML comment that changes with the workbook's sheets, and not with its date."""
    with suppress(BadZipFile), ZipFile(BytesIO(workbook)) as book:
        parts = (part for part in book.infolist() if part.filename.startswith("xl/"))
        workbook = ascii(sorted((part.filename, part.CRC) for part in parts)).encode()
    return f"<!-- plan.xlsx: {digest(workbook)} -->".encode()


def workbook_to_keep(folder: Path) -> dict[str, bytes]:
    """The folder's `plan.xlsx` under a free name, unless it is known to hold nobody's edits."""
    workbook, page = (folder / name for name in REPORTS)
    try:
        content = workbook.read_bytes()
    except OSError:  # there is none, or a program holds it, and then it cannot be replaced either
        return {}
    with suppress(OSError):
        if _fingerprint(content) in page.read_bytes():
            return {}
    names = (f"plan-edited{f'-{n}' * (n > 1)}.xlsx" for n in count(1))
    return {next(name for name in names if not (folder / name).exists()): content}


def refuse_own_input(folder: Path, inputs: Iterable[Path]) -> None:
    written = [path for name in (*_AT_THE_TOP, *_SUBFOLDERS) if (path := folder / name).exists()]
    for source in inputs:
        within = [path for path in (source.resolve(), *source.resolve().parents) if path.exists()]
        if any(path.samefile(target) for path in within for target in written):
            raise InputError(
                f"A plan in {folder} would overwrite {source}, which this run reads. {_WAY_OUT}."
            )


def refuse_half_swapped(folder: Path) -> None:
    if (folder / EARLIER).exists():
        raise InputError(
            f"{folder} is being written by another run, or a run was killed while writing it. "
            f"If none is running, move the files in {folder / EARLIER} back to get the earlier "
            "plan, and delete that folder."
        )


@contextmanager
def staged(folder: Path, files: Mapping[str, bytes]) -> Iterator[Path]:
    """Write the files to a new subfolder, and give its path. It is removed afterwards."""
    # Not tempfile: on Windows, what is moved out of its folders stays private to this user.
    stage = folder / f".ltsp-{uuid.uuid4().hex[:8]}"
    stage.mkdir()
    try:
        for name, content in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            with (stage / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # a full network disk may say so only now
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def swap(folder: Path, stage: Path, old: Sequence[str], new: Sequence[str]) -> None:
    """Take the old files out, then move the new ones in, each in the order given.

    If a move fails, as it does on Windows while Excel holds the file, all are undone.
    """
    refuse_half_swapped(folder)
    earlier = folder / EARLIER
    earlier.mkdir()
    moves = [(folder / name, earlier / name) for name in old if (folder / name).exists()]
    moves += [(stage / name, folder / name) for name in new]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))  # first, since Ctrl-C can come just after the move
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        shutil.rmtree(earlier, ignore_errors=True)
        raise
    shutil.rmtree(earlier, ignore_errors=True)
    for name in old:
        if "/" in name:
            with suppress(OSError):  # it goes only if nothing is left in it
                (folder / name).parent.rmdir()
