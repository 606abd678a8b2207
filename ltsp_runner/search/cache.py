"""Where the compiled search is kept between runs."""

import hashlib
import os
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

import platformdirs

COMPILE_SECONDS = 300.0  # at most

_SEARCH = Path(__file__).resolve().parent
_KERNEL = _SEARCH / "kernel"
_LONGEST_PATH = 259 if os.name == "nt" else 1000
_LONGEST_NAME = 33  # of a file in the cache, with its separator


def cache_folder() -> Path | None:
    """Return the first usable folder for this version of the search, or None if there is none."""
    name = _version()
    for parent in _candidates():
        folder = parent / name
        if folder.is_absolute() and len(str(folder)) + _LONGEST_NAME <= _LONGEST_PATH:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                # Not tempfile: on Windows it tries name after name in a folder that denies access.
                trial = folder / uuid.uuid4().hex
                trial.touch()
                trial.unlink()
                return folder
    return None


def kernel_modules() -> list[ModuleType]:
    """Import and return the modules whose functions are compiled."""
    names = sorted(path.stem for path in _SEARCH.glob("kernel/[!_.]*.py"))
    return [import_module(f"ltsp_runner.search.kernel.{name}") for name in names]


@cache
def _version() -> str:
    """Hash all that decides the machine code: its source, and the constants that this imports."""
    digest = hashlib.sha256()
    for file in (_SEARCH / "compiler.py", _SEARCH / "compiling.py"):
        digest.update(file.read_bytes())
    for module in kernel_modules():
        digest.update(Path(str(module.__file__)).read_bytes())
        for name, value in vars(module).items():
            if not (name.startswith("__") or callable(value) or isinstance(value, ModuleType)):
                digest.update(ascii((name, value)).encode())
    return digest.hexdigest()[:12]


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    yield _KERNEL / "__pycache__"
    yield from user_folders()


def user_folders() -> Iterator[Path]:
    """Yield the folders where this user's caches may go, the best first."""
    with suppress(OSError, KeyError, RuntimeError, ValueError):  # the account has no home folder
        yield platformdirs.user_cache_path("ltsp-runner", appauthor=False)
    with suppress(OSError):
        yield _private_temporary_folder()


def _private_temporary_folder() -> Path:
    """Return a folder that no other user can write to, since cached code is run."""
    if sys.platform == "win32":  # each account has its own temporary folder
        folder = Path(tempfile.gettempdir()) / "ltsp-runner"
    else:
        folder = Path(tempfile.gettempdir()) / f"ltsp-runner-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o022:
            raise PermissionError(f"{folder} is not this user's alone")
    return folder
