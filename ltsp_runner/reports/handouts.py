"""The files that are sent out: one for each haulier and one for each mill."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from ltsp_runner.problem.schedule import grouped
from ltsp_runner.reports import HANDOUTS, tables
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.issuing import RunSheet
from ltsp_runner.reports.page import plans_template
from ltsp_runner.reports.pay import lacks_km, terms

_LONGEST = 60  # bytes of a name, which leaves room for the folders in Windows' 260 letters
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # devices, in Windows


def render_handouts(figures: Figures) -> dict[str, bytes]:
    """Return each file's content by its path in the plan's folder."""
    week, template, pages = figures.week, plans_template("handout.html", figures), {}
    weeks = _drivers_weeks(figures)
    for haulier, name in file_names(weeks).items():
        lines = figures.statements.get(haulier, [])
        trucks = (truck for truck, fleet in week.trucks.items() if fleet.paid_to == haulier)
        pages[f"{HANDOUTS}/hauliers/{name}.html"] = template.render(
            title=haulier,
            sheets=[sheet for days in weeks[haulier] for sheet in days],
            weeks=weeks[haulier],
            lines=lines,
            statement=tables.statement(figures, lines).columns,
            terms=grouped(trucks, lambda truck: terms(week, week.trucks[truck])),
            lacks_km=any(lacks_km(week, line) for line in lines),
        )
    sheets = grouped(figures.sheets, lambda sheet: (sheet.is_loader, sheet.name))
    unloadings = grouped(figures.unloadings, lambda row: row.origin)
    for mill, name in file_names(mill.name for mill in week.mills).items():
        pages[f"{HANDOUTS}/mills/{name}.html"] = template.render(
            title=mill, sheets=sheets[True, mill], unloadings=unloadings[mill]
        )
    return {path: page.encode() for path, page in pages.items()}


def _drivers_weeks(figures: Figures) -> dict[str, list[dict[RunSheet, object]]]:
    """Return, by haulier, each driver's work on each day of the week.

    A driver whose truck has been taken out of the week is still told that the work is gone.
    """
    week, weeks = figures.week, defaultdict[str, list[dict[RunSheet, object]]](list)
    drivers = [(truck, n + 1) for truck, fleet in week.trucks.items() for n in range(fleet.shifts)]
    drivers += ((sheet.name, sheet.number) for sheet in figures.sheets if not sheet.is_loader)
    named = {fleet.name: fleet for fleet in week.fleets}
    for truck, shift in dict.fromkeys(drivers):
        name = truck.rpartition("-")[0]
        fleet = week.trucks.get(truck) or named.get(name)
        days = (RunSheet(day, False, truck, shift) for day in week.days)
        weeks[fleet.paid_to if fleet else name].append(
            {sheet: figures.sheets.get(sheet) for sheet in days}
        )
    return weeks


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Return a file's name for each, that any system takes and none mistakes for another's."""
    found, taken = {}, set()
    for name in names:
        letters = unicodedata.normalize("NFKC", name)
        kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters)
        stem = "-".join(kept.encode()[:_LONGEST].decode(errors="ignore").split()) or "unnamed"
        stem += "_" * bool(_RESERVED.fullmatch(stem))
        numbered = (stem + f"_{number}" * (number > 1) for number in count(1))
        found[name] = next(one for one in numbered if one.upper().casefold() not in taken)
        taken.add(found[name].upper().casefold())
    return found
