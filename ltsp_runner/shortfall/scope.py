"""The part of a week that bears on some orders, and the levers to try there, best first."""

from collections.abc import Collection, Iterable, Sequence

from ltsp_runner.grid import Grid
from ltsp_runner.shortfall import site_levers, truck_levers
from ltsp_runner.shortfall.counts import Order, Proof
from ltsp_runner.shortfall.levers import Change, Lever, with_week
from ltsp_runner.tactical.reach import Reach
from ltsp_runner.week import MIDNIGHT, Week

Kinds = list[Sequence[Lever]]
_NEAREST = 3  # the bases that new or shorter roads are tried for


def delivery_days(week: Week, order: Order) -> Sequence[int]:
    """The days on which a load for the order could arrive."""
    mill, product, day = order
    stocked = (mill, product) in week.stock
    if day is None or (stocked and week.settings.cyclic_stock):
        return week.days
    return range(1 if stocked else day, day + 1)


def narrowed(grid: Grid, products: Collection[str]) -> Grid:
    """The week with only these products, which is quicker to count."""
    week = grid.week
    supply = {source: loads for source, loads in week.supply.items() if source[1] in products}
    demand = {order: loads for order, loads in week.demand.items() if order[1] in products}
    forests = tuple(f for f in week.forests if any((f.name, p) in supply for p in products))
    mills = tuple(mill for mill in week.mills if any(mill.name == order[0] for order in demand))
    sites = {site.name for site in (*forests, *mills)}
    # Other loads may fill a loader's least hours, or be a truck's only way to a site.
    if (
        {product for _, product in supply} != set(products)
        or any(forest.min_hours for forest in forests)
        or any(week.minutes(base, site) is None for base in week.bases for site in sites)
    ):
        return grid
    places = sites.union(week.bases)
    return with_week(
        grid,
        forests=forests,
        mills=mills,
        supply=supply,
        demand=demand,
        stock={(m, p): held for (m, p), held in week.stock.items() if m in sites and p in products},
        roads={leg: road for leg, road in week.roads.items() if places.issuperset(leg)},
    )


class Scope:
    """Forests and fleets are in order of nearness."""

    def __init__(self, grid: Grid, reach: Reach, orders: Collection[Order]) -> None:
        week = grid.week
        self.grid, self.week, self.reach = grid, week, reach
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

    def levers(self, proof: Proof) -> Kinds:
        """For a shortage that a count has shown."""
        rounding, limit = [truck_levers.step(self.grid)], proof.limit
        if limit == "hauls":
            supply = self._supply(self._missing())
            return [rounding, supply, self._stock(), self._shares(), *self._access()]
        if limit == "supply":
            access = [rounding, *self._access()] if self._sources - proof.gates.keys() else []
            return [*access, self._supply(self.products)]
        if limit == "bays":
            return [rounding, self._stock(), self._hours(self.mills), self._loaders(self.mills)]
        if limit == "loaders":
            return [rounding, *self._at_forests(), self._stock()]
        return [rounding, self._days_off(), self._bans(), self.trucks()]

    def obstacles(self, proof: Proof) -> Change:
        """What plainly keeps every truck from one order, found without trying any change."""
        week, ((mill, product),) = self.week, self.pairs
        days = [
            day for day in week.days if proof.due.keys() & {(mill, product, d) for d in (day, None)}
        ]
        working = [row for row in self.rows if week.fleets[row].trucks]
        found = dict.fromkeys(self._supply(self._missing())[:1], proof.loads)
        if week.sites[mill].closed_days.issuperset(days):
            found |= {site_levers.closed_day(week, mill, day): 1 for day in days}
        if not working:
            found |= dict.fromkeys(self.trucks()[:1], 1)
        elif all(week.fleets[row].days_off.issuperset(days) for row in working):
            found |= {truck_levers.day_off(week, working[0], day): 1 for day in days}
        if all(week.minutes(forest.name, mill) is None for forest in self.forests):
            found |= {truck_levers.new_road(forest.name, mill): 1 for forest in self.forests[:1]}
        return found

    def capacities(self) -> Kinds:
        """For a shortage that only the model shows."""
        at_mills = self._stock(), self._hours(self.mills), self._loaders(self.mills)
        return [*self._at_forests(), *at_mills, self._supply(self.products)]

    def trucks(self) -> list[Lever]:
        rows = sorted(self.rows, key=lambda row: not self.week.fleets[row].trucks)
        return [truck_levers.trucks(self.week, row) for row in rows]

    def _access(self) -> Kinds:
        """Roads come last: a site is too far only if no hours would do."""
        week = self.week
        rules = [
            self._closures(),
            self._days_off(),
            [truck_levers.trucks(week, row) for row in self.rows if not week.fleets[row].trucks],
            self._bans(),
            self._hours(self.mills),
            self._hours(forest.name for forest in self.forests),
            [lever for row in self.rows for lever in truck_levers.driver_hours(week, row)],
            *([lever] for lever in truck_levers.lunch(week)),
            list(truck_levers.working_day(week)),
        ]
        together = [lever for kind in rules for lever in kind]
        return [*rules, together, self._new_roads(), *self._shorter_roads()]

    def _at_forests(self) -> Kinds:
        names = [forest.name for forest in self.forests]
        return [
            [site_levers.least_hours(self.grid, forest) for forest in self.forests],
            [site_levers.most_hours(self.grid, forest) for forest in self.forests],
            self._closures(),
            self._hours(names),
            self._loaders(names),
        ]

    def _supply(self, products: Iterable[str]) -> list[Lever]:
        return [
            site_levers.supply(self.week, forest, product)
            for product in products
            for forest in self._forests_of(product)
        ]

    def _missing(self) -> list[str]:
        supplied = {product for (_, product), loads in self.week.supply.items() if loads}
        return [product for product in self.products if product not in supplied]

    def _forests_of(self, product: str) -> list[str]:
        """Those that have the product or, if none does, that might."""
        supply, every = self.week.supply, [forest.name for forest in self.all_forests]
        listed = [forest for forest in every if (forest, product) in supply]
        return [forest for forest in listed if supply[forest, product]] or listed or every

    def _stock(self) -> list[Lever]:
        return [site_levers.stock(self.week, *p) for p in self.pairs if p in self.week.stock]

    def _shares(self) -> list[Lever]:
        return [
            site_levers.daily_share(self.week, *pair, days)
            for pair in self.pairs
            if (*pair, None) in self.week.demand
            and (days := sorted({haul.day for haul in self.reach.hauls if haul[1:3] == pair}))
        ]

    def _closures(self) -> list[Lever]:
        return [
            site_levers.closed_day(self.week, site, day)
            for site in (*self.mills, *(forest.name for forest in self.forests))
            for day in self.days
            if day in self.week.sites[site].closed_days
        ]

    def _hours(self, sites: Iterable[str]) -> list[Lever]:
        return [lever for s in sites for lever in site_levers.opening_hours(self.week.sites[s])]

    def _loaders(self, sites: Iterable[str]) -> list[Lever]:
        return [site_levers.loaders(self.week.sites[site]) for site in sites]

    def _days_off(self) -> list[Lever]:
        return [
            truck_levers.day_off(self.week, row, day)
            for row in self.rows
            for day in self.days
            if day in self.week.fleets[row].days_off
        ]

    def _bans(self) -> list[Lever]:
        forests = [forest.name for forest in self.forests]
        return [
            truck_levers.ban(self.week, row, column, name)
            for row in self.rows
            for column, names in (("barred_forests", forests), ("barred_products", self.products))
            for name in names
            if name in getattr(self.week.fleets[row], column)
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

    def _new_roads(self) -> list[Lever]:
        legs = (leg for b, f, m in self._rounds() for leg in ((f, m), (b, f), (m, b)))
        missing = (leg for leg in dict.fromkeys(legs) if self.week.minutes(*leg) is None)
        return [truck_levers.new_road(*leg) for leg in missing]

    def _shorter_roads(self) -> Kinds:
        rounds = self._rounds()
        forests = (truck_levers.nearer(self.week, f, (m, b)) for b, f, m in rounds)
        bases = (truck_levers.nearer(self.week, b, (m,)) for b, _, m in rounds)
        return [list(dict.fromkeys(forests)), list(dict.fromkeys(bases))]

    def _has(self, forest: str, product: str) -> bool:
        return (forest, product) in self._sources

    def _far(self, origin: str, places: Iterable[str]) -> int:
        drives = (self.week.minutes(origin, place) for place in places)
        return min((minutes for minutes in drives if minutes is not None), default=10 * MIDNIGHT)
