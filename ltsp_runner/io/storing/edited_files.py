"""Telling a plan's files that someone has edited from those that are as a run wrote them."""

import hashlib
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from ltsp_runner.io.storing.issued_json import ISSUED
from ltsp_runner.io.storing.swapping import free_path
from ltsp_runner.reports import PAGE, WORKBOOK

LOADS_FILE = "loads.csv"


def digest(content: bytes) -> str:
    """Return a file's SHA-256, whichever line ends Windows or version control gave it."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def fingerprint(name: str, content: bytes) -> bytes:
    """Return an HTML comment that changes with a file, but not with a workbook's date."""
    with suppress(BadZipFile), ZipFile(BytesIO(content)) as book:
        parts = (part for part in book.infolist() if part.filename.startswith("xl/"))
        content = ascii(sorted((part.filename, part.CRC) for part in parts)).encode()
    return f"<!-- {name}: {digest(content)} -->".encode()


def edits_to_keep(folder: Path) -> dict[str, bytes]:
    """Return the folder's workbook and list under free names, if they may hold someone's edits."""
    kept = {}
    for path in (folder / WORKBOOK, folder / LOADS_FILE):
        # If a program holds the file, it cannot be replaced either.
        with suppress(OSError):
            if _is_edited(path):
                name = free_path(folder, f"{path.stem}-edited", path.suffix).name
                kept[name] = path.read_bytes()
    return kept


def _is_edited(path: Path) -> bool:
    with suppress(OSError):
        return fingerprint(path.name, path.read_bytes()) not in path.with_name(PAGE).read_bytes()
    return path.is_file()


def edited_list(folder: Path) -> Path | None:
    """Return a plan's `loads.csv`, if it was edited after it was written."""
    is_ours = (folder / ISSUED).is_file() and (folder / PAGE).is_file()
    return folder / LOADS_FILE if is_ours and _is_edited(folder / LOADS_FILE) else None
