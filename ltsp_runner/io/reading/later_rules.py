"""Opening a week whose spare columns or sheets have names that a later release gave to rules."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schema import Layout, column_named, required_columns
from ltsp_runner.io.reading.sheets import Sheet
from ltsp_runner.io.reading.tables import BLANKS, header_row, look_alike
from ltsp_runner.io.reading.words import LATEST_WORDS, known_since
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import quoted


class Spare(NamedTuple):
    """A column or a table that an earlier release passed over."""

    name: str  # of its file or sheet
    position: int | None  # of the column, or None for the whole table
    since: int  # the first format that reads it
    title: str  # for messages
    source: str = ""
    column: str = ""  # the rule's column that its header stands for
    filled: int = 0  # how many of its cells are not empty


def spare_columns(name: str, sheet: Sheet, layout: Layout) -> Iterator[Spare]:
    top = header_row(sheet, layout)
    header = sheet.lines[top][:100]
    named = [column_named(text, layout) for text in header]
    first_names = {
        c for c, text in zip(named, header, strict=True) if known_since(text, layout) < 2
    }
    is_english = first_names.issuperset(required_columns(layout))
    for index, (text, column) in enumerate(zip(header, named, strict=True)):
        since = known_since(text, layout) if column else 1
        if not is_english and since < LATEST_WORDS:
            since = 1  # no release has read such a table without its translations
        column = column or look_alike(text, layout.keys() - set(named))
        if column and not layout[column].required and max(since, layout[column].since) > 1:
            lines = (line for number, line in sheet.lines.items() if number > top)
            filled = sum(cell not in BLANKS for line in lines for cell in line[index : index + 1])
            title = f"The column {quoted(text)} in {sheet.source}"
            since = max(since, layout[column].since)
            yield Spare(name, index, since, title, sheet.source, column, filled)


def without(spares: Collection[Spare], name: str, sheet: Sheet, layout: Layout) -> Sheet:
    """Return the sheet with each of these spare columns headed "note", so that none is read."""
    indexes = {spare.position for spare in spares if spare.name == name}
    if not indexes:
        return sheet
    header = sheet.lines[header_row(sheet, layout)]
    noted = ["note" if index in indexes else text for index, text in enumerate(header)]
    return replace(sheet, lines={n: noted if x == header else x for n, x in sheet.lines.items()})


def read_without_misfits(
    read: Callable[[Collection[Spare]], Week],
    spares: Sequence[Spare],
    problems: Problems,
    least_format: int,
) -> Week | None:
    """Read the week again without the spares that do not fit, and warn of each, or return None.

    `least_format` is the earliest that the week could be from. A rule that this format has is left
    out only if none of its cells fit, since one bad cell among good ones is then a slip.
    """
    faulty = [
        spare
        for spare in spares
        if (faults := problems.count(spare.source, spare.column))
        and (spare.since > least_format or faults >= spare.filled)
    ]
    later = [spare for spare in spares if spare.since > least_format or spare in faulty]
    for left_out in filter(None, (faulty, later) if faulty != later else (faulty,)):
        with suppress(InputError):
            return _with_all_that_fit(read, left_out)
    return None


def _with_all_that_fit(read: Callable[[Collection[Spare]], Week], spares: Sequence[Spare]) -> Week:
    week, left_out, warnings = read(spares), set(spares), []
    for spare in spares:
        try:
            week = read(left_out - {spare})
            left_out.remove(spare)
        except InputError as error:
            own = (problem for problem in error.problems if problem.startswith(spare.source))
            first = next(own, error.problems[0])
            warnings.append(f"{spare.title} is NOT USED, since it does not fit its rule. {first}")
    return replace(week, warnings=(*warnings, *week.warnings))
