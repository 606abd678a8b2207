"""An .ods workbook's sheets as rows of text.

Its XML is read here since python-calamine gives an error such as #REF! as an empty cell, and does
not tell which cells are merged. Either would be a silent misread.
"""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from ltsp_runner.io.reading.grid import (
    UNSAVED,
    Range,
    Texts,
    cell_text,
    error_text,
    opening,
    sheet_of,
    source_of,
)
from ltsp_runner.io.reading.sheets import Sheet, check_size

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LIBRE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DAY_ZERO = dt.datetime(1899, 12, 30)  # a duration that is formatted with days counts from it
_ERROR = re.compile(r"#[^\s#]+[!?]|#N/[AD]|Err:\d+")  # in any language
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class OpenDocumentBook:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self._path = path
        tables = fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
        self._tables = {table.attrib[f"{_TABLE}name"]: table for table in tables}
        self.names = list(self._tables)

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        source, texts, merged = source_of(self._path, name), Texts(), list[Range]()
        with opening(self._path):
            lines = islice(self._tables[name].iter(f"{_TABLE}table-row"), rows)
            for numbers, line in _repeated(lines, "rows"):
                for columns, cell in _repeated(iter(line), "columns"):
                    if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)):
                        check_size(source, 0, len(texts) + len(numbers) * len(columns))
                        texts |= dict.fromkeys(product(numbers, columns), text)
                        wide, high = (_count(cell, f"{way}-spanned") for way in ("columns", "rows"))
                        for top, left in product(numbers, columns) if wide * high > 1 else ():
                            merged.append((left, top, left + wide - 1, top + high - 1))
        return sheet_of(source, texts, merged)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _repeated(elements: Iterator[Element], way: str) -> Iterator[tuple[range, Element]]:
    """Each element with the numbers of the rows or columns that it stands for."""
    numbers = range(1, 1)
    for element in elements:
        numbers = range(numbers.stop, numbers.stop + _count(element, f"{way}-repeated"))
        yield numbers, element


def _text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")  # those of a comment lie deeper
    shown = " ".join(map(_shown, paragraphs))
    # Excel saves an error as the number 0, or as a formula's text, and only shows the error.
    is_typed = kind == "string" and f"{_TABLE}formula" not in cell.attrib
    if "error" in (kind, cell.get(_LIBRE_TYPE)) or (_ERROR.fullmatch(shown) and not is_typed):
        return error_text(shown)
    if kind in ("float", "percentage", "currency"):
        zeros = "0" * len(shown) if shown.isdigit() and shown.startswith("0") else ""
        return cell_text(float(cell.attrib[f"{_OFFICE}value"]), zeros)
    if kind == "date":
        moment = dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        return cell_text(moment - _DAY_ZERO if moment.year <= 1900 else moment)
    if kind == "time" and (time := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in time.groups()[1:])
        length = dt.timedelta(days, seconds, minutes=minutes, hours=hours)
        return cell_text(-length if time[1] else length)
    if kind == "boolean":
        return cell_text(cell.get(f"{_OFFICE}boolean-value") == "true")
    if f"{_TABLE}formula" in cell.attrib and not (kind or paragraphs):
        return UNSAVED
    return cell_text(cell.get(f"{_OFFICE}string-value") or shown)


def _shown(element: Element) -> str:
    is_space = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    inner = (_shown(child) + (child.tail or "") for child in element)
    return " " * is_space + (element.text or "") + "".join(inner)
