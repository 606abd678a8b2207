"""Every constant of the search, and its statistics."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Week

MOVES = (
    "ruin_recreate",
    "exchange",
    "change_forest",
    "swap_stops",
    "rotate",
    "change_loader",
    "dispatch",
)
_HEAT = 2.5  # the first temperature, for each minute between neighbouring forests
_COOLEST, _HOTTEST, _FOR_WAITING = 12.0, 90.0, 90.0  # first temperatures
_NEIGHBOURS = 5
_FREELY_JOINING = 100  # loads, up to which the whole of `one_way_rate` applies
_MANY_AHEAD = 300  # loads to replan, from which threads do better together than apart
_FEW_LOADS = 20  # for which one thread is quicker than several


class Effort(NamedTuple):
    """How long to search: for so many iterations if there are any, else for so many seconds."""

    seconds: float
    iterations: int = 0
    number: int = 0  # of the round, so that each has its own random numbers


@dataclass(frozen=True, kw_only=True)
class SearchParameters:
    """Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over two kinds of move.

    An iteration is one ruin and recreate, which removes strings of related loads and inserts
    them greedily (Christiaens and Vanden Berghe 2020), and then many small moves. Most of those
    are cross-exchanges (Taillard and others 1997). A `_rate` is a probability.
    """

    # The search stops at whichever of these comes first.
    seconds: float = math.inf
    iterations: float = math.inf
    until_complete: bool = False  # stop as soon as every order is met

    seed: int = 0
    threads: int = 1
    apart: bool = False  # each thread makes a search of its own, and the best is kept
    repeatable: bool = False  # the clock steers nothing, though it may still end the search
    batch_iterations: int = 16  # for each thread in that case, in place of `batch_seconds`
    batch_seconds: float = 0.045  # threads take different days for this long at a time
    debug: bool = False  # assert each move's change in cost against the full cost; very slow

    # Temperatures are in minutes of driving, so they suit any currency. They fall geometrically.
    first_temperature: float = 35.0
    last_temperature: float = 2.5
    first_softness: float = 1.0  # the share of their price that waiting and idle loaders start at
    firm_at: float = 0.55  # the share of the search by which they have risen to all of it
    free_stocks: bool = False  # cyclic stocks may open at other levels than the orders have
    random_ties: bool = True  # of a route's cheapest timings take any, and not the earliest

    small_moves: int = 1000  # in an iteration
    single_route_every: int = 16  # one small move in so many changes a single route
    same_day_rate: float = 0.65  # an exchange seeks its second route on the first one's day
    same_site_rate: float = 0.5  # and among those at one of its loaders at about its time
    one_way_rate: float = 0.12  # it takes nothing in return
    screening_minutes: float = 15.0  # of driving, added at random in ranking the exchanges
    detour_minutes: float = 10.0  # beyond the threshold, which less waiting may pay for
    hope_rate: float = 0.03  # a longer detour is timed all the same
    hope_minutes: float = 40.0  # of loaders' idle time: the most that it is expected to save
    change_forest_rate: float = 0.6  # these three and `change_loader` share the single routes
    swap_stops_rate: float = 0.15
    rotate_rate: float = 0.15

    min_removed: int = 2  # loads that a ruin aims to remove
    max_removed: int = 5
    ruin_tries: int = 40  # routes that it looks at for them
    same_loader_rate: float = 0.4  # related loads are one loader's, around one time
    near_today_rate: float = 0.2  # or lie near on the same day; the rest lie near on any day
    near_minutes: float = 90.0  # the longest drive that can count as near
    least_hours_rate: float = 0.5  # a ruin seeks a forest's day that is under its least hours
    whole_route_rate: float = 0.15  # a related load takes its whole route with it
    string_rate: float = 0.35  # or a string of its neighbours; the rest go alone
    unmet_tries: int = 2  # unmet orders that a recreate also tries
    places: int = 9  # in used routes, that are timed for a load; a third as many in unused ones
    most_routes: int = 56  # of each day, in which those are sought, beside the ruined ones
    most_sources: int = 6  # the nearest that have wood to spare
    most_orders: int = 24  # that a recreate looks at for unmet ones
    wide_rate: float = 0.02  # a recreate looks everywhere, and times all that there is room for
    noise_minutes: float = 30.0  # of loaders' idle time, added at random in ranking the places

    # Before the cooling, while loads are short, iterations begin by dispatching days again.
    unavoidable: float = 0.0  # full loads that are short in any plan, as far as is known
    dispatches: int = 10
    dispatch_share: float = 0.75  # the most of the effort that this may take
    dispatch_patience: float = 0.3  # and the most in which it may deliver no more
    in_time: float = 0.1  # none is made while the other moves would need less than this share
    dispatch_heat: float = 20.0  # times the temperature, so that it drifts among days as full
    whole_day_rate: float = 0.15  # a dispatch starts the day afresh
    full_day_rate: float = 0.3  # it may take a day to which no short order could be delivered
    non_delay_rate: float = 0.3  # each load takes the first free turns, and not the cheapest
    # Each dispatch draws its weights from 0 up to these: the minutes that a load is worth if
    urgency_minutes: float = 80.0  # one of its sites has no time to spare,
    pace_minutes: float = 200.0  # its order has had none of its loads yet,
    source_pace_minutes: float = 50.0  # its source has sent none of them yet,
    loyalty_minutes: float = 100.0  # the day had it before,
    favour_minutes: float = 30.0  # or its order was short.
    dispatch_noise_minutes: float = 20.0
    plain_rate: float = 0.4  # a weight is 0

    # These apply only in a weighed week.
    weighed_heat: float = 0.6  # of both temperatures: a hot search splits loads, and few rejoin
    any_size_rate: float = 0.02  # a recreate places loads by cost alone, and not the fullest first
    rebalance_rate: float = 0.2  # an exchange that upsets amounts is timed all the same
    remainder_penalty: float = 0.08  # for any shortfall, so that a small one is worth a trip

    # Penalties are multiples of the instance's shortfall cost.
    infeasible_penalty: float = 1000.0  # for a load beyond supply, stock or a loader's most hours
    min_loads_penalty: float = 0.01  # at first, for a load that a forest's least hours lack
    min_loads_least_penalty: float = 0.001
    penalty_growth: float = 1.2  # of that penalty, after a batch that ends with any such load
    penalty_decay: float = 0.9  # after any other

    # For each unit beyond a modeller's limit. Where fewer loads always keep the limit, the penalty
    # is the highest throughout. Any other is crossed at first, and steered as least hours are.
    limit_penalty: float = 20.0
    limit_first_penalty: float = 0.005
    limit_least_penalty: float = 0.0002
    limit_settles_at: float = 0.8  # the share of the search after which no penalty falls
    limit_last_growth: float = 2.0  # in place of `penalty_growth`, from then on
    patience: int = 15  # batches that may end beyond a limit, before the search does more about it
    rest_passes: int = 4  # after a batch, over the variables that the routes do not decide
    walls_only: bool = False  # a day's other limits are left for the MIP to meet
    repair_ruins: int = 10  # times as many ruins in a batch, while a limit stays violated
    finishing_batches: int = 200  # of repair, after a search that ends beyond a limit
    finishing_share: float = 0.05  # of its seconds: the most that they may add
    culprit_rate: float = 0.5  # a ruin starts at a route that adds to such a penalty
    closing_rate: float = 0.1  # a ruin clears a forest's day, where a limit lapses with its loads
    most_closed: int = 12  # the most loads on a day that such a ruin picks
    gathering_weight: float = 2.0  # times a working loader's mean idle cost, until `firm_at`
    relief_rate: float = 0.05  # an exchange that drives further is tried, as it may meet a limit

    # These apply only in replanning.
    promise_penalty: float = 0.4  # more for a short load that the old plan promised
    undelivered_penalty: float = 0.3  # for a load aboard that goes back to the base
    diversion_penalty: float = 0.1  # for one that goes to another mill
    stranded_penalty: float = 3.0  # for a truck with no feasible way to end its day
    least_gain: float = 0.15  # for a ruin that starts at a driver who would be left alone

    top_weight: float = 1.0  # of the first priority's shortfall

    def softness(self, progress: float) -> float:
        return float(self.first_softness ** max(0.0, 1 - progress / self.firm_at))

    def above(self, weight: float) -> "SearchParameters":
        """Raise the penalties that must outweigh any shortfall, for this highest priority."""
        return replace(
            self,
            top_weight=weight,
            infeasible_penalty=max(self.infeasible_penalty, 30 * weight),
            limit_penalty=self.limit_penalty * weight,
            stranded_penalty=self.stranded_penalty * weight,
        )

    @classmethod
    def for_week(
        cls, week: Week, effort: Effort, seed: int, threads: int = 1
    ) -> "SearchParameters":
        """Return the parameters that suit a week's size and distances.

        A small week has few moves to try, and stops well before its effort is spent.

        The first temperature follows what a change of forest costs. Waiting and idle loaders need
        more heat than that where forests lie close, so there they start at a part of their price.

        One-way exchanges join routes, and a long route is hard to fit between other trucks' turns.
        A large week has too few moves for each load to split them again, so it makes fewer.
        """
        loads = week.loads_ordered
        # A ruin takes longer in a larger week. In a weighed one, it alone can do with fewer loads.
        small_moves = max(cls.small_moves, 2 * loads) // (3 if week.weighed else 1)
        temperature = min(max(_HEAT * _spacing(week), _COOLEST), _HOTTEST)
        return cls(
            seconds=math.inf if effort.iterations else effort.seconds,
            iterations=min(effort.iterations or math.inf, 200 + 40 * loads**2),
            repeatable=bool(effort.iterations),
            seed=seed + (effort.number << 48),
            threads=threads if loads >= _FEW_LOADS else 1,
            first_temperature=temperature,
            first_softness=min(1.0, temperature / _FOR_WAITING),
            one_way_rate=cls.one_way_rate * _FREELY_JOINING / max(loads, _FREELY_JOINING),
            small_moves=min(small_moves, 100 + 4 * loads**2),
        )

    @classmethod
    def for_replanning(
        cls, instance: Instance, ahead: int, upset: int, seconds: float, seed: int
    ) -> "SearchParameters":
        """Return the parameters for `ahead` loads to come, of which an event upsets `upset`.

        A load that a forest's least hours lack counts as idle time.
        """
        service = max(station.service_minutes for station in instance.stations.values())
        return cls(
            seconds=seconds,
            iterations=200 + min(200 * ahead, 1500 * upset),
            seed=seed,
            apart=ahead < _MANY_AHEAD,
            random_ties=False,
            small_moves=200,
            dispatches=0,
            dispatch_share=0.0,
            least_hours_rate=0.0,
            min_loads_penalty=service * instance.loader_cost / instance.shortfall_cost,
        )


def _spacing(week: Week) -> float:
    """Return the mean difference in minutes between a mill's successive nearest forests."""
    steps = []
    for mill in week.mills:
        roads = (week.roads.get((forest.name, mill.name)) for forest in week.forests)
        nearest = sorted(road.minutes for road in roads if road)[:_NEIGHBOURS]
        steps += [further - nearer for nearer, further in pairwise(nearest)]
    return fmean(steps) if steps else math.inf


class MoveStatistics(NamedTuple):
    tried: int
    accepted: int
    improving: int
    saved: float  # by the improving ones, penalties included
