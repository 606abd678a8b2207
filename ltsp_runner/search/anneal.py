"""Simulated annealing over the whole week. Threads take different days in each short spell."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ltsp_runner.grid import Grid
from ltsp_runner.routes import Route
from ltsp_runner.search.board import Encoding
from ltsp_runner.search.cache import mark_compiled
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.kernel import steps
from ltsp_runner.search.kernel.layout import NEVER, Board
from ltsp_runner.search.needs import Need, open_needs
from ltsp_runner.week import Fleet, Forest, Mill, Road, Settings, Week

_SPELL_SECONDS = 0.025


def compile_now() -> None:
    """Compile the kernel, or load it from the cache, by planning one load."""
    week = Week(
        settings=Settings(days=1),
        forests=(Forest(name="forest"),),
        mills=(Mill(name="mill"),),
        fleets=(Fleet(name="fleet", base="mill", trucks=1),),
        supply={("forest", "logs"): 1},
        demand={("mill", "logs", 1): 1},
        roads={("forest", "mill"): Road(20), ("mill", "forest"): Road(20)},
    )
    anneal(Grid(week, 20), open_needs(week, {}), (), Effort(seconds=math.inf, rounds=1, seed=0))
    mark_compiled(True)


def anneal(
    grid: Grid, needs: Sequence[Need], routes: Sequence[Route], effort: Effort
) -> tuple[Route, ...]:
    """The best routes found from these, which must keep every rule but may leave needs unmet."""
    began = time.monotonic()
    encoding = Encoding(grid, needs)
    if not (needs and encoding.sources and encoding.drivers):
        return tuple(routes)
    search = _Search(grid, encoding.board(routes), effort)
    rules = grid.week.settings
    minute = (rules.driving_cost or rules.waiting_cost or rules.loader_cost or 60) / 60
    done, pace = 0, 4
    with ThreadPoolExecutor(effort.threads) as threads:
        while not (effort.until_placed and search.all_placed):
            now = time.monotonic()
            progress = max((now - began) / max(effort.seconds, 1e-9), done / effort.rounds)
            if progress >= 1:
                break
            heat = minute * effort.hot * (effort.cold / effort.hot) ** progress
            done += search.spell(threads, heat, pace)
            speed_up = min(2.0, _SPELL_SECONDS / max(time.monotonic() - now, 1e-6))
            pace = max(1, min(round(pace * speed_up), int(effort.rounds / 100)))
    return encoding.routes(search.best)


class _Search:
    """The board, the best routes that it has held, and its sharing among threads."""

    def __init__(self, grid: Grid, board: Board, effort: Effort) -> None:
        self.board, self.effort = board, effort
        self.random = np.random.default_rng(effort.seed)
        self.days = len(grid.week.days)
        forests = len(grid.week.forests)
        self.least = np.zeros(board.sites.shape[1], dtype=int)
        self.least[:forests] = [grid.loader_limits(forest)[0] for forest in grid.week.forests]
        self.best, self.best_cost, self.all_placed = board.routes.copy(), np.inf, False
        self._assign(board.rules, np.arange(self.days))
        steps.enter_routes(board)
        self._review()
        steps.fill(board)
        self._review()

    def spell(self, threads: ThreadPoolExecutor, heat: float, rounds: int) -> int:
        """Search for a moment, and return the rounds done."""
        # With few days there would be none to move loads between, so all stay with one thread.
        count = max(1, min(self.effort.threads, self.days // 2))
        shares = np.array_split(self.random.permutation(self.days), count)
        views = self._views(shares)
        halt = np.zeros(1, dtype=bool)
        done = sum(
            threads.map(
                lambda view: steps.wander(view, heat, rounds, self.effort.swaps, halt), views
            )
        )
        self.board.stops["spare"] = sum(view.stops["spare"] for view in views)
        for view, days in zip(views, shares, strict=True):
            self.board.needs["loads"][:, days] = view.needs["loads"][:, days]
        self._review()
        return done

    def _views(self, shares: Sequence[Any]) -> list[Board]:
        """A board for each thread. They share the routes, and divide what days have in common."""
        board, count = self.board, len(shares)
        spare = self.random.multinomial(board.stops["spare"], [1 / count] * count)
        owners = self.random.integers(count, size=len(board.needs))
        undated = (board.needs["due"][:, :-1] == 0).all(axis=1)
        undated &= board.needs["room"][:, 0] == board.needs["room"][:, -1]
        views = []
        for number, days in enumerate(shares):
            rules, stops, needs = board.rules.copy(), board.stops.copy(), board.needs.copy()
            self._assign(rules, days)
            stops["spare"] = spare[:, number]
            # Only a need's owner may add to it or, where stock ties its days, shift its loads.
            others = owners != number
            needs["due"][others] = 0
            needs["due"][others, -1] = needs["loads"][others].sum(axis=1)
            needs["room"][others] = needs["due"][others, -1:]
            needs["most"][others & ~undated] = needs["loads"][others & ~undated]
            scratch = {"drafts": board.drafts.copy(), "labels": board.labels.copy()}
            views.append(board._replace(rules=rules, stops=stops, needs=needs, **scratch))
        return views

    def _assign(self, rules: Any, days: Any) -> None:
        rules["day_count"], rules["days"][: len(days)] = len(days), days
        rules["random"] = self.random.integers(NEVER, 2**63)

    def _review(self) -> None:
        """Keep the routes if they are the best yet, and steer the penalty for short days."""
        rules, loads, needs = self.board.rules, self.board.sites["loads"], self.board.needs
        under = np.maximum(0, np.minimum(loads, self.least - loads)).sum()
        cost = steps.total_cost(self.board)
        if not under and cost < self.best_cost - 1e-6:
            self.best[:], self.best_cost = self.board.routes, cost
            self.all_placed = bool((needs["loads"].cumsum(axis=1) >= needs["due"]).all())
        penalty = rules["underwork_cost"] * (1.2 if under else 0.9)
        most = rules["shortfall_cost"] * (self.least.max() + 1)
        rules["underwork_cost"] = min(max(penalty, rules["shortfall_cost"] / 1000), most)
