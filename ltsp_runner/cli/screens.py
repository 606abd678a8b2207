"""What the commands print: their tables, and the sentences around them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from ltsp_runner.analysis.delays import Variation
from ltsp_runner.checking import Verdict
from ltsp_runner.checking.advice import advice
from ltsp_runner.problem.instance import Limit
from ltsp_runner.problem.plan import Edit, Plan, gap_is_known
from ltsp_runner.problem.schedule import Cost, Shortfall, grouped
from ltsp_runner.problem.week import Week, clock
from ltsp_runner.problem.wording import counted, figure, money, quantity, unit_symbol
from ltsp_runner.reports import EDITED, HANDOUTS, PAGE, WORKBOOK
from ltsp_runner.reports.figures import Figures, Work, summed
from ltsp_runner.reports.summary import (
    amounts,
    broken_rules,
    edits_in_words,
    efficiency,
    headline,
    hours_applied,
    rounding_in_words,
    short_by,
    shown,
    week_bound_in_words,
)

if TYPE_CHECKING:  # these load numpy, which `--help` must not wait for
    from ltsp_runner.analysis.simulation import Risk, Simulation
    from ltsp_runner.analysis.sweep import Outcome

_ALIKE_SHOWN = 3
_SHORTFALLS_SHOWN = 5
_TIGHT_SHOWN = 3
_COST_PARTS = ("loaded", "empty", "waiting", "loader idle")
_MISSES: dict[Limit, str] = {
    "mill": "loads that miss a mill's closing",
    "forest": "loads that miss a forest's closing",
    "driver": "drivers over their hours",
}


def say(*lines: str) -> None:
    """Print each line as plain text, in which nothing is taken for markup."""
    for line in lines:
        typer.echo(line)


def table(*rows: Sequence[object], text_columns: int = 1) -> str:
    """Return the rows in columns, of which the first few are aligned left. A row may be short.

    A line is never wrapped or cut to fit a console, so a script can read every figure.
    """
    cells = [[f"{c:,.0f}" if isinstance(c, int | float) else str(c) for c in row] for row in rows]
    widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
    specs = [f"{'<' if n < text_columns else '>'}{width}" for n, width in enumerate(widths)]
    return "\n".join("  ".join(map(format, row, specs)) for row in cells)


def _parts(cost: Cost) -> tuple[float, ...]:
    return (*astuple(cost), cost.total)


def _cost_table(week: Week, *costs: tuple[str, Cost]) -> str:
    """Return a table with a row for each named cost, to the cent."""
    rows = ((name, *(f"{amount:,.2f}" for amount in _parts(cost))) for name, cost in costs)
    return table((f"cost in {week.settings.currency}", *_COST_PARTS, "total"), *rows)


def indented(lines: Iterable[object]) -> Iterator[str]:
    return (f"  {line}" for line in lines)


def _hauled(work: Work) -> str:
    """Return what is delivered: `12 loads`, or `420 t in 12 loads`."""
    amount = f"{quantity(work.week, work.delivered)} in " * work.week.weighed
    return amount + counted(work.loads, "load")


def print_warnings(warnings: Sequence[str]) -> None:
    """Print where the week may have been misread, set apart so that it is not missed."""
    for number, sentence in enumerate(warnings):
        typer.secho("\n" * (not number) + "WARNING:", fg="red", bold=True, nl=False)
        typer.echo(f" {sentence}")


def print_not_carried_over(plan: Plan) -> None:
    """Print the shortfall, which `ltsp next` does not add to the new orders."""
    if plan.shortfall:
        short = short_by(plan.week, plan.shortfall)
        say(f"The plan was {short} short. That is in notes-shortfall, and NOT in the new orders:")
    for miss in plan.shortfall:
        say(f"  {_order(plan.week, miss)}: {quantity(plan.week, miss.quantity)}")


def _order(week: Week, miss: Shortfall) -> str:
    return f"{miss.mill}, {miss.product}, {week.day_name(miss.day) if miss.day else 'the week'}"


def print_edits(edits: Sequence[Edit], most_tight: int | None = None) -> None:
    if edits:
        say("", "Edits to the models:", *indented(edits_in_words(edits, most_tight)))


def size_of(week: Week) -> str:
    sizes = (
        quantity(week, summed(week.demand.values())) + " over " + counted(len(week.days), "day"),
        counted(len(week.forests), "forest"),
        counted(len(week.mills), "mill"),
        counted(len(week.trucks), "truck") + " at " + counted(len(week.bases), "base"),
    )
    return ", ".join(sizes)


def print_intro(heading: str, week: Week) -> None:
    """Print the start of a command that solves, with what was assumed in reading the week."""
    say(heading, *indented(week.assumptions))
    print_warnings(week.warnings)


def print_summary(plan: Plan, out: Path, seconds: float) -> None:
    """Print the end of `ltsp run`: costs by day, the gaps, the shortfall, and where the plan is."""
    week, figures = plan.week, Figures(plan)

    def row(name: str, work: Work, cost: Cost, *gap: str) -> Sequence[object]:
        amount = [figure(work.delivered)] * week.weighed
        return name, work.loads, *amount, work.trucks, *_parts(cost), *gap

    unit, total = [unit_symbol(week.unit)] * week.weighed, f"total {week.settings.currency}"
    rows: list[Sequence[object]] = [
        ("", "loads", *unit, "trucks", *_COST_PARTS, total, "day's gap")
    ]
    for day in plan.days:
        gap = f"{day.gap:.1%}" if gap_is_known(plan, day) else "-"
        rows.append(row(week.day_name(day.day), figures.days[day.day], day.cost, gap))
    fleet = f"{figures.trucks} of {counted(len(week.trucks), 'truck')}"
    say("", table(*rows, row("week", figures, plan.cost)), "")
    say(f"Total {money(week, plan.cost.total)}, with {fleet}.")
    say(*_beside_the_total(figures), hours_applied(week))
    if plan.objective_changed:
        say(f"The edited objective comes to {plan.objective:,.0f}.")
    lead = [f"Week's gap {plan.week_gap:.1%}."] if plan.week_bound else []
    say(*(" ".join([*lead, sentence]) for sentence in week_bound_in_words(plan)))
    if plan.schedule and gap_is_known(plan):
        without = f" ({plan.gap_without_loaded:.1%} without loaded driving)"
        say(
            f"Days' gap {plan.gap:.1%}{' in its terms' if plan.objective_changed else without},"
            f" for these days' loads in {plan.days[0].step_minutes}-minute steps."
        )
    say(*_shortfall(plan), *plan.notes)
    _print_ending(figures, out, seconds)


def _beside_the_total(figures: Figures) -> Iterator[str]:
    """Yield the daily costs, the pay, and any tonnes or m3 with what they cost."""
    week, verdict = figures.week, figures.verdict
    for whose, cost in _daily_costs(verdict):
        yield f"{whose} daily costs come to {money(week, cost)} more."
    if figures.owed is not None:
        yield f"The hauliers' pay, which stands beside the total, is {money(week, figures.owed)}."
    if totals := amounts(week, figures.unloadings):
        metrics = efficiency(figures, totals)
        said = (f"{it.label}: {shown(week, it.value, it.form)}." for it in metrics)
        yield " ".join((str(totals), *said))


def _daily_costs(verdict: Verdict) -> list[tuple[str, float]]:
    costs = ("Forests'", verdict.forest_cost), ("Trucks'", verdict.truck_cost)
    return [(whose, cost) for whose, cost in costs if cost]


def _warnings(verdict: Verdict) -> Iterator[str]:
    return (f"Warning: {sentence}" for sentence in verdict.warnings)


def _with_fewer_alike(warnings: Iterable[str]) -> Iterator[str]:
    """Yield only the first few of the warnings that end in one rule's name."""
    for rule, alike in grouped(warnings, lambda said: said.rpartition(" [")[2]).items():
        yield from alike[:_ALIKE_SHOWN]
        if more := len(alike[_ALIKE_SHOWN:]):
            yield f"  The report lists {more} more of [{rule}."


def print_replanned(old: Plan, plan: Plan, out: Path, seconds: float) -> None:
    """Print the end of `ltsp replan`: what changed, and the new totals beside the old."""
    (event, *changes), week, figures = plan.notes, plan.week, Figures(plan)
    totals = (
        f"The week now delivers {_hauled(figures)} for {money(week, plan.cost.total)}."
        f" The old plan had {_hauled(Figures(old))} for {money(week, old.cost.total)}."
    )
    say(event, *indented(changes), "", totals, *_beside_the_total(figures), *_shortfall(plan))
    _print_ending(figures, out, seconds)


def _print_ending(figures: Figures, out: Path, seconds: float) -> None:
    """Print the plan's warnings, a modeller's edits, and where its files are."""
    plan = figures.plan
    say(*_with_fewer_alike(_warnings(figures.verdict)), *advice(plan.week, figures.verdict))
    print_edits(plan.edits, _TIGHT_SHOWN)
    stopped = "Interrupted. The best plan so far" if plan.status == "interrupted" else "The plan"
    say("", f"{stopped} took {seconds:.0f} s, passed the checker, and is in {out}:")
    say("  report.html, plan.xlsx, handouts/, loads.csv, schedule.csv, plan.json, input/ and dat/")
    say(*_changed_sheets(plan))
    print_warnings(plan.week.warnings)


def _changed_sheets(plan: Plan) -> Iterator[str]:
    if plan.revised:
        yield f"report.html lists the sheets that have changed since the issue of {plan.replaces}."


def _shortfall(plan: Plan) -> Iterator[str]:
    """Yield the first few shortfalls, with a remedy that several share said once."""
    from ltsp_runner.analysis.shortfall.findings import order_fewer

    week = plan.week
    yield f"Shortfall: {short_by(week, plan.shortfall)}." if plan.shortfall else headline(week, ())

    def shared_remedy(short: Shortfall) -> object:
        is_its_own = short.remedy in ("", order_fewer(week, short.quantity))
        return short if is_its_own else (short.remedy, short.changes)

    sharing = grouped(plan.shortfall[:_SHORTFALLS_SHOWN], shared_remedy)
    for first, *others in sharing.values():
        if others:
            yield from (f"  {short.reason}" for short in (first, *others))
            yield f"    For these {1 + len(others)} together: {first.remedy}"
        else:
            yield f"  {first.reason} {first.remedy}".rstrip()
    if more := len(plan.shortfall[_SHORTFALLS_SHOWN:]):
        yield f"  The report lists the other {more}."
    yield from rounding_in_words(week)


def print_verdict(week: Week, verdict: Verdict, broken: Sequence[object]) -> None:
    """Print what `ltsp check` found: costs by day, unmet demand, warnings and broken rules."""
    say(*(f"Assumed: {sentence}" for sentence in week.assumptions))
    days = ((week.day_name(day), cost) for day, cost in verdict.day_costs.items())
    say(_cost_table(week, *days, ("week", verdict.cost)))
    for whose, cost in _daily_costs(verdict):
        say(f"{whose} daily costs, beside the total: {cost:,.2f}")
    if totals := amounts(week, [row for driver in verdict.driver_shifts for row in driver.rows]):
        say(str(totals))
    short = verdict.shortfall
    say("", f"Shortfall: {short_by(week, short)}" if short else headline(week, ()))
    for miss in short:
        size = quantity(week, miss.quantity) if week.weighed else miss.loads
        say(f"  {_order(week, miss)}: {size}")
    say(*rounding_in_words(week), *_warnings(verdict))
    say(f"Broken rules: {len(broken)}" if broken else "No rule is broken.", *indented(broken))
    print_warnings(week.warnings)


def print_reported(plan: Plan, folder: Path, kept: Path | None) -> None:
    """Print what `ltsp report` wrote, with the new price of a plan that was edited."""
    week, figures = plan.week, Figures(plan)
    say(*broken_rules(figures))
    if plan.method == EDITED:
        total = f"{week.settings.currency}{plan.cost.total:,.2f}"
        short = f"Loads short: {sum(miss.loads for miss in plan.shortfall)}"
        if week.weighed:
            short = f"Short: {short_by(week, plan.shortfall)}"
        say(f"The plan was edited, and breaks no rule. Total cost: {total}. {short}.")
        say(*_beside_the_total(figures), *_warnings(figures.verdict))
        say("plan.json still describes the run's own plan.")
    say(*(f"Wrote {folder / name}" for name in (WORKBOOK, PAGE, HANDOUTS)), *_changed_sheets(plan))
    print_kept(kept)


def print_kept(kept: Path | None) -> None:
    """Print where a plan's earlier workbook or list went, if it was kept."""
    if kept:
        name = kept.stem.partition("-")[0] + kept.suffix
        say(
            f"The earlier {name} may have been edited, so it is kept as {kept}."
            " Edits there are not read. To plan from them, give it to ltsp run --start."
        )


def print_simulation(week: Week, variation: Variation, found: "Simulation", top: int) -> None:
    """Print what `ltsp simulate` found: costs, missed deadlines and up to `top` fragile trips."""
    import numpy as np

    low, high = (money(week, total) for total in np.quantile(found.totals, [0.05, 0.95]))
    misses = [
        (name, f"{found.misses[limit].mean():,.2f}", f"{(found.misses[limit] > 0).mean():.1%}")
        for limit, name in _MISSES.items()
        if limit != "forest" or any(risk.deadline.limit == limit for risk in found.risks)
    ]
    say(
        f"Replayed {counted(variation.runs, 'time')} with seed {variation.seed}."
        f" Travel times vary by {variation.travel_spread * 100:g}%,"
        f" loading and unloading by {variation.service_spread * 100:g}%.\n",
        _cost_table(week, ("planned", found.planned), ("expected", found.expected)),
        f"The total's standard deviation is {money(week, found.totals.std())}."
        f" Nine weeks in ten cost from {low} to {high}.\n",
        table(("in a week", "expected", "chance of any"), *misses),
    )
    if late := round(found.late_amount, 1):
        say(f"The loads that miss a mill's closing hold {quantity(week, late)} in an average week.")
    fragile = [_risk_row(week, risk) for risk in found.risks if risk.chance]
    if not fragile:
        say("", "No trip was late in any run.")
    elif top:
        header = "day", "truck", "trip", "ends", "slack", "chance", "late by"
        say("", "The most fragile trips, with their slack and lateness in minutes:")
        say(table(header, *fragile[:top], text_columns=3))


def _risk_row(week: Week, risk: "Risk") -> Sequence[object]:
    deadline, row = risk.deadline, risk.deadline.row
    truck = row.truck if row.shift == 1 else f"{row.truck}, shift {row.shift}"
    trip = f"home to {row.base}" if deadline.limit == "driver" else f"loading at {row.origin}"
    if deadline.limit == "mill":
        forest = next(load.origin for load, unload in deadline.driver.hauls if unload == row)
        trip = f"{forest} to {row.origin}"
    figures = clock(row.end), deadline.slack, f"{risk.chance:.1%}", risk.minutes_late
    return week.day_name(row.day), truck, trip, *figures


def print_sweep_table(name: str, outcomes: Mapping[str, "Outcome"]) -> None:
    """Print the end of `ltsp sweep`: a row for each value of `name`."""
    results = [outcome for outcome in outcomes.values() if not isinstance(outcome, str)]
    short = f"{unit_symbol(results[0].unit if results else 'loads')} short"
    has_truck_cost = any(result.truck_cost for result in results)
    totals = "total", *("trucks' daily costs", "together") * has_truck_cost
    rows: list[Sequence[object]] = [
        (name, *totals, short, "trucks used", "waiting", "loader idle", "days' gap")
    ]
    for value, got in outcomes.items():
        if isinstance(got, str):
            rows.append((value, "no plan"))
            continue
        costs = got.total, *(got.truck_cost, got.cost) * has_truck_cost
        gap = "-" if got.gap is None else f"{got.gap:.1%}"
        work = got.trucks_used, got.waiting, got.loader_idle
        rows.append((value, *costs, figure(got.short), *work, gap))
    say("", table(*rows, text_columns=0), "")
