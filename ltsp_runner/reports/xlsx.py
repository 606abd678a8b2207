"""Writes sheets of values as an `.xlsx` file, in which text stays text and each sheet prints well.

It writes the SpreadsheetML of ECMA-376 itself, since openpyxl takes ten times as long over a plan's
50,000 cells, and a run has to wait for them.
"""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from html import escape
from string import ascii_uppercase
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_COLUMNS = [first + last for first in ("", *ascii_uppercase) for last in ascii_uppercase]
_DAY_ZERO = date(1899, 12, 30)
_MOST_LETTERS, _MOST_HEIGHT = 32_767, 409  # Excel's limits for a cell, and for a row in points

# Excel reads `_x0041_` as "A", unless the underscore is itself written in that way.
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Style(NamedTuple):
    number_format: str = "General"
    side: str = "general"  # or left, center or right
    wraps: bool = False
    at_top: bool = False
    size: int = 11
    bold: bool = False
    is_header: bool = False  # white letters on dark blue
    is_quoted: bool = False  # it stays text when someone edits the cell


Cell = tuple[Any, Style]  # the value is a number, a date, a text or None


@dataclass
class Sheet:
    """A worksheet, whose first row is frozen. Rows are numbered from 1."""

    title: str
    widths: Sequence[float]  # of the columns, in letters
    is_table: bool  # the first row then has filters, and is printed on every page
    rows: list[Sequence[Cell | None]] = field(default_factory=list)
    heights: dict[int, int] = field(default_factory=dict)  # of some rows, in points
    merged: list[int] = field(default_factory=list)  # the rows that are one cell

    @property
    def last_column(self) -> str:
        return _COLUMNS[len(self.widths) - 1]


def workbook_bytes(sheets: Sequence[Sheet], page_header: str) -> bytes:
    """Return the file's content. Each printed page has its sheet's title and `page_header`."""
    styles = {Style(): 0}

    @cache  # most values come many times
    def cell_xml(value: Any, style: Style) -> str:
        """Return all of a cell's element that follows its address."""
        kind, content = "n", ""
        if isinstance(value, str):
            style = style._replace(is_quoted=value.startswith(tuple("=+-@#")))
            text = _LOOKS_ESCAPED.sub("_x005F_", _NOT_XML.sub("\ufffd", value))[:_MOST_LETTERS]
            kind, content = "inlineStr", f'<is><t xml:space="preserve">{escape(text)}</t></is>'
        elif value is not None:
            number = (value - _DAY_ZERO).days if isinstance(value, date) else value
            content = f"<v>{number:.16g}</v>"
        return f's="{styles.setdefault(style, len(styles))}" t="{kind}">{content}</c>'

    def rows_xml(sheet: Sheet) -> Iterator[str]:
        for number, row in enumerate(sheet.rows, 1):
            height = min(sheet.heights.get(number, 0), _MOST_HEIGHT)
            yield f'<row r="{number}"' + (f' ht="{height}" customHeight="1">' if height else ">")
            for column, cell in zip(_COLUMNS, row, strict=False):
                if cell:
                    yield f'<c r="{column}{number}" {cell_xml(*cell)}'
            yield "</row>"

    # By path under `xl/`: the kind of each part, and its content. The styles are known last.
    parts = {
        f"worksheets/sheet{number}.xml": (
            "worksheet",
            _sheet_xml(sheet, "".join(rows_xml(sheet)), page_header),
        )
        for number, sheet in enumerate(sheets, 1)
    }
    parts["styles.xml"] = "styles", _styles_xml(list(styles))
    return _package(_workbook_xml(sheets), parts)


def _sheet_xml(sheet: Sheet, rows: str, page_header: str) -> str:
    last, is_table = sheet.last_column, int(sheet.is_table)
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width:.16g}" customWidth="1"/>'
        for number, width in enumerate(sheet.widths, 1)
    )
    filters = f'<autoFilter ref="A1:{last}{len(sheet.rows)}"/>' * is_table
    merged = "".join(f'<mergeCell ref="A{row}:{last}{row}"/>' for row in sheet.merged)
    merged = merged and f'<mergeCells count="{len(sheet.merged)}">{merged}</mergeCells>'
    orientation = "landscape" if is_table and sum(sheet.widths) > 95 else "portrait"
    header = escape(_NOT_XML.sub("", page_header)[:80].replace("&", "&&"))
    # Excel needs the elements in this order.
    return f"""<worksheet {_MAIN}>
<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
<sheetViews><sheetView showGridLines="{is_table}" workbookViewId="0">
<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>
<selection pane="bottomLeft" activeCell="A1" sqref="A1"/>
</sheetView></sheetViews>
<sheetFormatPr baseColWidth="8" defaultRowHeight="15"/>
<cols>{columns}</cols>
<sheetData>{rows}</sheetData>
{filters}{merged}
<printOptions gridLines="{is_table}"/>
<pageMargins left="0.5" right="0.5" top="0.8" bottom="0.8" header="0.5" footer="0.5"/>
<pageSetup orientation="{orientation}" fitToHeight="0"/>
<headerFooter>
<oddHeader>&amp;L&amp;A&amp;R{header}</oddHeader><oddFooter>&amp;CPage &amp;P of &amp;N</oddFooter>
</headerFooter>
</worksheet>"""


def _styles_xml(styles: Sequence[Style]) -> str:
    # The numbers under 164 are those of Excel's own formats, of which General is 0.
    own = sorted({style.number_format for style in styles} - {"General"})
    numbers = {code: number for number, code in enumerate(own, 164)}
    formats = "".join(f'<numFmt numFmtId="{numbers[c]}" formatCode="{escape(c)}"/>' for c in own)
    fonts = cells = ""
    for number, style in enumerate(styles):
        bold, colour = "<b/>" * style.bold, '<color rgb="FFFFFFFF"/>' * style.is_header
        fonts += f'<font>{bold}<sz val="{style.size}"/>{colour}<name val="Calibri"/></font>'
        cells += (
            f'<xf numFmtId="{numbers.get(style.number_format, 0)}" fontId="{number}" xfId="0"'
            f' fillId="{2 * style.is_header}" borderId="0" quotePrefix="{style.is_quoted:d}"'
            ' applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">'
            f'<alignment horizontal="{style.side}" vertical="{"top" if style.at_top else "bottom"}"'
            f' wrapText="{style.wraps:d}"/></xf>'
        )
    # Excel reserves the first two fills.
    return f"""<styleSheet {_MAIN}>
<numFmts count="{len(own)}">{formats}</numFmts>
<fonts count="{len(styles)}">{fonts}</fonts>
<fills count="3">
<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FF1F3A4D"/></patternFill></fill>
</fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="{len(styles)}">{cells}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def _workbook_xml(sheets: Sequence[Sheet]) -> str:
    listed = names = ""
    for index, sheet in enumerate(sheets):
        listed += f'<sheet name="{escape(sheet.title)}" sheetId="{index + 1}" r:id="rId{index}"/>'
        if sheet.is_table:
            title = escape(sheet.title.replace("'", "''"))
            names += (
                f'<definedName name="_xlnm._FilterDatabase" localSheetId="{index}" hidden="1">'
                f"'{title}'!$A$1:${sheet.last_column}${len(sheet.rows)}</definedName>"
                f'<definedName name="_xlnm.Print_Titles" localSheetId="{index}">'
                f"'{title}'!$1:$1</definedName>"
            )
    return f"""<workbook {_MAIN} xmlns:r="{_RELATIONSHIPS}">
<bookViews><workbookView/></bookViews>
<sheets>{listed}</sheets>
<definedNames>{names}</definedNames>
</workbook>"""


def _package(workbook: str, parts: dict[str, tuple[str, str]]) -> bytes:
    """Zip the workbook and its parts, with the lists that say what each of them is."""
    kinds = {path: kind for path, (kind, _) in parts.items()}
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_CONTENT_TYPE}.{kind}+xml"/>'
        for path, kind in {"workbook.xml": "sheet.main", **kinds}.items()
    )
    files = {
        "[Content_Types].xml": f"""<Types xmlns="{_SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
{types}</Types>""",
        "_rels/.rels": _relationships_xml({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": workbook,
        "xl/_rels/workbook.xml.rels": _relationships_xml(kinds),
        **{f"xl/{path}": xml for path, (_, xml) in parts.items()},
    }
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for path, xml in files.items():
            archive.writestr(path, xml)
    return content.getvalue()


def _relationships_xml(kinds: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{index}" Type="{_RELATIONSHIPS}/{kind}" Target="{path}"/>'
        for index, (path, kind) in enumerate(kinds.items())
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
