"""The search over a whole week: greedy insertion, then simulated annealing."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import Any

import numpy as np

from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Route
from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.arrays import empty_state
from ltsp_runner.search.drivers import Past, drivers_of
from ltsp_runner.search.encoding import Encoding
from ltsp_runner.search.fitting import enter_what_fits, loads_of, replace_loads
from ltsp_runner.search.kernel import loop
from ltsp_runner.search.kernel.state import MOST_PLACES, RUIN_RECREATE, SearchState
from ltsp_runner.search.locking import Locking
from ltsp_runner.search.orders import Order
from ltsp_runner.search.pacing import Pacing
from ltsp_runner.search.parameters import MOVES, MoveStatistics, SearchParameters
from ltsp_runner.search.penalties import Penalties
from ltsp_runner.search.stocks import CyclicStocks
from ltsp_runner.search.threads import deal_days, divided, most_threads

_RETIMINGS = 3


def _useful_trucks(instance: Instance, orders: Sequence[Order], routes: Sequence[Route]) -> int:
    """Return the most trucks of one fleet that a plan could use.

    That is as many as a day has loads or, if drivers must rest, as many as the week has.
    """
    if instance.week.trucks_apart:  # a rule may want any of them
        return len(instance.week.trucks)
    daily = [sum(order.most[day - 1] for order in orders) for day in instance.week.days]
    least = min((vehicle.least_load for vehicle in instance.vehicles), default=1)
    linked = any(vehicle.links_days for vehicle in instance.vehicles)
    named = {route.truck for route in routes} | {lock.truck for lock in instance.week.locks}
    used = (
        one.trucks.index(truck) + 1 for truck, one in instance.vehicle_of.items() if truck in named
    )
    unlike = sum(len(one.earlier_work) + len(one.truck_hours) for one in instance.vehicles)
    return max(1, int((sum(daily) if linked else max(daily)) / least) + unlike, *used)


class Search:
    """A search for a week's routes. It holds the current routes and the best so far.

    It starts from `routes`, which must be feasible but may leave orders unmet. With a `past` they
    need not be: each is timed in turn, and loses the loads that no longer fit. So do the
    `untimed` routes, which come after them. A load is then inserted for each lock that lacks one.
    """

    def __init__(
        self,
        instance: Instance,
        orders: Sequence[Order],
        routes: Sequence[Route],
        parameters: SearchParameters,
        hauls: Collection[Haul] | None = None,
        past: Past | None = None,
        untimed: Sequence[Route] = (),
    ) -> None:
        trucks = _useful_trucks(instance, orders, [*routes, *untimed])
        drivers = past.drivers if past else drivers_of(instance, trucks)
        self._encoding = Encoding(instance, instance.week.supply, orders, drivers, hauls, past)
        top_weight = max(instance.weights.values(), default=1.0) * instance.urgency
        parameters = parameters.above(top_weight)
        self._parameters, self._random = parameters, np.random.default_rng(parameters.seed)
        self._state = state = empty_state(self._encoding, parameters)
        # After an event, forests' least hours are only a cost.
        least = [0 if instance.week.events else one.min_loads for one in instance.stations.values()]
        self._penalties = Penalties(state, parameters, np.array([*least, 0]))
        self._days = len(instance.week.days)
        can_work = state.stops["longest"][state.routes["vehicle"]] > 0
        self._working_days = np.unique(state.routes["day"][can_work])
        self.threads = min(parameters.threads, most_threads(state, len(self._working_days)))
        self._assign(state.scratch, np.arange(self._days))
        loop.recount(state)
        for number in self._encoding.write(state.routes, routes):
            loop.enter_route(state, number, not past)
        self._enter_untimed(untimed)
        self._best, self._best_rank, self._complete = state.routes.copy(), (np.inf, np.inf), False
        self._best_rests = state.counters["rest"].copy()
        if instance.week.locks:
            Locking(state, self._encoding, self._random).keep_all()
        self._review(passes=parameters.patience)

    def _enter_untimed(self, routes: Sequence[Route]) -> None:
        """Time each route in turn, and then each again, now that it knows of the later ones."""
        state, random = self._state, self._random
        numbers = self._encoding.write(rows := state.routes.copy(), routes)
        for number in numbers:
            enter_what_fits(state, number, loads_of(rows[number]), random)
        for number in numbers * _RETIMINGS:
            replace_loads(state, number, loads_of(state.routes[number]), random)

    @property
    def current(self) -> tuple[Route, ...]:
        """The current routes, which may leave a forest under its least hours."""
        return self._encoding.routes(self._state.routes)

    @property
    def best(self) -> tuple[Route, ...]:
        return self._encoding.routes(self._best)

    @property
    def best_cost(self) -> float:
        """The cost of the best routes, with the penalty for shortfall."""
        return float(self._best_rank[1])

    @property
    def best_rank(self) -> tuple[float, float]:
        """The best routes' excess over a modeller's limits, and then their cost."""
        return self._best_rank

    @property
    def within_limits(self) -> bool:
        """Whether the current routes keep all of a modeller's limits."""
        return not self._penalties.excess

    @property
    def statistics(self) -> dict[str, MoveStatistics]:
        rows = self._state.scratch["statistics"]
        return {
            move: MoveStatistics(int(tried), int(accepted), int(improving), float(saved))
            for move, (tried, accepted, improving, saved) in zip(MOVES, rows, strict=True)
        }

    def fill(self) -> "Search":
        """Insert a load of each unmet order in turn, by priority, until none fits.

        A full day's places can crowd the shortlist, so each day is then tried alone.
        """
        state, week = self._state, np.arange(self._days)
        rows = list(range(len(self._encoding.orders))) if self._encoding.drivers else []
        weights = state.orders["weight"].max(axis=1)
        for weight in sorted(set(weights), reverse=True):
            for days in (week, *self._working_days[:, None]):
                self._assign(state.scratch, days)
                turn = [row for row in rows if weights[row] == weight]
                while turn := [r for r in turn if loop.insert_load(state, r, MOST_PLACES, 0.0)]:
                    pass
        self._assign(state.scratch, week)
        self._review()
        return self

    def without_short_days(self) -> tuple[Route, ...]:
        """Return the routes less the loads of forests' days that are under their least hours."""
        loop.shed_routes(self._state, True)
        return self.current

    def fill_checking(
        self, feasible: Callable[[Sequence[Route]], bool], tries: int, deadline: float
    ) -> None:
        """Insert loads as `fill` does, but only those that leave the routes `feasible`.

        That tests rules which the search does not know. After a failure, a load is tried in a
        place chosen at random, with trucks that leave later.
        """
        state, firsts = self._state, self._state.stops["first"].copy()
        at_base, noise = state.stops["ready_at"] < 0, self._encoding.instance.shortfall_cost
        for row in range(len(state.orders)):
            failures = 0
            while failures < tries and time.monotonic() < deadline:
                delay = self._random.random() * (state.stops["last"] - firsts) * (failures % 2)
                state.stops["first"] = firsts + (delay * at_base).astype(int)
                places = 3 if failures else MOST_PLACES
                inserted = loop.insert_load(state, row, places, noise if failures else 0.0)
                state.stops["first"] = firsts
                if inserted and feasible(self.current):
                    failures = 0
                    continue
                if inserted:
                    loop.undo_insertion(state)
                failures += 1 if inserted or failures else tries

    def anneal(self, hurry: Event | None = None) -> "Search":
        """Anneal until the parameters' limit, or end soon after `hurry` is set."""
        parameters, code = self._parameters, self._encoding
        if not (code.orders and code.sources and code.drivers):
            return self
        cyclic = parameters.free_stocks and code.instance.week.settings.cyclic_stock
        stocks, pacing = CyclicStocks(code) if cyclic else None, Pacing(parameters, hurry)
        with ThreadPoolExecutor(self.threads) as threads:
            spent = 0.0 if parameters.debug else self._deliver(threads, pacing)
            while not (parameters.until_complete and self._complete):
                if (progress := pacing.progress()) >= 1:
                    break
                progress = (progress - spent) / (1 - spent)
                temperature, softness = self._temperature(progress), parameters.softness(progress)
                with self._penalties.gathering(progress), _softened(self._state, softness):
                    if parameters.debug:
                        done = self._checked_iteration(temperature)
                    else:
                        repairing = self._penalties.must_repair(progress, self._random)
                        done = self._batch(threads, temperature, pacing.batch, repairing)
                if stocks:
                    stocks.redraw(self._state.orders, self._random)
                self._review(progress)
                pacing.count(done)
            self._finish(threads)
        return self

    def _deliver(self, threads: ThreadPoolExecutor, pacing: Pacing) -> float:
        """Seek the loads that are short, for as long as that pays. Return the effort's share spent.

        Deliveries come before cost, so this comes before the cooling. A dispatch pays no heed to
        cost, and is tried only after a batch at whose pace the rest would come too late.
        """
        parameters, temperature = self._parameters, self._temperature(0.0)
        least, gained_at, dispatches = self._shortfall(), 0.0, 0
        while least > parameters.unavoidable + 0.5:
            ends = min(gained_at + parameters.dispatch_patience, parameters.dispatch_share)
            if (began := pacing.progress()) >= ends:
                break
            moves = temperature, pacing.batch, -dispatches, 1 + parameters.small_moves
            pacing.count(self._in_threads(threads, moves))
            self._review()
            now, gain = pacing.progress(), max(0.0, least - self._shortfall())
            least, gained_at = least - gain, now if gain else gained_at
            in_time = (least - parameters.unavoidable) * (now - began) < gain * parameters.in_time
            dispatches = 0 if in_time else parameters.dispatches
        return min(pacing.progress(), parameters.dispatch_share)

    def _shortfall(self) -> float:
        """Return the full loads that the orders lack, as far as the forests still have them."""
        orders, spare = self._state.orders, self._state.supplies["spare"][:, -1]
        behind = (orders["due"] - orders["loads"].cumsum(axis=1)).max(axis=1, initial=0)
        products = self._state.stops["product"]
        count, of_orders = products.max() + 1, products[len(spare) :][: len(orders)]
        to_be_had = np.bincount(products[: len(spare)], spare, count)
        lacking = np.minimum(np.bincount(of_orders, behind, count), to_be_had)
        return float(lacking.sum() / self._state.parameters["full_load"])

    def _temperature(self, progress: float) -> float:
        parameters = self._parameters
        cooling = parameters.last_temperature / parameters.first_temperature
        minutes = parameters.first_temperature * cooling**progress
        minutes *= parameters.weighed_heat if self._encoding.instance.week.weighed else 1
        return float(minutes * self._state.parameters["minute_cost"])

    def _finish(self, threads: ThreadPoolExecutor) -> None:
        """Repair routes that are still infeasible, so that a short search does not lose them."""
        parameters = self._parameters
        until = time.monotonic() + parameters.seconds * parameters.finishing_share
        for _ in range(0 if parameters.debug else parameters.finishing_batches):
            is_late = time.monotonic() > until and not parameters.repeatable
            if self._penalties.is_feasible or is_late:
                break
            self._batch(threads, self._temperature(1.0), 5, repairing=True)
            self._review(progress=1.0)
        if self._state.parameters["counting"] and not (
            parameters.debug or self._penalties.is_feasible
        ):
            self._salvage()

    def _salvage(self) -> None:
        """Drop what keeps the routes infeasible, and insert again what the limits allow."""
        self._penalties.shed()
        self._review(progress=1.0)
        if not self.within_limits:
            self._return_to_best()
        self.fill()
        self._penalties.shed()
        self._review(progress=1.0)

    def _batch(
        self, threads: ThreadPoolExecutor, temperature: float, iterations: int, repairing: bool
    ) -> int:
        """Search for a moment, and return the iterations done.

        In repairing, the time goes to ruin and recreate, which alone can drop a load.
        """
        ruins = self._parameters.repair_ruins if repairing else 1
        moves = temperature, iterations * ruins, 0, 1 + self._parameters.small_moves // ruins**2
        return -(-self._in_threads(threads, moves) // ruins)

    def _in_threads(self, threads: ThreadPoolExecutor, moves: tuple[float, int, int, int]) -> int:
        """Have each thread make these moves on its own days, and return the ruins made."""
        shares = deal_days(self._days, self._working_days, self.threads, self._random)
        halt = np.zeros(1, bool)

        def work(view: SearchState) -> int:
            """The first thread to finish halts the others, unless the result must be repeatable."""
            loop.iterate(view, *moves, np.zeros(1, bool) if self._parameters.repeatable else halt)
            return int(view.scratch["statistics"][RUIN_RECREATE, 0])

        with divided(self._state, shares, self._random) as views:
            for view, days in zip(views, shares, strict=True):
                self._assign(view.scratch, days)
            return sum(threads.map(work, views))

    def _assign(self, scratch: Any, days: Any) -> None:
        """Give a thread those of these days on which someone can work, and its random numbers."""
        days = days[np.isin(days, self._working_days)] if self._working_days.size else days
        scratch["day_count"], scratch["days"][: len(days)] = len(days), days
        scratch["random"] = self._random.integers(NEVER, 2**63)

    def _review(self, progress: float = 0.0, passes: int = 1) -> None:
        """Keep the routes if they are the best yet, and steer the penalties."""
        state, penalties, counters = self._state, self._penalties, self._state.counters
        penalties.measure(passes * self._parameters.rest_passes)
        excess, orders = penalties.excess, state.orders
        cost = loop.total_cost(state) - counters["weight"] @ counters["excess"]
        if not penalties.lacking and (excess, cost + 1e-6) < self._best_rank:
            self._best[:], self._best_rank = state.routes, (excess, cost)
            self._best_rests[:] = counters["rest"]
            reserves = [[self._encoding.whole(order.reserve)] for order in self._encoding.orders]
            met = not reserves or (orders["loads"].cumsum(axis=1) >= orders["due"] + reserves).all()
            self._complete = bool(met and not excess)
        penalties.steer(progress)
        if penalties.is_trapped and self.best_cost < loop.total_cost(state):
            self._return_to_best()

    def _return_to_best(self) -> None:
        """Take up the best routes if they are feasible, with walls for the limits now violated."""
        state = self._state
        if self._best_rank[0]:
            return
        self._penalties.make_walls()
        for number in range(len(state.routes)):
            loop.leave_route(state, number)
        state.routes[:], state.counters["rest"] = self._best, self._best_rests
        for number in range(len(state.routes)):
            loop.enter_route(state, number, True)
        self._penalties.measure(0)

    def _checked_iteration(self, temperature: float) -> int:
        """Make one iteration, and check each move's change in cost against the full cost."""
        cost = self._full_cost()
        for number in range(-self._parameters.dispatches, 1 + self._parameters.small_moves):
            halt = np.zeros(1, dtype=bool)
            change = loop.iterate(self._state, temperature, 1, number, number + 1, halt)
            cost += change
            full = self._full_cost() if change or number < 1 else loop.total_cost(self._state)
            if abs(full - cost) > 1e-3:
                raise AssertionError(
                    f"Move {number} gave {change} as its change, but is {full - cost} out."
                )
        return 1

    def _full_cost(self) -> float:
        """Work the cost out afresh, from the routes' stops and times."""
        fresh = empty_state(self._encoding, self._parameters)
        fresh.parameters[...] = self._state.parameters
        fresh.counters[:], fresh.locks[:] = self._state.counters, self._state.locks
        loop.recount(fresh)
        fresh.routes[:] = self._state.routes
        for number in range(len(fresh.routes)):
            loop.enter_route(fresh, number, True)
        return loop.total_cost(fresh)


@contextmanager
def _softened(state: SearchState, share: float) -> Iterator[None]:
    """Within this block, waiting and idle loaders cost only this share of their price.

    At their full price they bar most moves long before the driving has settled. So the search
    first finds short routes, and fits them to the loaders as the price rises.
    """
    rates = state.stops["idle_cost"], state.stops["waiting_cost"], state.parameters["loader_cost"]
    full_rates = [rate.copy() for rate in rates]
    for costs in (*rates, state.routes["waiting"]):
        costs *= share
    yield
    for rate, full_rate in zip(rates, full_rates, strict=True):
        rate[...] = full_rate
    state.routes["waiting"] *= 1 / share
