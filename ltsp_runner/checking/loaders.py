"""Gives each loading and unloading its loader, and holds forests to their hours of loading."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import LoaderShift, Violation
from ltsp_runner.problem.week import Forest, Site, Week, clock


def assign_loaders(
    week: Week, services: Iterable[Activity]
) -> tuple[list[LoaderShift], list[Violation]]:
    """Each loader's day, and the broken rules, from the loadings and unloadings in time order."""
    violations: list[Violation] = []
    served: dict[tuple[int, str], list[Activity]] = defaultdict(list)
    for row in services:
        if row.activity == "unload" or not week.trucks[row.truck].self_loading:
            served[row.day, row.origin].append(row)
    shifts = []
    for day in week.days:
        for site in week.sites.values():
            if not (rows := served[day, site.name]):
                continue
            minutes = week.service_minutes(site)
            by_loader, clashes = _share_out(site, rows)
            violations += clashes
            if isinstance(site, Forest):
                violations += _loading_hours(site, rows, minutes, day in week.upset_days)
            shifts += [
                LoaderShift(
                    day=day,
                    site=site.name,
                    loader=loader,
                    rows=tuple(sorted(work, key=lambda row: row.start)),
                    working_minutes=len(work) * minutes,
                )
                for loader, work in by_loader.items()
                if work
            ]
    return shifts, violations


def _share_out(
    site: Site, rows: Sequence[Activity]
) -> tuple[dict[int, list[Activity]], list[Violation]]:
    """Rows that name their loader get it. Each of the others gets the lowest that is free."""
    work: dict[int, list[Activity]] = {loader: [] for loader in range(1, site.loaders + 1)}
    violations = []
    for row in sorted(rows, key=lambda row: row.loader is None):
        if row.loader is not None and row.loader not in work:
            message = f"{site.name} has no loader {row.loader}: it has {site.loaders}"
            violations.append(Violation.at(row, "loaders", message))
            continue
        busy = []
        for loader in work if row.loader is None else [row.loader]:
            clash = next((o for o in work[loader] if o.start < row.end and row.start < o.end), None)
            if clash is None:
                work[loader].append(row)
                break
            who = "the loader" if site.loaders == 1 else f"loader {loader}"
            busy.append(f"{who} serves {clash.truck} until {clock(clash.end)}")
        else:
            violations.append(Violation.at(row, "loaders", f"at {site.name}, {' and '.join(busy)}"))
    return work, violations


def _loading_hours(
    forest: Forest, rows: Sequence[Activity], minutes: int, upset: bool
) -> Iterator[Violation]:
    total = len(rows) * minutes
    fact = f"{forest.name} loads for {total} minutes that day"
    if total < round(forest.min_hours * 60, 6) and not upset:
        message = f"{fact}, under its least of {forest.min_hours:g} hours"
        yield Violation.at(rows[-1], "loader_hours", message)
    if forest.max_hours is not None:
        most = forest.max_hours * forest.loaders
        if total > round(most * 60, 6):
            yield Violation.at(rows[-1], "loader_hours", f"{fact}, over its most of {most:g} hours")
