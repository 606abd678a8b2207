"""Opening a workbook by what it holds, whatever its name ends in."""

import io
import zipfile
from pathlib import Path
from typing import Protocol

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.grid import opening
from ltsp_runner.io.reading.sheets import Sheet, file_bytes
from ltsp_runner.problem.errors import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


class Workbook(Protocol):
    names: list[str]

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        """The sheet, or only so many of its first rows."""


def open_workbook(path: Path) -> Workbook:
    """Each library is imported only when it is needed, since they are slow to load."""
    content = file_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from ltsp_runner.io.reading.old_excel import OldExcelBook

        return OldExcelBook(path, content)
    with opening(path), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{path}: the workbook unpacks to over {limits.UNPACKED_BYTES // 10**6} MB. "
                "Copy this week's tables, without the empty rows, into a new one."
            )
        if "content.xml" in archive.namelist():
            from ltsp_runner.io.reading.open_document import OpenDocumentBook

            return OpenDocumentBook(path, archive)
        from ltsp_runner.io.reading.excel import ExcelBook

        return ExcelBook(path, content, archive)
