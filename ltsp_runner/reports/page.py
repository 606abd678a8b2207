"""`report.html`: one file that holds everything and fetches nothing."""

from functools import partial
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ltsp_runner import wording
from ltsp_runner.reports import EDITED, REPLANNED, flows, gantt
from ltsp_runner.reports.handouts import handouts
from ltsp_runner.reports.progress import draw_progress
from ltsp_runner.reports.summary import Figure, Summary
from ltsp_runner.reports.tables import Tables
from ltsp_runner.week import Week, clock
from ltsp_runner.wording import counted


def render_page(tables: Tables, summary: Summary) -> str:
    plan, week, keys = tables.plan, tables.week, gantt.Keys(tables.week)
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "clock": clock,
        "counted": counted,
        "duration": wording.duration,
        "number": "{:,.0f}".format,
        "percent": "{:.1%}".format,
        "money": partial(wording.money, week),
        "day_title": partial(wording.day_title, week),
        "day_heading": partial(wording.day_heading, week),
        "shown": partial(_shown, week),
    }
    return templates.get_template("report.html").render(
        plan=plan,
        week=week,
        edited=plan.method == EDITED,
        replanned=plan.method == REPLANNED,
        summary=summary,
        keys=keys,
        activities=wording.ACTIVITIES,
        days=tables.days.to_dict("records"),
        has_km=tables.has_km,
        long_days=tables.drivers[tables.drivers["long"]].to_dict("records"),
        hours=gantt.hours_shown(tables),
        letters=gantt.name_letters(week),
        charts=gantt.charts(tables, keys),
        drawing=flows.draw_flows(week, tables.flows),
        drawing_width=flows.WIDTH,
        hauls=tables.loads_by_day.to_dict("records"),
        mills=_mills(tables),
        progress=draw_progress(plan.history, plan.seconds),
        handouts=list(handouts(tables, keys)),
        style=_inline("report.css"),
        script=_inline("report.js"),
    )


def _inline(name: str) -> Markup:
    return Markup(files(__package__).joinpath("templates", name).read_text(encoding="utf-8"))


def _shown(week: Week, figure: Figure) -> str:
    if figure.unit == "money":
        return wording.money(week, figure.value)
    return format(figure.value, ".1%" if figure.unit == "share" else ",.0f")


def _mills(tables: Tables) -> dict[str, dict[str, list[Any]]]:
    """The rows of the stocks table, by mill and product."""
    mills: dict[str, dict[str, list[Any]]] = {}
    for row in tables.stocks.to_dict("records"):
        mills.setdefault(row["mill"], {}).setdefault(row["product"], []).append(row)
    return mills
