"""The part of a week that bears on some orders, and the levers to try there, best first."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ltsp_runner.grid import Grid
from ltsp_runner.shortfall import site_levers, truck_levers
from ltsp_runner.shortfall.counts import Limit, Order
from ltsp_runner.shortfall.levers import Lever
from ltsp_runner.tactical.reach import Reach
from ltsp_runner.week import MIDNIGHT, Week

Kinds = list[Sequence[Lever]]
_NEAREST = 3  # the forests and fleets that new or shorter roads are tried for


def delivery_days(week: Week, order: Order) -> Sequence[int]:
    """The days on which a load for the order could arrive."""
    mill, product, day = order
    stocked = (mill, product) in week.stock
    if day is None or (stocked and week.settings.cyclic_stock):
        return week.days
    return range(1 if stocked else day, day + 1)


def narrowed(grid: Grid, orders: Collection[Order]) -> Grid:
    """The week with only these mills' orders for these products, which is quicker to count."""
    week, pairs = grid.week, {order[:2] for order in orders}
    mills, products = {mill for mill, _ in pairs}, {product for _, product in pairs}
    supply = {source: loads for source, loads in week.supply.items() if source[1] in products}
    forests = {forest for forest, _ in supply}
    if any(forest.min_hours for forest in week.forests if forest.name in forests):
        return grid  # other orders help to fill a loader's least hours
    if {product for _, product in supply} != products:
        forests = {forest.name for forest in week.forests}
    places = {*mills, *forests, *week.bases}
    roads = {leg: road for leg, road in week.roads.items() if places.issuperset(leg)}
    if any(
        week.minutes(fleet.base, place) is None
        for fleet in week.fleets
        for place in mills | forests
    ):
        return grid  # other loads may be a truck's only way there
    part = replace(
        week,
        forests=tuple(forest for forest in week.forests if forest.name in forests),
        mills=tuple(mill for mill in week.mills if mill.name in mills),
        supply=supply,
        demand={order: loads for order, loads in week.demand.items() if order[:2] in pairs},
        stock={pair: stock for pair, stock in week.stock.items() if pair in pairs},
        roads=roads,
    )
    return Grid(part, grid.step)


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
        self.forests = [
            forest
            for forest in self.all_forests
            if any(week.supply.get((forest.name, product)) for product in self.products)
        ]
        names = [forest.name for forest in self.forests]
        self.rows = sorted(
            range(len(week.fleets)),
            key=lambda row: sum(
                self._far(week.fleets[row].base, places) for places in (names, self.mills)
            ),
        )

    def levers(self, limit: Limit) -> Kinds:
        """For a shortage that this limit's count has shown."""
        rounding = [truck_levers.step(self.grid)]
        if limit == "hauls":
            missing = [
                p for p in self.products if not any(self._has(f.name, p) for f in self.forests)
            ]
            return [rounding, self._supply(missing), self._stock(), self._shares(), *self._access()]
        if limit == "supply":
            cut_off = (
                any(
                    self._has(forest.name, product)
                    and not any(
                        haul[:3] == (forest.name, mill, product) for haul in self.reach.hauls
                    )
                    for forest in self.forests
                    for mill, product in self.pairs
                )
                or any(self._closures())
                or any(self._days_off())
            )
            return [*([rounding, *self._access()] if cut_off else []), self._supply(self.products)]
        if limit == "bays":
            return [rounding, self._stock(), self._hours(self.mills), self._loaders(self.mills)]
        if limit == "loaders":
            return [rounding, *self._at_forests(), self._stock()]
        return [rounding, self._days_off(), self._bans(), self.trucks()]

    def capacities(self) -> Kinds:
        """For a shortage that only the model shows."""
        at_mills = self._stock(), self._hours(self.mills), self._loaders(self.mills)
        return [*self._at_forests(), *at_mills, self._supply(self.products), self.trucks()]

    def trucks(self) -> list[Lever]:
        return [truck_levers.trucks(self.week, row) for row in self.rows]

    def _access(self) -> Kinds:
        week = self.week
        return [
            self._closures(),
            self._days_off(),
            [truck_levers.trucks(week, row) for row in self.rows if not week.fleets[row].trucks],
            self._bans(),
            self._new_roads(),
            self._hours(self.mills),
            self._hours(forest.name for forest in self.forests),
            [lever for row in self.rows for lever in truck_levers.driver_hours(week, row)],
            *([lever] for lever in truck_levers.lunch(week)),
            list(truck_levers.working_day(week)),
            *self._shorter_roads(),
        ]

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
        levers: list[Lever] = []
        for product in products:
            listed = [f for f in self.all_forests if (f.name, product) in self.week.supply]
            levers += (
                site_levers.supply(self.week, f.name, product) for f in listed or self.all_forests
            )
        return levers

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
        return bool(self.week.supply.get((forest, product)))

    def _far(self, origin: str, places: Iterable[str]) -> int:
        drives = (self.week.minutes(origin, place) for place in places)
        return min((minutes for minutes in drives if minutes is not None), default=10 * MIDNIGHT)
