"""Renders the templates: `report.html`, which fetches nothing, and a sweep's chart."""

from collections.abc import Iterable
from functools import cache, partial
from itertools import pairwise
from operator import attrgetter

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from jinja2.filters import FILTERS

from ltsp_runner.checking.quantities import carried
from ltsp_runner.problem import wording
from ltsp_runner.problem.plan import gap_is_known
from ltsp_runner.problem.schedule import Activity, grouped
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.week import MIDNIGHT, Week
from ltsp_runner.reports import charts, tables
from ltsp_runner.reports.figures import LONG_DAY_HOURS, Figures, activity_name, rows_with_km
from ltsp_runner.reports.issuing import RunSheet, driver_name
from ltsp_runner.reports.pay import totals
from ltsp_runner.reports.summary import Summary, shown


def render_page(figures: Figures) -> str:
    """Return the text of `report.html`."""
    week = figures.week
    between = grouped(figures.unloadings, lambda row: (figures.other_end[row], row.origin))
    flows = {ends: carried(week, rows) for ends, rows in between.items()}
    return plans_template("report.html", figures).render(
        summary=Summary(figures),
        tables=tables,
        gap_is_known=gap_is_known,
        # A short token for each truck and site, so that no user's text ends up in a selector.
        truck_key={name: f"t{number}" for name, number in figures.truck_rank.items()},
        site_key={name: f"s{number}" for name, number in figures.rank.items()},
        letters=_name_letters(week),
        has_map_data=any(road.map_minutes is not None for road in week.roads.values()),
        drawing=charts.draw_flows(week, flows),
    )


def plans_template(name: str, figures: Figures) -> Template:
    """Return a template for one of a plan's pages, with what the macros of `sheets.html` need."""
    week = figures.week

    def by_time(sheets: Iterable[RunSheet]) -> list[tuple[str, list[RunSheet]]]:
        return sorted(grouped(sheets, figures.revised.__getitem__).items(), reverse=True)

    return template_of(
        name,
        week,
        plan=figures.plan,
        figures=figures,
        activities=wording.ACTIVITIES,
        long_day_hours=LONG_DAY_HOURS,
        midnight=MIDNIGHT,
        forests=figures.forests,
        calendars=any(site.openings for site in week.sites.values()),
        open_hours=partial(_open_hours, week),
        closing=partial(_closing, week),
        instructions=partial(_instructions, week),
        driver_name=partial(driver_name, week),
        by_time=by_time,
    )


def template_of(name: str, week: Week, **values: object) -> Template:
    """Return a template, which escapes every text that it is filled with.

    Loops over the schedule's rows switch that off for speed, and escape each name with `|e`.
    """
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # optimising takes longer than it saves in one rendering
    )
    templates.filters |= {
        "by": lambda items, *names: grouped(items, attrgetter(*names)),
        "clock": cache(wording.wall_clock),
        "counted": wording.counted,
        "duration": cache(wording.duration),
        "e": cache(lambda text: str(FILTERS["e"](text))),
        "figure": wording.figure,
        "quantity": cache(partial(wording.quantity, week)),
        "with_km": partial(rows_with_km, week),
        "activity_name": activity_name,
        "carried": partial(carried, week),
        "totals": totals,
        "number": "{:,.0f}".format,
        "percent": "{:.1%}".format,
        "money": partial(wording.money, week),
        "shown": cache(partial(shown, week)),
        "day_title": partial(wording.day_title, week),
        "day_heading": partial(wording.day_heading, week),
    }
    return templates.get_template(name, globals={"week": week, "charts": charts, **values})


def _instructions(week: Week, driver: DriverShift) -> list[tuple[Activity, float | None, bool]]:
    """Return the rows that take time, move the truck or move a load, for a driver's page.

    Each has its km, and whether it ends where an empty truck only passes through.
    """
    rows = [
        (r, km)
        for r, km in rows_with_km(week, driver.rows)
        if r.start < r.end or r.origin != r.destination or r.activity in ("load", "unload")
    ]
    legs = pairwise(row for row, _ in rows)
    passing = [a.activity == b.activity == "empty" and a.end == b.start for a, b in legs]
    return [(*row, passes) for row, passes in zip(rows, [*passing, False], strict=False)]


def _open_hours(week: Week, site: str, day: int) -> list[tuple[int, int]]:
    """Return the site's time windows, as far as they lie in the working day."""
    first, last = week.settings.day_starts, week.settings.day_ends
    windows = week.open_hours(week.sites[site], day)
    return [(max(a, first), min(b, last)) for a, b in windows if a < last and b > first]


def _closing(week: Week, unloading: Activity) -> int | None:
    """Return when the mill next closes, or None if it stays open to the working day's end."""
    windows = week.open_hours(week.sites[unloading.origin], unloading.day)
    closes = next(closes for _, closes in windows if closes >= unloading.end)
    return None if closes >= week.day_over and closes % MIDNIGHT == 0 else closes


def _name_letters(week: Week) -> tuple[int, int]:
    """Return how many letters of groups' names, and of lanes' names, the Gantt chart shows."""
    sites = (len(name) + 10 * (site.loaders > 1) for name, site in week.sites.items())
    lanes = max((*sites, *(len(truck) + 2 for truck in week.trucks)), default=0)
    return min(max(map(len, ("Forests", *week.bases))), 16), min(max(lanes, 9), 26)
