"""What both reports say first: is demand met, what does it cost, and how good is that?"""

from dataclasses import dataclass
from typing import Literal

from ltsp_runner.plan import Plan
from ltsp_runner.reports import EDITED, REPLANNED
from ltsp_runner.reports.tables import LONG_DAY_HOURS, Tables
from ltsp_runner.wording import counted, listed, money

COST_PARTS = {
    "loaded": "Loaded driving",
    "empty": "Empty driving",
    "waiting": "Trucks waiting",
    "loader_idle": "Loaders idle",
}


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    value: float
    unit: Literal["money", "count", "share"]


@dataclass(frozen=True, kw_only=True)
class Summary:
    headline: str
    alerts: tuple[str, ...]
    long_days: str  # "" where there are none
    total: Figure
    parts: tuple[Figure, ...]
    beside: tuple[Figure, ...]  # money that is not in the total
    work: tuple[Figure, ...]
    distance: tuple[Figure, ...]
    gap: Figure | None
    quality: tuple[str, ...]
    assumptions: tuple[str, ...]


def summarise(tables: Tables) -> Summary:
    plan, drivers = tables.plan, tables.drivers
    loaded, empty = int(drivers["loaded"].sum()), int(drivers["empty"].sum())
    beside = (
        Figure("forest_cost", "Forests' daily costs", plan.forest_cost, "money"),
        Figure("shortfall_penalty", "Penalty for shortfall", plan.shortfall_penalty, "money"),
    )
    fleet = f"Trucks used, of {len(plan.week.trucks)}"
    distance = (("km", "Kilometres"), ("litres", "Litres of fuel"), ("co2_kg", "Kilograms of CO₂"))
    has_bound = any(day.bound for day in plan.days)
    if plan.objective_changed:  # a day with no bound may then score anything, even below 0
        has_bound &= all(day.gap < 1 for day in plan.days if day.loads)
    return Summary(
        headline=_headline(plan),
        alerts=_alerts(plan),
        long_days=_long_days(int(drivers["long"].sum())),
        total=Figure("total", "Total cost", plan.cost.total, "money"),
        parts=tuple(
            Figure(key, label, getattr(plan.cost, key), "money")
            for key, label in COST_PARTS.items()
        ),
        beside=tuple(figure for figure in beside if figure.value),
        work=(
            Figure("loads", "Loads", len(tables.loads), "count"),
            Figure("trucks", fleet, drivers["truck"].nunique(), "count"),
            Figure("loaded_share", "Driving time loaded", loaded / (loaded + empty or 1), "share"),
        ),
        distance=tuple(
            Figure(key, label, float(drivers[key].sum()), "count")
            for key, label in distance
            if tables.has_km
        ),
        gap=Figure("gap", "Gap", plan.gap, "share") if has_bound else None,
        quality=_quality(plan, has_bound),
        assumptions=(*plan.week.assumptions, *_rules(tables)),
    )


def _headline(plan: Plan) -> str:
    short, ordered = sum(miss.loads for miss in plan.shortfall), sum(plan.week.demand.values())
    if not short:
        return "All demand is met."
    return f"Demand is not all met: {counted(short, 'load')} short, of {ordered:,} ordered."


def _long_days(number: int) -> str:
    days = "driver's day is" if number == 1 else "drivers' days are"
    return f"{number} {days} longer than {LONG_DAY_HOURS} hours." if number else ""


def _alerts(plan: Plan) -> tuple[str, ...]:
    if plan.method == EDITED:
        return (
            "This plan was edited by hand after the run. It breaks no rule, and is priced anew. "
            "plan.json still describes the run's own plan.",
        )
    if plan.method == REPLANNED:
        return tuple(f"{note} The notes on the run list the changes." for note in plan.notes[:1])
    if plan.status == "interrupted":
        return ("The run was interrupted. This is the best checked plan that it had found.",)
    return ()


def _quality(plan: Plan, has_bound: bool) -> tuple[str, ...]:
    if plan.method == EDITED:
        return ("No gap is shown: the run's bounds were for the plan as it was before the edit.",)
    if plan.method == REPLANNED:
        return ("No gap is shown: replanning aims to change little, and proves no bound.",)
    if has_bound:
        said = _gap_in_words(plan)
    elif plan.schedule:
        said = ["The run proved no bound on the days' costs, so the gap is not known."]
    else:
        said = ["No truck moves, so there is no gap."]
    if plan.floor:
        said.append(
            f"No plan of any kind that delivers as many loads drives for less than "
            f"{money(plan.week, plan.floor)}. This one drives for "
            f"{money(plan.week, plan.cost.loaded + plan.cost.empty)}."
        )
    return tuple(said)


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
    if cost - bound < 0.005:
        said = f"{terms}, the best plan {found}, and none can do better."
    else:
        saving = f"{plan.gap:.1%}" if plan.gap >= 0.001 else "0.1%"
        said = (
            f"{terms}, the best plan found {found}, and none can go under {least}: "
            f"at most {saving} is left to save."
        )
    if not plan.objective_changed and cost - plan.cost.total >= 0.5:
        said += f" Finer timing then took {money(plan.week, cost - plan.cost.total)} off."
    return [f"{said} The bound does not hold for {finer}another choice of loads."]


def _rules(tables: Tables) -> list[str]:
    """The settings that the figures rest on."""
    rates = tables.week.settings
    symbol = money(tables.week, 0).removesuffix("0")
    said = [
        f"An hour costs {symbol}{rates.driving_cost:g} driving, {symbol}{rates.waiting_cost:g} "
        f"waiting, and {symbol}{rates.loader_cost:g} for an idle forest loader."
    ]
    if tables.has_km:
        said.append(
            f"A truck burns {rates.loaded_litres_per_100km:g} litres in 100 km loaded and "
            f"{rates.empty_litres_per_100km:g} empty. A litre gives "
            f"{rates.co2_kg_per_litre:g} kg of CO₂."
        )
        rows = tables.activities
        if unknown := int(rows["km"][rows["origin"] != rows["destination"]].isna().sum()):
            said.append(
                f"Kilometres, fuel and CO₂ leave out {counted(unknown, 'drive')} "
                "with no km in the travel table."
            )
    return said
