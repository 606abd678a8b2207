"""The part of a week that bears on some orders, and the relaxations to try there, best first."""

import math
from collections.abc import Collection, Iterable, Sequence

from ltsp_runner.analysis.shortfall import figures, quantities, time_windows
from ltsp_runner.analysis.shortfall.amounts import Demand
from ltsp_runner.analysis.shortfall.counts import Proof
from ltsp_runner.analysis.shortfall.fleet_limits import HOURS, fleet_limit
from ltsp_runner.analysis.shortfall.gates import REMAINDERS
from ltsp_runner.analysis.shortfall.relaxations import Change, Relaxation
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.week import MIDNIGHT, Week

Kinds = list[Sequence[Relaxation]]
_NEAREST = 3  # the bases that new or shorter roads are tried for


def delivery_days(week: Week, order: Demand) -> Sequence[int]:
    """The days on which a load for the order could arrive."""
    mill, product, day = order
    stocked = (mill, product) in week.stock
    if day is None or (stocked and week.settings.cyclic_stock):
        return week.days
    return range(1 if stocked else day, day + 1)


class Scope:
    """The sites, fleets and days that bear on some orders, with the nearest first."""

    def __init__(self, instance: Instance, reach: Reach, orders: Collection[Demand]) -> None:
        week = instance.week
        self.instance, self.week, self.reach = instance, week, reach
        self.pairs = list(dict.fromkeys(order[:2] for order in orders))
        self.mills = list(dict.fromkeys(mill for mill, _ in self.pairs))
        self.products = list(dict.fromkeys(product for _, product in self.pairs))
        self.days = sorted({day for order in orders for day in delivery_days(week, order)})[::-1]
        self.all_forests = sorted(week.forests, key=lambda f: self._far(f.name, self.mills))
        self._sources = {
            (forest, product) for product in self.products for forest in self._forests_of(product)
        }
        self.forests = [
            forest
            for forest in self.all_forests
            if any(self._has(forest.name, product) for product in self.products)
        ]
        names = [forest.name for forest in self.forests]
        self.rows = sorted(
            range(len(week.fleets)),
            key=lambda row: sum(
                self._far(week.fleets[row].base, places) for places in (names, self.mills)
            ),
        )

    def relaxations(self, proof: Proof) -> Kinds:
        """The kinds of relaxation to try for a shortage that a count has proven."""
        first = [[figures.step(self.instance)], self._ready(), self._daily_limits()]
        if proof.limit == "hauls":
            supply = self._supply(self._missing())
            return [*first, supply, *self._stock(), self._shares(), *self._access()]
        if proof.limit == "supply":
            unused = self._sources - {(gate.owner, gate.product) for gate in proof.gates}
            access = [first[0], *self._access()] if unused else []
            return [*first[1:], *access, self._supply(self.products)]
        if proof.limit in REMAINDERS:
            return [[quantities.min_fill(self.instance)], *self._larger_lots(proof)]
        if proof.limit == "bays":
            at_mills = self._hours(self.mills), self._loaders(self.mills)
            return [*first, *self._stock(), *self._lunch(), *at_mills]
        if proof.limit == "loaders":
            return [*first, *self._at_forests(), *self._stock()]
        return [*first, self._days_off(), self._bans(), *self.carrying()]

    def alternatives(self, proof: Proof, cause: str) -> Kinds:
        """Other ways to end a proof, for a planner who cannot or may not ease its cause."""
        if proof.limit in REMAINDERS:
            return self._larger_lots(proof)
        week, shortcuts = self.week, [figures.shortcuts(self.week)]
        if cause == "trucks":
            sites = (*(week.sites[mill] for mill in self.mills), *self.forests)
            rows = [one for site in sites for one in time_windows.calendar(week, site, self.days)]
            return [rows, time_windows.working_day(week) if week.day_over > MIDNIGHT else []]
        if proof.limit == "trucks" and cause not in ("step", "day_off", "barred"):
            return [self._trucks()]
        if cause == "minimum":
            kinds = self.relaxations(proof)
            return [[one for one in kind if one.cause != cause] for kind in kinds]
        return [shortcuts] if cause in ("no_road", "too_far", "driving_hours") else []

    def obstacles(self, proof: Proof) -> Change:
        """What plainly keeps every truck from one order, found without trying any change."""
        week, ((mill, product),) = self.week, self.pairs
        days = [
            day for day in week.days if proof.due.keys() & {(mill, product, d) for d in (day, None)}
        ]
        working = [row for row in self.rows if week.fleets[row].trucks]
        short = math.ceil(proof.short)
        found = dict.fromkeys(self._supply(self._missing())[:1], short)
        if not any(week.supply_by(*source, days[-1]) for source in self._sources):
            found |= dict.fromkeys(self._ready(days[:1])[:1], short)
        if week.sites[mill].closed_days.issuperset(days):
            found |= {figures.closed_day(week, mill, day): 1 for day in days}
        if not working:
            found |= dict.fromkeys(self._trucks()[:1], 1)
        elif all(week.fleets[row].days_off.issuperset(days) for row in working):
            found |= {figures.day_off(week, working[0], day): 1 for day in days}
        if all(week.minutes(forest.name, mill) is None for forest in self.forests):
            found |= {figures.new_road(week, f.name, mill, True): 1 for f in self.forests[:1]}
        return found

    def capacities(self) -> Kinds:
        """The kinds of relaxation to try for a shortage that only the model proves."""
        first = [quantities.min_fill(self.instance)], self._ready(), self._daily_limits()
        at_mills = *self._stock(), self._hours(self.mills), self._loaders(self.mills)
        return [*first, *self._at_forests(), *at_mills, self._supply(self.products)]

    def carrying(self) -> Kinds:
        """What could let the fleets carry more. A fleet's own `max_hours` is taken as given."""
        preset = [one for one in self._limits("max_hours") if one.cause == "hours_rules"]
        return [*self.fleet_limits(), [*self._limits(*HOURS[1:]), *preset], self._trucks()]

    def fleet_limits(self) -> Kinds:
        """The limits that can keep a truck at home while its day has time for more."""
        return [self._limits(column) for column in ("max_loads", *HOURS[1:])]

    def _limits(self, *columns: str) -> list[Relaxation]:
        limits = (fleet_limit(self.week, row, column) for row in self.rows for column in columns)
        return [limit for limit in limits if limit]

    def _trucks(self) -> list[Relaxation]:
        rows = sorted(self.rows, key=lambda row: not self.week.fleets[row].trucks)
        return [figures.trucks(self.week, row) for row in rows]

    def _access(self) -> Kinds:
        """What could make more hauls feasible. Roads come last, for when no hours would do."""
        rules = self.hauling_rules()
        together = [relaxation for kind in rules for relaxation in kind]
        roads = self._new_roads(), [figures.shortcuts(self.week)], *self._shorter_roads()
        return [*rules, together, *roads]

    def hauling_rules(self) -> Kinds:
        """The days, hours and bans that can rule out a haul."""
        week = self.week
        return [
            self._closures(),
            self._days_off(),
            [figures.trucks(week, row) for row in self.rows if not week.fleets[row].trucks],
            self._bans(),
            *self._lunch(),
            self._hours(self.mills),
            self._hours(forest.name for forest in self.forests),
            self._limits("max_driving_hours"),
            [
                relaxation
                for row in self.rows
                for relaxation in (
                    *filter(None, (fleet_limit(week, row, column) for column in HOURS)),
                    *time_windows.fleet_hours(week, row),
                )
            ],
            time_windows.working_day(week),
        ]

    def _at_forests(self) -> Kinds:
        names = [forest.name for forest in self.forests]
        return [
            [figures.least_hours(self.instance, forest) for forest in self.forests],
            [figures.most_hours(self.instance, forest) for forest in self.forests],
            self._closures(),
            *self._lunch(),
            self._hours(names),
            self._loaders(names),
        ]

    def _lunch(self) -> Kinds:
        """Tried before opening hours: if a wider lunch window is enough, lunch is the cause."""
        week = self.week
        if not week.settings.lunch_minutes:
            return []
        own = {row: (week.fleets[row].lunch_from, week.fleets[row].lunch_to) for row in self.rows}
        owners = dict.fromkeys(None if hours == (None, None) else row for row, hours in own.items())
        return list(zip(*(time_windows.lunch(week, row) for row in owners), strict=True))

    def _supply(self, products: Iterable[str]) -> list[Relaxation]:
        return [
            quantities.supply(self.week, forest, product)
            for product in products
            for forest in self._forests_of(product)
        ]

    def _missing(self) -> list[str]:
        supplied = {product for (_, product), loads in self.week.supply.items() if loads}
        return [product for product in self.products if product not in supplied]

    def _forests_of(self, product: str) -> list[str]:
        """The forests that have the product or, if none does, that might."""
        supply, every = self.week.supply, [forest.name for forest in self.all_forests]
        listed = [forest for forest in every if (forest, product) in supply]
        return [forest for forest in listed if supply[forest, product]] or listed or every

    def _ready(self, days: Sequence[int] = ()) -> list[Relaxation]:
        late = {key[:2] for key in self.week.late_supply}
        return [
            quantities.ready_sooner(self.week, forest.name, product, day)
            for day in days or self.days
            for forest in self.forests
            for product in self.products
            if (forest.name, product) in late
        ]

    def _stock(self) -> Kinds:
        pairs = [pair for pair in self.pairs if pair in self.week.stock]
        return [
            [relaxation(self.week, *pair) for pair in pairs]
            for relaxation in (quantities.stock, quantities.minimum)
        ]

    def _daily_limits(self) -> list[Relaxation]:
        week = self.week
        return [quantities.max_per_day(week, *p) for p in self.pairs if p in week.max_per_day]

    def _larger_lots(self, proof: Proof) -> Kinds:
        """What could make a remainder up to a load."""
        if proof.limit == "order_remainders":
            return [self._daily_limits(), self._stock()[0]]
        lots = dict.fromkeys((g.owner, g.product) for g in proof.gates if g.remainder > 0)
        return [self._ready(), [quantities.supply(self.week, *lot) for lot in lots]]

    def _shares(self) -> list[Relaxation]:
        return [
            quantities.daily_share(self.week, *pair, days)
            for pair in self.pairs
            if (*pair, None) in self.week.demand
            and pair not in self.week.max_per_day
            and (days := sorted({haul.day for haul in self.reach.hauls if haul[1:3] == pair}))
        ]

    def _closures(self) -> list[Relaxation]:
        return [
            figures.closed_day(self.week, site, day)
            for site in (*self.mills, *(forest.name for forest in self.forests))
            for day in self.days
            if day in self.week.sites[site].closed_days
        ]

    def _hours(self, sites: Iterable[str]) -> list[Relaxation]:
        week, days = self.week, self.days
        return [one for s in sites for one in time_windows.opening_hours(week, week.sites[s], days)]

    def _loaders(self, sites: Iterable[str]) -> list[Relaxation]:
        return [figures.loaders(self.week.sites[site]) for site in sites]

    def _days_off(self) -> list[Relaxation]:
        return [
            figures.day_off(self.week, row, day)
            for row in self.rows
            for day in self.days
            if day in self.week.fleets[row].days_off
        ]

    def _bans(self) -> list[Relaxation]:
        week = self.week
        passed = [f for f in self.all_forests if week.settings.shortcuts and f not in self.forests]
        bans = [("barred_forests", forest.name, "load at") for forest in self.forests]
        bans += (("barred_products", product, "carry") for product in self.products)
        bans += (("barred_forests", forest.name, "pass through") for forest in passed)
        return [
            figures.ban(week, row, column, name, deed)
            for row in self.rows
            for column, name, deed in bans
            if name in getattr(week.fleets[row], column)
        ]

    def _rounds(self) -> list[tuple[str, str, str]]:
        bases = list(dict.fromkeys(self.week.fleets[row].base for row in self.rows))[:_NEAREST]
        return [
            (base, forest.name, mill)
            for forest in self.forests
            for mill, product in self.pairs
            for base in bases
            if self._has(forest.name, product)
        ]

    def _new_roads(self) -> list[Relaxation]:
        """The roads that a load lacks, and those for which an empty truck has no other way."""
        week = self.week
        legs = (
            leg
            for base, forest, mill in self._rounds()
            for leg in ((forest, mill, True), (base, forest, False), (mill, base, False))
        )
        return [
            figures.new_road(week, origin, end, loaded)
            for origin, end, loaded in dict.fromkeys(legs)
            if (week.minutes if loaded else week.empty_minutes)(origin, end) is None
        ]

    def _shorter_roads(self) -> Kinds:
        rounds = self._rounds()
        forests = (figures.nearer(self.week, f, (m, b)) for b, f, m in rounds)
        bases = (figures.nearer(self.week, b, (m,)) for b, _, m in rounds)
        return [list(dict.fromkeys(forests)), list(dict.fromkeys(bases))]

    def _has(self, forest: str, product: str) -> bool:
        return (forest, product) in self._sources

    def _far(self, origin: str, places: Iterable[str]) -> int:
        drive = self.week.empty_minutes if origin in self.week.bases else self.week.minutes
        drives = (drive(origin, place) for place in places)
        return min((minutes for minutes in drives if minutes is not None), default=10 * MIDNIGHT)
