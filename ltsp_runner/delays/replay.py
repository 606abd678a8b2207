"""Plays a day out many times at once. Arrays have a line for each run."""

from dataclasses import dataclass

import numpy as np

from ltsp_runner.delays.timetable import NO_QUEUE, Minutes, Timetable
from ltsp_runner.delays.variation import Variation


@dataclass(frozen=True)
class Replay:
    """By run and row: how long the work took, and when it started and ended."""

    table: Timetable
    work: Minutes
    start: Minutes
    end: Minutes

    def paid_minutes(self) -> Minutes:
        """By run, the minutes behind each part of a `Cost`, in its order."""
        table = self.table
        stood = self.start - np.roll(self.end, 1, axis=1)
        spare = self.end - self.start - self.work
        idle = np.zeros(len(self.work))
        for queue in table.forest_queues:
            served = table.queue == queue
            span = self.end[:, served].max(axis=1) - table.opens[queue, 0]
            idle += span - self.work[:, served].sum(axis=1)
        loaded, empty = (self.work[:, table.of_kind(k)].sum(axis=1) for k in ("loaded", "empty"))
        waiting = stood[:, ~table.from_yard].sum(axis=1) + spare.sum(axis=1)
        return np.maximum(0.0, np.stack([loaded, empty, waiting, idle], axis=1))


def draw_work(
    table: Timetable, variation: Variation, runs: int, random: np.random.Generator
) -> Minutes:
    """Each row's minutes in each run."""
    spread = variation.travel_spread * table.of_kind("empty", "loaded")
    spread = spread + variation.service_spread * table.of_kind("load", "unload")
    variance = np.log1p(spread**2)  # of the logarithm
    return table.minutes * random.lognormal(-variance / 2, np.sqrt(variance), (runs, len(spread)))


def replay(table: Timetable, work: Minutes) -> Replay:
    """At each turn, in every run, the truck that is ready first does its next row.

    Trucks therefore reach each queue in the order of time, which may differ from run to run.
    """
    runs, rows = work.shape
    run = np.arange(runs)
    # After its last row a truck is never ready again.
    next_not_before = np.roll(table.not_before, -1)
    next_not_before[table.truck_starts - 1] = np.inf

    next_row = np.tile(table.truck_starts, (runs, 1))
    ready = table.not_before[next_row]
    free = np.tile(table.opens, (runs, 1, 1))
    start, end = np.empty_like(work), np.empty_like(work)
    for _ in range(rows):
        truck = ready.argmin(axis=1)
        row = next_row[run, truck]
        queue = table.queue[row]
        loader = free[run, queue].argmin(axis=1)
        begins = np.maximum(ready[run, truck], free[run, queue, loader])
        ends = np.maximum(begins + work[run, row], table.held_until[row])
        start[run, row], end[run, row] = begins, ends
        free[run, queue, loader] = np.where(queue == NO_QUEUE, 0.0, ends)
        ready[run, truck] = np.maximum(ends, next_not_before[row])
        next_row[run, truck] = row + 1
    return Replay(table, work, start, end)
