"""A file's bytes as text, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from ltsp_runner.errors import InputError
from ltsp_runner.reading.problems import Problems
from ltsp_runner.reading.sheets import file_bytes
from ltsp_runner.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages, and UTF-8 mixed in, look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"\ufffd|[À-ÿ]{4}|[ÂÃ][\xa0-\xbf]|[a-z][ŠŽŒŸ]|[a-zA-Z][\u201a„†‡\u02c6‰ƒ¤¢¡£¥¹³¿][a-z]"
)


def file_text(path: Path, problems: Problems, encoding: str | None = None) -> str:
    """The file's text. `encoding` is for a file that is neither UTF-8 nor UTF-16."""
    content = file_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a workbook under another name. Save it as CSV.")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if marked is None and content.count(0) > len(content) // 8:
        marked = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeError:
        if marked or encoding:
            text = _decode(path, content, marked or encoding or "")
        else:
            text = _western(path, content)
            problems.assume("Read as Windows-1252, not being UTF-8: {}.", path.name)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as CSV UTF-8.")
    return text.removesuffix("\x1a")


def parse_encoding(text: str) -> str:
    try:
        b"a".decode(text, errors="ignore")
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(text)} is not a known encoding, such as cp1250.") from None
    return text


def _decode(path: Path, content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError:
        raise InputError(f"{path}: this is not valid {encoding}. Save it as CSV UTF-8.") from None


def _western(path: Path, content: bytes) -> str:
    text = content.decode("cp1252", errors="replace")
    if odd := _NOT_WESTERN.search(text):
        line = len(text[: odd.end()].splitlines())
        raise InputError(
            f"{path}, row {line}: {quoted(text.splitlines()[line - 1])} is neither UTF-8 nor "
            'Western European text. Save the file as CSV UTF-8, or give the setting "encoding", '
            "such as cp1250, cp850 or mac-roman."
        )
    return text
