"""Puts a set of files into a folder: all of them, or none."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ltsp_runner.errors import InputError

# Holds the earlier files during a swap. Only one process can make it, so it is also the lock.
EARLIER = "earlier-plan.tmp"


@contextmanager
def staged(folder: Path, files: Mapping[str, bytes]) -> Iterator[Path]:
    """The files, safely on the folder's disk, in a subfolder that is removed afterwards."""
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


def refuse_half_swapped(folder: Path) -> None:
    if (folder / EARLIER).exists():
        raise InputError(
            f"{folder} is being written by another run, or a run was killed while writing it. "
            f"If none is running, move the files in {folder / EARLIER} back to get the earlier "
            "plan, and delete that folder."
        )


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
