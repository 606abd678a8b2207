"""Remedies put to the test: each is applied, and the week is planned again from the same routes.

A proof leaves out queues and longer drives, so the change that ends it may still gain too little.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ltsp_runner.analysis.shortfall.amounts import Demand, loads_wanted, total
from ltsp_runner.analysis.shortfall.findings import Claim, by_order
from ltsp_runner.analysis.shortfall.priorities import rank
from ltsp_runner.analysis.shortfall.relaxations import Change, Remedy, combined, relaxed, smallest
from ltsp_runner.analysis.shortfall.remedies import Budget, OutOfTimeError
from ltsp_runner.analysis.shortfall.scope import Kinds, Scope
from ltsp_runner.analysis.shortfall.unproven import RUN_LONGER
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, schedule_of
from ltsp_runner.problem.verdict import opening_stocks
from ltsp_runner.problem.week import Week
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.tasks import anneal, reach, refit

_SEARCH = SearchParameters(
    iterations=200, small_moves=100, until_complete=True, repeatable=True, free_stocks=True
)
_Short = dict[tuple[float, str], float]  # by priority and product


class Trials:
    """A remedy is promised only if a plan that passes the checker gains all of its loads."""

    def __init__(self, instance: Instance, routes: Sequence[Route], budget: Budget) -> None:
        self._instance, self._routes, self._budget = instance, routes, budget
        self._known: dict[object, bool] = {}

    def tried(self, claims: Sequence[Claim]) -> list[Claim]:
        """The claims with their remedies promised, and made larger where that is needed."""
        sharing: dict[Remedy, list[Claim]] = defaultdict(list)
        for claim in claims:
            sharing[claim.remedy].append(claim)
        done: dict[Remedy, list[Claim]] = {}
        for remedy, theirs in sharing.items():
            # Claims that come to share a remedy are promised their loads together.
            while (remedy := self._tried(remedy, theirs)) in done:
                theirs += done.pop(remedy)
            done[remedy] = theirs
        remedies = {claim: remedy for remedy, theirs in done.items() for claim in theirs}
        return [claim.with_remedy(remedies[claim]) for claim in claims]

    def _tried(self, remedy: Remedy, claims: Sequence[Claim]) -> Remedy:
        if not remedy.can_be_tried or (remedy.promised and len(claims) == 1):
            return remedy
        found = replace(remedy, promised=False)
        with suppress(OutOfTimeError):
            least = {} if remedy.is_estimate else dict(remedy.change)
            change = self._enlarged(least, [list(dict(remedy.change))], claims, widely=True)
            if not change:
                return found if change is None else RUN_LONGER
            found = Remedy.of(change, promised=True)
            if other := dict(remedy.alternative):
                other = dict(self._enlarged(other, [list(other)], claims) or {})
                found = Remedy.of(change, other if other != change else {}, promised=True)
        return found

    def _enlarged(
        self, change: Change, kinds: Kinds, claims: Sequence[Claim], widely: bool = False
    ) -> Change | None:
        """Return the change, enlarged until it gains the claims' loads, or None if none does.

        Figures of these kinds are eased first. With `widely`, any other figure may follow.
        """

        def enough(more: Change) -> bool:
            return self._gains(combined(change, more), claims)

        if enough({}):
            return change
        more = smallest(kinds, enough)
        if more is None and widely:
            eased = relaxed(self._instance, change)
            scope = Scope(eased, reach(eased), [claim.order for claim in claims])
            kinds = [*scope.carrying()[::-1], *scope.capacities(), *scope.hauling_rules()]
            if enough({one: one.most for kind in kinds for one in kind if one.most > 0}):
                more = smallest(kinds, enough)
        return combined(change, more) if more and enough(more) else None

    def _gains(self, change: Change, claims: Sequence[Claim]) -> bool:
        """Whether a plan is found that has the claims' loads, and loses no others for them."""
        if (key := (frozenset(change.items()), *claims)) not in self._known:
            self._known[key] = self._finds_plan(change, claims)
        return self._known[key]

    def _finds_plan(self, change: Change, claims: Sequence[Claim]) -> bool:
        week = self._instance.week
        self._budget.spend_on_search(loads_wanted(week))
        gains = ((claim.order, -claim.part) for claim in claims)
        allowed = _by_priority(week, [*by_order(self._verdict.shortfall).items(), *gains])
        eased = relaxed(self._instance, change)

        def is_enough(routes: Sequence[Route]) -> bool:
            verdict = check_schedule(eased.week, schedule_of(eased.week, routes))
            short = _by_priority(eased.week, by_order(verdict.shortfall).items())
            return verdict.ok and all(short[key] <= allowed.get(key, 0) for key in short)

        initial = {pair: stock.initial for pair, stock in week.stock.items()}
        orders = open_orders(eased.week, initial | opening_stocks(self._verdict))
        routes = refit(eased, orders, self._routes, reach(eased))
        return is_enough(routes) or is_enough(
            anneal(eased, orders, routes, _SEARCH, lambda: self._budget.is_spent)
        )

    @cached_property
    def _verdict(self) -> Verdict:
        return check_schedule(self._instance.week, schedule_of(self._instance.week, self._routes))


def _by_priority(week: Week, parts: Iterable[tuple[Demand, float]]) -> _Short:
    short: _Short = {}
    for order, part in parts:
        key = rank(week, order), order[1]
        short[key] = total((short.get(key, 0), part))
    return short
