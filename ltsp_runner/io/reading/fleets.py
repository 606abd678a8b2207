"""A week's trucks and drivers: the table `fleets`, and `--trucks`."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import between, time_of_day
from ltsp_runner.io.reading.hauliers import check_contract, check_drivers, with_haulier
from ltsp_runner.io.reading.names import Names, known_since, meaning
from ltsp_runner.io.reading.orders import Units
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schema import header_unit
from ltsp_runner.io.reading.sites import (
    Directory,
    check_position,
    days_without_work,
    declaring_rows,
)
from ltsp_runner.io.reading.tables import Row, Table
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.hours_rules import HOURS_RULES, HoursLimits
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Fleet, Settings, Week, clock
from ltsp_runner.problem.wording import counted, listed, quoted

# `with_trucks` shares trucks by each of these in turn, and then among the rows that are left.
_KINDS: Sequence[Callable[[Fleet], Hashable]] = (
    lambda fleet: fleet.self_loading,
    lambda fleet: (fleet.barred_forests, fleet.barred_products, fleet.starts, fleet.shifts),
    lambda fleet: fleet.base,
    lambda fleet: (fleet.payload, fleet.days_off),
)
_SHOWN = 30  # of the trucks that it leaves out or adds


def read_fleet_rows(table: Table) -> None:
    """Read the rows. If they name trucks and have no column `trucks`, each is one truck."""
    # A word such as "transporteur" names the fleet, and so its haulier, unless another has.
    named = [n for n, text in enumerate(table.header) if meaning(text, ("fleet",))]
    for n in sorted(named, key=lambda n: known_since(table.header[n], ("fleet",)))[1:]:
        if meaning(table.header[n], ("haulier",)) and "haulier" not in table.named:
            table.header[n] = "haulier"
    own = next((n for n, text in enumerate(table.header) if meaning(text, ("truck",))), None)
    if (
        own is None
        or "trucks" in table.named
        # A column "truck" that has only numbers may count the trucks.
        or all(text.isdecimal() for text in table.texts_at(own) if text)
    ):
        table.read_rows()
        return
    table.problems.assume(f"Each row of {table.source} is one truck.")
    table.header[own] = "note" if "fleet" in table.named else "fleet"
    table.make_optional("trucks")
    table.read_rows()
    for row in table.rows:
        row.cells["trucks"] = "1"


def read_fleets(table: Table, names: Directory, units: Units) -> Iterator[tuple[Row, Fleet]]:
    """Yield each fleet after its row. Read the orders first, since they name the products."""
    fleets: list[Fleet] = []
    fleet_names = Names("fleet")  # one spelling each, so that no two trucks' names look alike
    hauliers = Names("haulier")
    for row in declaring_rows(table, "base", names):
        values = row.fields(
            base=names.places.add,
            fleet=fleet_names.add,
            barred_forests=names.forests.find_all,
            barred_products=names.products.find_all,
        )
        values["days_off"], values["dates_off"] = days_without_work(row, "days_off", names)
        base = values.get("base")
        if "starts" in values and "ends" in values:
            values["ends"] = row.window_end("ends", values["starts"], values["ends"])
        _set_lunch(row, values, names.settings)
        check_position(row, values, base, names)
        _check_limits(row, values)
        if base is not None:
            names.rows.setdefault(base, row)
            values["name"] = values.get("name") or fleet_names.add(base)
            values.setdefault("trucks", 0)  # a faulty cell, which is listed
            if units.weighed:
                values["payload"] = _payload(row, values, units)
            fleet = with_haulier(row, Fleet(**values), hauliers)
            check_drivers(row, fleet)
            check_contract(row, fleet, units)
            if fleet in fleets[-limits.SITES :]:
                row.assume("Fleet rows that repeat another add trucks: {}.")
            fleets.append(fleet)
            yield row, fleet


def check_hours(row: Row, fleet: Fleet, week: Week) -> None:
    """Say what to change if the fleet's hours, its breaks or a night crew's lunch do not fit."""
    _check_working_day(row, fleet, week)
    _check_breaks(row, week.limits(fleet))
    (starts, ends), (first, last) = week.hours(fleet), week.lunch_hours(fleet)
    has_own = fleet.lunch_from is not None or fleet.lunch_to is not None
    is_missed = max(0, min(ends, last) - max(starts, first)) < week.settings.lunch_minutes
    if is_missed and starts < ends and (ends > MIDNIGHT or has_own):
        effect = "cannot work" if week.settings.lunch_for == "all" else "take no lunch"
        row.assume(
            f"Fleets whose hours miss the lunch window, {between(first, last)}, {effect}: {{}}. "
            "Give them their own lunch_from and lunch_to, or change those settings.",
            quoted(fleet.name),
        )


def note_looser_limits(week: Week, problems: Problems) -> None:
    """Say where a fleet's own cell lets a driver work more than `hours_rules` would."""
    rules = week.settings.hours_rules
    for fleet in week.fleets:
        for column, preset in HOURS_RULES[rules]._asdict().items():
            own = getattr(fleet, column)
            is_least = column in ("min_rest_hours", "break_minutes")
            if None not in (own, preset) and (own < preset if is_least else own > preset):
                problems.assume(
                    f"Fleets' own limits hold, though looser than hours_rules={rules}: {{}}.",
                    f"{column} {own:g} for {quoted(fleet.name)}",
                )


def _check_breaks(row: Row, hours: HoursLimits) -> None:
    """Refuse a break that has no length, and note a length that has no rule."""
    if hours.break_minutes and not hours.has_breaks:
        row.assume(
            "break_minutes is not used without break_after_hours or break_after_work_hours: {}."
        )
    for column in ("break_after_hours", "break_after_work_hours"):
        if getattr(hours, column) and not hours.break_minutes:
            row.complain(column, "the break has no length. Give this row a break_minutes.")


def _check_working_day(row: Row, fleet: Fleet, week: Week) -> None:
    """Refuse hours whose night is cut off or lies outside the working day. Note other cuts."""
    first, last = week.settings.day_starts, week.settings.day_ends
    starts, ends = week.hours(fleet)
    # The fleet's hours as they were typed, before `hours` cut them to the working day.
    leaves = starts if fleet.starts is None else starts - (starts - fleet.starts) % MIDNIGHT
    back = ends if fleet.ends is None else max(fleet.ends, ends + (fleet.ends - ends) % MIDNIGHT)
    if (leaves, back) == (starts, ends) and starts < ends:
        return
    has_night = max(last, back, leaves + 1) > MIDNIGHT
    if has_night and (starts >= ends or back > max(last, MIDNIGHT)):
        day_ends = max(last, back)
        day_starts = max(min(first, leaves), day_ends - MIDNIGHT)
        example = (
            f", such as to {clock(day_starts)} and {time_of_day(day_ends)}"
            if day_starts <= leaves < back and day_starts < MIDNIGHT
            else ""
        )
        row.complain(
            "ends" if row.has("ends") else "starts",
            f"the fleet's hours do not lie within the working day, {between(first, last)}. Change "
            f"the settings day_starts and day_ends{example}, or change the fleet's hours. "
            "Fleets with no starts and ends may work all of that day.",
        )
    elif starts >= ends:
        row.assume(
            "Fleets whose hours lie outside day_starts to day_ends stay home: {}. Change those "
            "settings to use them.",
            quoted(fleet.name),
        )
    else:
        row.assume(
            "Fleets' hours are cut to the working day: {}. Change the settings day_starts and "
            "day_ends to use the rest.",
            f"{quoted(fleet.name)} to {between(starts, ends)}",
        )


def _set_lunch(row: Row, values: dict[str, Any], settings: Settings) -> None:
    """Count the fleet's own `lunch_to` on from the start of its window, which must hold lunch."""
    if not values.keys() & {"lunch_from", "lunch_to"}:
        return
    first = values.get("lunch_from", settings.lunch_from)
    if "lunch_to" in values:
        values["lunch_to"] = row.window_end("lunch_to", first, values["lunch_to"])
    elif row.has("lunch_to"):
        return  # a faulty cell, which is listed
    last, minutes = values.get("lunch_to", settings.lunch_to), settings.lunch_minutes
    if minutes and not minutes <= last - first <= MIDNIGHT:
        row.complain(
            "lunch_to",
            f"a lunch of {minutes} minutes does not fit between lunch_from ({clock(first)}) and "
            f"lunch_to ({time_of_day(last)}). Give the fleet both, with time for it.",
        )


def _check_limits(row: Row, values: dict[str, Any]) -> None:
    for column in ("max_hours", "max_driving_hours", "max_week_hours", "max_week_driving_hours"):
        if values.get(column) == 0:
            row.complain(column, "0 hours allows no work. Leave it empty for no limit of its own.")
    least, most = values.get("min_loads", 0), values.get("max_loads")
    if most is not None and least > most:
        row.complain("min_loads", f"{least} is more than max_loads, {most}.")


def _payload(row: Row, values: dict[str, Any], units: Units) -> float | None:
    """Return the fleet's own payload, or else the setting."""
    if (unit := header_unit(row.table.columns.get("payload", ""))[1]) and unit != units.unit:
        row.complain("payload", f"its header says {unit}, but the wood is in {units.unit}.")
    payload: float | None = values.get("payload", units.payload)
    if not row.has("payload"):
        if payload:
            row.assume(
                f"Fleets with no payload carry the setting's {payload:g}: {{}}.",
                quoted(values["name"]),
            )
        elif "payload" not in units.given.typed:
            row.complain(
                "payload",
                "another fleet has a payload, so this one needs one. Fill it in, or give the "
                'setting "payload".',
            )
    return payload and round(payload, DECIMALS)


def with_trucks(week: Week, trucks: int) -> Week:
    """Return the week with that many trucks. An assumption says which went or came."""
    if not 0 <= trucks <= limits.TRUCKS:
        raise InputError(f"The number of trucks must be from 0 to {limits.TRUCKS:,}, not {trucks}.")
    rows = {row: fleet for row, fleet in enumerate(week.fleets) if fleet.trucks} or {
        row: replace(fleet, trucks=1) for row, fleet in enumerate(week.fleets)
    }
    sizes = _shared(trucks, rows, _KINDS)
    fleets = (replace(fleet, trucks=sizes.get(row, 0)) for row, fleet in enumerate(week.fleets))
    resized = replace(week, fleets=tuple(fleets))
    old, new = _truck_names(week), _truck_names(resized)
    kept = {name: new[truck] for truck, name in old.items() if truck in new}
    changes = {
        "Left out": [name for name in old.values() if name not in kept],
        "Added": [name for truck, name in new.items() if truck not in old],
        "Renumbered": [f"{was} as {name}" for was, name in kept.items() if was != name],
    }
    said = "".join(f" {what}: {listed(names, _SHOWN)}." for what, names in changes.items() if names)
    note = f"The week has {counted(trucks, 'truck')} in place of {len(old):,}.{said}"
    return replace(
        resized,
        earlier_work=tuple(
            replace(work, truck=kept[work.truck])
            for work in week.earlier_work
            if work.truck in kept
        ),
        truck_hours={
            kept.get(name, name): replace(hours, name=kept.get(name, name))
            for name, hours in week.truck_hours.items()
            if name in kept or name not in week.trucks
        },
        locks=tuple(
            replace(lock, truck=lock.truck and kept.get(lock.truck, f"the former {lock.truck}"))
            for lock in week.locks
        ),
        assumptions=(*week.assumptions, note) if said else week.assumptions,
    )


def _truck_names(week: Week) -> dict[tuple[int, int], str]:
    """Return each truck's name, by its row and its place in that row."""
    trucks = ((row, n) for row, fleet in enumerate(week.fleets) for n in range(fleet.trucks))
    return dict(zip(trucks, week.trucks, strict=True))


def _shared(
    trucks: int, rows: Mapping[int, Fleet], kinds: Sequence[Callable[[Fleet], Hashable]]
) -> dict[int, int]:
    """Return how many of the trucks each row gets."""
    if len(rows) == 1:
        return dict.fromkeys(rows, trucks)
    groups: dict[Hashable, dict[int, Fleet]] = defaultdict(dict)
    for row, fleet in rows.items():
        groups[kinds[0](fleet) if kinds else row][row] = fleet
    weights = [sum(fleet.trucks for fleet in group.values()) for group in groups.values()]
    sizes: dict[int, int] = {}
    for share, group in zip(_apportioned(trucks, weights), groups.values(), strict=True):
        sizes |= _shared(share, group, kinds[1:])
    return sizes


def _apportioned(trucks: int, weights: Sequence[int]) -> list[int]:
    """Return shares by largest remainder. No share is 0 while another has a truck to spare."""
    exact = [divmod(trucks * weight, sum(weights)) for weight in weights]
    shares = [whole for whole, _ in exact]
    for n in sorted(range(len(exact)), key=lambda n: -exact[n][1])[: trucks - sum(shares)]:
        shares[n] += 1
    while 0 in shares and max(shares) > 1:
        shares[shares.index(max(shares))] -= 1
        shares[shares.index(0)] = 1
    return shares
