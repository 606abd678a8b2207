"""What the reports say first: whether demand is met, the cost, and how far it is from optimal."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from ltsp_runner.checking.advice import advice
from ltsp_runner.checking.quantities import carried
from ltsp_runner.problem.plan import Edit, Plan, gap_is_known, relative_gap
from ltsp_runner.problem.schedule import Activity, Shortfall
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import (
    amount_in,
    counted,
    duration,
    figure,
    hours_in_words,
    listed,
    money,
    money_prefix,
    quantity,
    rate,
    unit_symbol,
    wall_clock,
)
from ltsp_runner.reports import EDITED, REPLANNED
from ltsp_runner.reports.figures import LONG_DAY_HOURS, Figures, km_of, summed

COST_PARTS = {
    "loaded": "Loaded driving",
    "empty": "Empty driving",
    "waiting": "Trucks waiting",
    "loader_idle": "Loaders idle",
}

_LIMITS_SHOWN = 6  # phrases on drivers' hours

# How a value is shown. A rate is money to the cent. An amount is in tonnes or m3, and a quantity
# in the week's unit. Minutes are a length of time, and a time is by the clock.
Form = Literal[
    "plain",
    "figure",
    "money",
    "rate",
    "count",
    "amount",
    "quantity",
    "share",
    "minutes",
    "time",
    "date",
]


class Metric(NamedTuple):
    key: str  # its id on the page
    label: str
    value: float
    form: Form


def shown(week: Week, value: float | str | None, form: Form) -> str:
    """Return a number as the page and the screen show it."""
    if value is None or isinstance(value, str):
        return value or ""
    match form:
        case "money":
            return money(week, value)
        case "rate":
            return rate(week, value)
        case "minutes":
            return duration(round(value))
        case "time":
            return wall_clock(round(value))
        case "share":
            return f"{value:.1%}"
        case "count":
            return f"{value:,.0f}"
    return figure(value)


class Summary:
    """A plan's main figures with their labels, and the sentences that go with them."""

    def __init__(self, figures: Figures) -> None:
        plan = figures.plan
        self.headline, rounding = headline(plan.week, plan.shortfall), rounding_in_words(plan.week)
        self.is_met = not (plan.shortfall or rounding)
        misread = (f"Warning: {sentence}" for sentence in plan.week.warnings)
        self.alerts = (*broken_rules(figures), *misread, *rounding, *_alerts(plan))
        self.advice = list(advice(plan.week, figures.verdict))
        self.long_days = ""
        if long := len(figures.long_days):
            days = "driver's day is" if long == 1 else "drivers' days are"
            self.long_days = f"{long} {days} longer than {LONG_DAY_HOURS} hours."
        self.total = Metric("total", "Total cost", plan.cost.total, "money")
        self.parts = [
            Metric(key, label, getattr(plan.cost, key), "money")
            for key, label in COST_PARTS.items()
        ]
        beside = (
            Metric("pay", "Hauliers' pay", figures.owed or 0, "money"),
            Metric("forest_cost", "Forests' daily costs", plan.forest_cost, "money"),
            Metric("truck_cost", "Trucks' daily costs", figures.verdict.truck_cost, "money"),
            Metric("shortfall_penalty", "Penalty for shortfall", plan.shortfall_penalty, "money"),
        )
        self.beside = [metric for metric in beside if metric.value]  # money outside the total
        self.work = list(_work(figures))

        has_bound = any(day.bound for day in plan.days) and gap_is_known(plan)
        self.gap = Metric("gap", "Days' gap", plan.gap, "share") if has_bound else None
        self.week_gap = None
        if plan.schedule and plan.week_gap is not None:
            self.week_gap = Metric("week_gap", "Week's gap", plan.week_gap, "share")
        self.quality = _quality(plan, has_bound)
        self.limits = list(_limits(plan))
        self.edits = edits_in_words(plan.edits, most=12)
        self.assumptions = [*plan.week.assumptions, hours_applied(plan.week), *_rates(figures)]


def hours_applied(week: Week) -> str:
    """Return a sentence on the limits to which the plan holds its drivers."""
    said = hours_in_words(week)
    more = "; and other limits for other fleets" * (len(said) > _LIMITS_SHOWN)
    return f"Drivers' hours: {'; '.join(said[:_LIMITS_SHOWN])}{more}."


def _work(figures: Figures) -> Iterator[Metric]:
    loaded = sum(one.loaded_minutes for one in figures.drivers) / (figures.driving_minutes or 1)
    yield Metric("loads", "Loads", figures.loads, "count")
    yield Metric("trucks", f"Trucks used, of {len(figures.week.trucks)}", figures.trucks, "count")
    yield Metric("loaded_share", "Driving time loaded", loaded, "share")
    if totals := amounts(figures.week, figures.unloadings):
        unit = unit_symbol(totals.unit)
        yield Metric("ordered", f"Ordered ({unit})", totals.ordered, "amount")
        yield Metric("delivered", f"Delivered ({unit})", totals.delivered, "amount")
        yield from efficiency(figures, totals)
    if figures.has_km:
        yield Metric("km", "Kilometres", figures.km, "count")
        yield Metric("litres", "Litres of fuel", figures.litres, "count")
        yield Metric("co2_kg", "Kilograms of CO₂", figures.co2_kg, "count")


class Amounts(NamedTuple):
    """A week's totals in tonnes or m3."""

    unit: str
    ordered: float
    delivered: float

    def __str__(self) -> str:
        ordered, delivered = (amount_in(self.unit, x) for x in (self.ordered, self.delivered))
        return f"Ordered {ordered}, delivered {delivered}."


def amounts(week: Week, schedule: Iterable[Activity]) -> Amounts | None:
    """Return what was ordered and delivered, or None for a week that was given in loads."""
    delivered = carried(week, (row for row in schedule if row.activity == "unload"))
    if week.weighed:
        return Amounts(week.unit, summed(week.demand.values()), delivered)
    if rounding := week.rounding:
        return Amounts(rounding.unit, rounding.ordered, summed([delivered * rounding.payload]))
    return None


def efficiency(figures: Figures, totals: Amounts) -> Iterator[Metric]:
    """Yield what a tonne or m3 costs, and how full the trucks ran."""
    if not totals.delivered:
        return
    verdict = figures.verdict
    label = f"Cost for {'a tonne' if totals.unit == 'tonnes' else 'one m3'}"
    yield Metric("unit_cost", label, verdict.cost.total / totals.delivered, "rate")
    if daily := verdict.forest_cost + verdict.truck_cost:
        whole = (verdict.cost.total + daily) / totals.delivered
        yield Metric("whole_unit_cost", f"{label} with daily costs", whole, "rate")
    if figures.fill:
        yield Metric("fill", "Payload used", figures.fill, "share")


def short_by(week: Week, shortfall: Iterable[Shortfall]) -> str:
    """Return the whole shortfall in words: `3 loads` or `120 t`."""
    return quantity(week, summed(miss.quantity for miss in shortfall))


def headline(week: Week, shortfall: Sequence[Shortfall]) -> str:
    """Return one sentence on whether demand is met."""
    if shortfall:
        short, ordered = short_by(week, shortfall), summed(week.demand.values())
        of = quantity(week, ordered) if week.weighed else f"{ordered:,}"
        stocks = (week.stock.get((miss.mill, miss.product)) for miss in shortfall)
        if any(stock and stock.minimum for stock in stocks):
            return f"Demand and minimum stocks are not all met: {short} short, with {of} ordered."
        return f"Demand is not all met: {short} short, of {of} ordered."
    if (lost := _lost_by_rounding(week)) > 0:
        return "No whole load is short, but whole loads hold less than was ordered."
    return "All demand is met, as rounded to whole loads." if lost else "All demand is met."


def rounding_in_words(week: Week) -> list[str]:
    """Return a sentence on what rounding to whole loads took off the orders, if it took any."""
    if not week.rounding or (lost := _lost_by_rounding(week)) <= 0:
        return []
    unit, payload, ordered = week.rounding
    return [
        f"Rounding to whole loads of {amount_in(unit, payload)} leaves out "
        f"{amount_in(unit, lost)} of the {amount_in(unit, ordered)} ordered. "
        "To plan partial loads, give each fleet a payload."
    ]


def _lost_by_rounding(week: Week) -> float:
    """Return how much less the orders' whole loads hold than was ordered. It may be negative."""
    if not (rounding := week.rounding):
        return 0
    return summed([rounding.ordered, -sum(week.demand.values()) * rounding.payload])


def broken_rules(figures: Figures) -> list[str]:
    """Return a sentence for each rule that a plan from an earlier release breaks."""
    return [f"This plan breaks a rule, so replan it: {one}" for one in figures.verdict.violations]


def _alerts(plan: Plan) -> Iterator[str]:
    if plan.method == EDITED:
        yield (
            "This plan was edited by hand after the run. It is feasible, and is priced anew. "
            "plan.json still describes the run's own plan."
        )
    elif plan.method == REPLANNED and plan.notes:
        yield f"{plan.notes[0]} The notes on the run list the changes."
    elif plan.status == "interrupted":
        yield "The run was interrupted. This is the best feasible plan that it had found."


def _quality(plan: Plan, has_bound: bool) -> tuple[str, ...]:
    if plan.method == EDITED:
        return ("No gap is shown: the run's lower bounds were for the plan before the edit.",)
    if plan.method == REPLANNED:
        return ("No gap is shown: replanning aims to change little, and proves no lower bound.",)
    if has_bound:
        said = _days_gap_in_words(plan)
    elif plan.schedule:
        said = "The run proved no lower bound on the days' costs, so the gap is not known."
    else:
        said = "No truck moves, so there is no gap."
    return *week_bound_in_words(plan), said


def week_bound_in_words(plan: Plan) -> list[str]:
    """Return the sentence on the whole week's lower bound, if the plan has such a bound."""
    week, total = plan.week, plan.cost.total
    # A plan from the first release has only `floor`, the bound on driving. That bound says nothing
    # of a week with minimum stocks or least shares, for which a plan may drive further.
    aims = [*(one.minimum for one in week.stock.values()), *(one.min_loads for one in week.fleets)]
    bound = plan.week_bound or (None if any(aims) else plan.floor)
    if not bound:
        return []
    rivals = f"plan that delivers {'as much' if week.weighed else 'as many loads'}"
    rivals += " of each priority" * bool(plan.shortfall and len(week.priority_levels) > 1)
    if total - bound < 0.005:
        said = f"No {rivals} has a lower total."
    else:
        share = _gap_text(relative_gap(total, bound))
        said = (
            f"No {rivals} has a total under {money(week, bound)}, the week's lower bound,"
            f" so at most {money(week, total - bound)} ({share}) is left to save."
        )
    return [said + " Daily costs are not counted." * bool(plan.forest_cost or plan.truck_cost)]


def _limits(plan: Plan) -> Iterator[str]:
    """Yield a sentence for each limit that is worth most, and one on how far to trust them."""
    for limit in plan.limits:
        yield f"{limit.change} would save about {money(plan.week, float(f'{limit.saving:.2g}'))}."
    if plan.limits:
        yield (
            "These are estimates of the driving saved in a week, at the same deliveries and before"
            " what the change itself costs. They come from the lower bound's linear relaxation,"
            " which sees no queues, and they do not add up. Plan again with a change before you"
            " pay for it."
        )


def _gap_text(gap: float) -> str:
    return f"{gap:.1%}" if gap >= 0.001 else "under 0.1%"


def edits_in_words(edits: Iterable[Edit], most: int | None) -> list[str]:
    """Return a line for each of a modeller's edits, with up to `most` places where it is tight.

    With None there is no plan yet.
    """
    lines = []
    for edit in edits:
        rows = f", {counted(edit.rows, 'row')}" if edit.rows else ""
        said = [f"{edit.name}, {'a cost in' if edit.is_cost else 'in'} {edit.model}{rows}:"]
        if edit.warnings and not (edit.tight or edit.forbids):
            lines.append(f"WARNING: {' '.join((*said, *edit.warnings))}")
            continue
        how = "followed" if edit.followed else "only checked, not followed"
        said.append(edit.eased or f"{'will be ' * (most is None)}{how} by the search.")
        if edit.forbids:
            said.append(f"It bans, at some or all times, {edit.forbids}.")
        if edit.tight:
            more = f"; and {len(edit.tight[most:]):,} more" * bool(edit.tight[most:])
            lead = "It charges for" if edit.is_cost else "Tight"
            said.append(f"{lead}: {'; '.join(edit.tight[:most])}{more}.")
        elif most and not (edit.is_cost or edit.forbids or edit.eased):
            said.append("It is nowhere tight.")
        lines.append(" ".join((*said, *(f"WARNING: {warning}" for warning in edit.warnings))))
    return lines


def _days_gap_in_words(plan: Plan) -> str:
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
        said = (
            f"{terms}, the best plan found {found}, and none can go under {least}: "
            f"the days' gap is {_gap_text(plan.gap)}."
        )
    if not plan.objective_changed and (saved := cost - plan.cost.total - plan.truck_cost) >= 0.5:
        said += f" Finer timing then took {money(plan.week, saved)} off."
    return f"{said} This lower bound does not hold for {finer}another choice of loads."


def _rates(figures: Figures) -> Iterator[str]:
    """Yield sentences on the settings that the figures rest on."""
    week = figures.week
    rates, symbol = week.settings, money_prefix(week)
    has_own = any(
        week.rates(one) != (rates.driving_cost, rates.waiting_cost) for one in week.fleets
    )
    yield (
        f"An hour costs {symbol}{rates.driving_cost:g} driving, {symbol}{rates.waiting_cost:g} "
        f"waiting, and {symbol}{rates.loader_cost:g} for an idle forest loader."
    ) + " Fleets with rates of their own are costed at those." * has_own
    if figures.has_km:
        yield (
            f"A truck burns {rates.loaded_litres_per_100km:g} litres in 100 km loaded and "
            f"{rates.empty_litres_per_100km:g} empty. A litre gives "
            f"{rates.co2_kg_per_litre:g} kg of CO₂."
        )
        drives = (row for row in figures.rows if row.origin != row.destination)
        if unknown := sum(km_of(week, row) is None for row in drives):
            yield (
                f"Kilometres, fuel and CO₂ leave out {counted(unknown, 'drive')} "
                "with no km in the travel table."
            )
