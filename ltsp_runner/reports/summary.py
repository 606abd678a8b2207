"""What both reports say first: whether demand is met, the cost, and how far it is from optimal."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ltsp_runner.problem.plan import Plan, gap_is_known, relative_gap
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import (
    counted,
    duration,
    figure,
    listed,
    money,
    money_prefix,
    rate,
    unit_symbol,
)
from ltsp_runner.reports import EDITED, REPLANNED
from ltsp_runner.reports.demand import headline, rounding_in_words
from ltsp_runner.reports.figures import LONG_DAY_HOURS, Figures

COST_PARTS = {
    "loaded": "Loaded driving",
    "empty": "Empty driving",
    "waiting": "Trucks waiting",
    "loader_idle": "Loaders idle",
}

Form = Literal["text", "money", "rate", "count", "amount", "share", "minutes"]  # a rate has cents


class Metric(NamedTuple):
    key: str  # its id on the page
    label: str
    value: float
    form: Form


def shown(week: Week, value: float | None, form: Form) -> str:
    """A number as the page shows it."""
    if value is None:
        return ""
    return {
        "money": money(week, value),
        "rate": rate(week, value),
        "count": f"{value:,.0f}",
        "amount": figure(value),
        "share": f"{value:.1%}",
        "minutes": duration(round(value)),
    }[form]


class Summary:
    """A plan's main figures with their labels, and the sentences that go with them."""

    def __init__(self, figures: Figures) -> None:
        plan, drivers = figures.plan, figures.drivers
        self.headline, rounding = headline(plan.week, plan.shortfall), rounding_in_words(plan.week)
        self.is_met = not (plan.shortfall or rounding)
        misread = (f"Warning: {sentence}" for sentence in plan.week.warnings)
        self.alerts = (*broken_rules(figures), *misread, *rounding, *_alerts(plan))
        self.warnings = figures.verdict.warnings
        self.long_days = _long_days(len(figures.long_days))  # "" where there are none
        self.total = Metric("total", "Total cost", plan.cost.total, "money")
        self.parts = [
            Metric(key, label, getattr(plan.cost, key), "money")
            for key, label in COST_PARTS.items()
        ]
        beside = (
            Metric("forest_cost", "Forests' daily costs", plan.forest_cost, "money"),
            Metric("truck_cost", "Trucks' daily costs", figures.verdict.truck_cost, "money"),
            Metric("shortfall_penalty", "Penalty for shortfall", plan.shortfall_penalty, "money"),
        )
        self.beside = [metric for metric in beside if metric.value]  # money outside the total

        loaded = sum(driver.loaded_minutes for driver in drivers)
        driven = loaded + sum(driver.empty_minutes for driver in drivers)
        trucks = len({driver.truck for driver in drivers})
        self.work = [
            Metric("loads", "Loads", len(figures.hauls), "count"),
            Metric("trucks", f"Trucks used, of {len(plan.week.trucks)}", trucks, "count"),
            Metric("loaded_share", "Driving time loaded", loaded / (driven or 1), "share"),
        ]
        if totals := figures.amounts:
            unit = unit_symbol(totals.unit)
            self.work += [
                Metric("ordered", f"Ordered ({unit})", totals.ordered, "amount"),
                Metric("delivered", f"Delivered ({unit})", totals.delivered, "amount"),
                *efficiency(figures),
            ]
        if figures.has_km:
            km, litres, co2_kg = figures.distance(figures.rows)
            self.work += [
                Metric("km", "Kilometres", km, "count"),
                Metric("litres", "Litres of fuel", litres, "count"),
                Metric("co2_kg", "Kilograms of CO₂", co2_kg, "count"),
            ]

        has_bound = any(day.bound for day in plan.days) and gap_is_known(plan)
        self.gap = Metric("gap", "Days' gap", plan.gap, "share") if has_bound else None
        self.week_gap = None
        if plan.schedule and plan.week_gap is not None:
            self.week_gap = Metric("week_gap", "Week's gap", plan.week_gap, "share")
        self.quality = _quality(plan, has_bound)
        self.edits = edits_in_words(plan, most=12)
        self.assumptions = [*plan.week.assumptions, *_rates(figures)]


def efficiency(figures: Figures) -> Iterator[Metric]:
    """What a tonne or m3 costs, and how full the trucks ran. A run prints them too."""
    totals, verdict = figures.amounts, figures.verdict
    if not (totals and totals.delivered):
        return
    label = f"Cost for {'a tonne' if totals.unit == 'tonnes' else 'one m3'}"
    yield Metric("unit_cost", label, verdict.cost.total / totals.delivered, "rate")
    if daily := verdict.forest_cost + verdict.truck_cost:
        whole = (verdict.cost.total + daily) / totals.delivered
        yield Metric("whole_unit_cost", f"{label} with daily costs", whole, "rate")
    if fill := figures.fill(figures.hauls):
        yield Metric("fill", "Payload used", fill, "share")


def broken_rules(figures: Figures) -> list[str]:
    """What is wrong with a plan that an earlier release's checker passed."""
    return [f"This plan breaks a rule, so replan it: {one}" for one in figures.verdict.violations]


def _long_days(number: int) -> str:
    days = "driver's day is" if number == 1 else "drivers' days are"
    return f"{number} {days} longer than {LONG_DAY_HOURS} hours." if number else ""


def _alerts(plan: Plan) -> tuple[str, ...]:
    if plan.method == EDITED:
        return (
            "This plan was edited by hand after the run. It is feasible, and is priced anew. "
            "plan.json still describes the run's own plan.",
        )
    if plan.method == REPLANNED:
        return tuple(f"{note} The notes on the run list the changes." for note in plan.notes[:1])
    if plan.status == "interrupted":
        return ("The run was interrupted. This is the best feasible plan that it had found.",)
    return ()


def _quality(plan: Plan, has_bound: bool) -> tuple[str, ...]:
    if plan.method == EDITED:
        return ("No gap is shown: the run's lower bounds were for the plan before the edit.",)
    if plan.method == REPLANNED:
        return ("No gap is shown: replanning aims to change little, and proves no lower bound.",)
    if has_bound:
        said = _gap_in_words(plan)
    elif plan.schedule:
        said = ["The run proved no lower bound on the days' costs, so the gap is not known."]
    else:
        said = ["No truck moves, so there is no gap."]
    return (*week_bound_in_words(plan), *said)


def week_bound_in_words(plan: Plan) -> list[str]:
    """The sentence on the whole week's lower bound, if the plan has one. A run prints it too."""
    week, total = plan.week, plan.cost.total
    # A plan from the first release has only the floor, and none of the aims that it leaves out.
    aims = [*(one.minimum for one in week.stock.values()), *(one.min_loads for one in week.fleets)]
    bound = plan.week_bound or (None if any(aims) else plan.floor)
    if not bound:
        return []
    rivals = f"plan that delivers {'as much' if week.weighed else 'as many loads'}"
    rivals += " of each priority" * bool(plan.shortfall and len(week.priority_levels) > 1)
    if total - bound < 0.005:
        said = f"No {rivals} has a lower total."
    else:
        share = f"{gap:.1%}" if (gap := relative_gap(total, bound)) >= 0.001 else "under 0.1%"
        said = (
            f"No {rivals} has a total under {money(week, bound)}, the week's lower bound,"
            f" so at most {money(week, total - bound)} ({share}) is left to save."
        )
    return [said + " Daily costs are not counted." * bool(plan.forest_cost or plan.truck_cost)]


def edits_in_words(plan: Plan, most: int) -> list[str]:
    """A line for each of a modeller's edits, with at most so many places where it is tight."""
    lines = []
    for edit in plan.edits:
        how = (
            "followed by the search"
            if edit.followed
            else "only checked, not followed by the search"
        )
        said = [f"{edit.name}, {'a cost in' if edit.is_cost else 'in'} {edit.model}: {how}."]
        if edit.forbids:
            said.append(f"It bans, at some or all times, {edit.forbids}.")
        if more := len(edit.tight[most:]):
            said.append(f"Tight: {'; '.join(edit.tight[:most])}; and {more:,} more.")
        elif edit.tight:
            said.append(f"Tight: {'; '.join(edit.tight)}.")
        elif not (edit.is_cost or edit.forbids):
            said.append("It is nowhere tight.")
        lines.append(" ".join(said))
    return lines


def _gap_in_words(plan: Plan) -> list[str]:
    steps = sorted({day.step_minutes for day in plan.days if day.loads})
    terms, finer = "With each day's loads as chosen", ""
    if steps != [1]:
        terms += f", and times in {listed(map(str, steps))}-minute steps"
        finer = "finer timing, or for "
    cost, bound = sum(day.step_cost for day in plan.days), sum(day.bound for day in plan.days)
    if plan.objective_changed:
        found, least = f"scored {cost:,.0f} on the edited objective", f"{bound:,.0f}"
    else:
        found, least = f"cost {money(plan.week, cost)}", money(plan.week, bound)
        found += " with its trucks' daily costs" * bool(plan.truck_cost)
    if cost - bound < 0.005:
        said = f"{terms}, the best plan {found}, and none can do better."
    else:
        saving = f"{plan.gap:.1%}" if plan.gap >= 0.001 else "under 0.1%"
        said = (
            f"{terms}, the best plan found {found}, and none can go under {least}: "
            f"the days' gap is {saving}."
        )
    if not plan.objective_changed and (saved := cost - plan.cost.total - plan.truck_cost) >= 0.5:
        said += f" Finer timing then took {money(plan.week, saved)} off."
    return [f"{said} This lower bound does not hold for {finer}another choice of loads."]


def _rates(figures: Figures) -> list[str]:
    """The settings that the figures rest on."""
    rates, symbol = figures.week.settings, money_prefix(figures.week)
    said = [
        f"An hour costs {symbol}{rates.driving_cost:g} driving, {symbol}{rates.waiting_cost:g} "
        f"waiting, and {symbol}{rates.loader_cost:g} for an idle forest loader."
    ]
    usual, week = (rates.driving_cost, rates.waiting_cost), figures.week
    if any(week.rates(fleet) != usual for fleet in week.fleets):
        said[0] += " Fleets with rates of their own are paid at those, as listed under Hauliers."
    if figures.has_km:
        said.append(
            f"A truck burns {rates.loaded_litres_per_100km:g} litres in 100 km loaded and "
            f"{rates.empty_litres_per_100km:g} empty. A litre gives "
            f"{rates.co2_kg_per_litre:g} kg of CO₂."
        )
        drives = (row for row in figures.rows if row.origin != row.destination)
        if unknown := sum(figures.km(row) is None for row in drives):
            said.append(
                f"Kilometres, fuel and CO₂ leave out {counted(unknown, 'drive')} "
                "with no km in the travel table."
            )
    return said
