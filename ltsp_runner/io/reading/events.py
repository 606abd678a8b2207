"""What happens around a week's plan: the rows of `events`, `locks` and `earlier_work`.

They name the week's trucks, places and moments, so they are read once the rest of it is known.
"""

from dataclasses import replace
from typing import get_args

from ltsp_runner.io.reading.cells import Kind, parse_time
from ltsp_runner.io.reading.days import calendar_of
from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.schema import AMOUNTS, NAME
from ltsp_runner.io.reading.tables import Row
from ltsp_runner.problem.week import (
    DECIMALS,
    MIDNIGHT,
    EarlierWork,
    Event,
    EventKind,
    Lock,
    Week,
    clock,
)
from ltsp_runner.problem.wording import quoted

_KINDS = Names("event", get_args(EventKind), f"one of {', '.join(get_args(EventKind))}")
# The columns that only some kinds of event have.
_ONLY_FOR = {"other_end": ["closed_road"], "product": ["order", "supply"], "was": ["order"]}


class EventReader:
    """Reads the names and times of what happens in a week. Faults raise ValueError."""

    def __init__(self, week: Week, date_order: str = "") -> None:
        self.week, self.calendar = week, calendar_of(week, date_order)
        self.trucks = Names("truck", week.trucks, "in any fleet")
        self.sites = Names("site", week.sites, "a forest or mill")
        self.forests = Names("forest", (forest.name for forest in week.forests))
        self.fleets = Names("fleet", (fleet.name for fleet in week.fleets))
        self.mills = Names("mill", (mill.name for mill in week.mills))
        self.places = Names("place", (*week.bases, *week.sites), "a forest, mill or base")
        self.products = Names("product", week.products)
        # The parsers of the columns that say which load a row is about.
        self.of_loads: dict[str, Kind] = {
            names.kind: names.find
            for names in (self.trucks, self.forests, self.mills, self.products)
        }

    def day(self, text: str) -> int:
        try:
            return self.calendar.day(text)
        except ValueError as error:  # its advice on settings is of no use once there is a plan
            raise ValueError(str(error).split(" The settings ")[0].split(" Set ")[0]) from None

    def moment(self, text: str, may_outlast: bool = False) -> int:
        """Return minutes from the start of day 1, for a day and a time such as `2 10:30`.

        If it `may_outlast` the week, the last day's times count on, as in `5 26:00`.
        """
        words = text.split()
        cut = -2 if words and words[-1].isalpha() else -1  # as in 2:30 pm
        if not words[:cut]:
            raise ValueError(f'{quoted(text)} is not a day and a time, such as "2 10:30".')
        day, time = " ".join(words[:cut]).rstrip(","), " ".join(words[cut:])
        midnight, minutes = (self.day(day) - 1) * MIDNIGHT, parse_time(time)
        is_last_day = midnight + self.week.day_over == self.week.ends
        if minutes > self.week.day_over and not (may_outlast and is_last_day):
            raise ValueError(
                f"{quoted(time)} is not a time of day from 00:00 to {clock(self.week.day_over)}, "
                "such as 07:30."
            )
        # In a working day that passes midnight, its 02:00 is 26:00.
        return midnight + minutes + MIDNIGHT * (minutes + MIDNIGHT < self.week.day_over)

    def road_to(self, origin: str, text: str) -> str:
        end, roads = self.places.find(text), self.week.roads
        if (origin, end) not in roads and (end, origin) not in roads:
            raise ValueError(f"no road joins {quoted(origin)} and {quoted(end)}.")
        return end


def read_event(row: Row, reader: EventReader) -> Event | None:
    """Return a row of `events`, unless its kind, its name or its start is faulty."""
    if (kind := row.read("event", _KINDS.find)) is None:
        return None
    names = {
        "closed": reader.sites,
        "closed_road": reader.places,
        "order": reader.mills,
        "supply": reader.forests,
    }
    name = row.read("name", NAME if kind == "tickets" else names.get(kind, reader.trucks).find)
    starts = row.read("since", reader.moment)
    ends = row.read("until", lambda text: reader.moment(text, may_outlast=kind == "late"))
    if name is None or starts is None:
        return None
    if ends is not None and ends <= starts:
        row.complain("until", 'it must be later than "since".')
    for column, kinds in _ONLY_FOR.items():
        if row.text(column) and kind not in kinds:
            row.complain(column, f'an event "{kind}" has no use for it. Empty the cell.')
    to = product = ""
    if kind == "closed_road":
        to = row.read("other_end", lambda text: reader.road_to(name, text), required=True)
    if kind in _ONLY_FOR["product"]:
        product = row.read("product", reader.products.find, required=True)
    was = round(row.read("was", AMOUNTS[reader.week.unit]) or 0, DECIMALS)
    return Event(kind, name, starts, ends or reader.week.ends, to, product, was)


def read_lock(row: Row, reader: EventReader) -> Lock | None:
    """Return a row of `locks`, unless it is empty. The run finds out whether a plan can keep it."""
    if not any(map(row.has, row.table.layout)):
        return None
    cells = row.fields(day=reader.day, **reader.of_loads)
    if cells.get("deliver_by", MIDNIGHT) + MIDNIGHT <= reader.week.day_over:
        cells["deliver_by"] += MIDNIGHT  # in a night's work, 02:00 is the next morning's
    if row.has("turn") and not (row.has("truck") and row.has("day")):
        row.complain("turn", 'a turn needs a "truck" and a "day". Fill them in, or empty it.')
    elif "turn" in cells and (first := row.repeats(*map(cells.get, ("truck", "day", "turn")))):
        row.complain("turn", f"row {first} has the same truck, day and turn. Change one.")
    return Lock(**cells)


def read_earlier_work(row: Row, reader: EventReader) -> EarlierWork | None:
    """Return a driver's day before the week. That of an unknown driver only gets a warning."""
    week, values = reader.week, row.fields()
    if not values.keys() >= {"truck", "days_before", "start", "end"}:
        return None  # a faulty cell, which is listed
    values["end"] = row.window_end("end", values["start"], values["end"])
    work = EarlierWork(**values)
    truck = reader.trucks.get(work.truck)
    if not truck or work.shift > week.trucks[truck].shifts:
        row.warn(
            "Earlier work is not counted, since no fleet has the driver: {}. Correct the truck, "
            "or delete its rows.",
            work.truck + ", second driver" * (work.shift > 1),
        )
        return None
    if first := row.repeats(truck, work.shift, work.day):
        row.complain("days_before", f"row {first} has the same driver and day. Keep one.")
    if work.driven > work.minutes:
        fault = f"{work.driven} is more than the {work.minutes} minutes from start to end."
        row.complain("driving_minutes", fault)
    if not row.has("driving_minutes") and week.limits(week.trucks[truck]).max_week_driving_hours:
        row.assume("Earlier work with no driving_minutes counts as all driving: {}.")
    return replace(work, truck=truck)
