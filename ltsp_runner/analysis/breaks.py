"""Drivers' breaks in a replay: those that the plan has, and those that delays call for."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.checking.time_windows import DRIVES
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.week import Week

Minutes = NDArray[np.float64]
Numbers = NDArray[np.intp]

_NOISE = 1e-6  # minutes


def _limits(week: Week, row: Activity) -> tuple[float, ...]:
    """Return a pause's minutes, and the most driving and work between two. The past has no most."""
    limits = week.limits(week.trucks[row.truck])
    holds = limits.has_breaks and not week.is_fact(row.day, row.start)
    clocks = limits.break_after_hours, limits.break_after_work_hours
    return limits.break_minutes or 0, *(
        60 * hours if hours and holds else np.inf for hours in clocks
    )


class BreakClocks:
    """Each driver's time since the last pause. A call is about one row in each of some runs."""

    def __init__(self, week: Week, drivers: Sequence[DriverShift], runs: int) -> None:
        rows, work = [row for driver in drivers for row in driver.rows], (*DRIVES, "load", "unload")
        # By row. Work is a drive or a service, and so no part of a pause.
        self._driver = np.array([n for n, driver in enumerate(drivers) for _ in driver.rows])
        self._is_work = np.array([row.activity in work and row.start < row.end for row in rows])
        self._is_drive = np.array([row.activity in DRIVES for row in rows])
        self._pause, self._after_driving, self._after_work = np.array(
            [_limits(week, row) for row in rows]
        ).T
        # By row and turn: each planned break's length, and how far into its drive it comes.
        self._planned = np.zeros((len(rows), 1 + max(len(row.pauses) for row in rows)))
        self._planned_at = np.full_like(self._planned, np.inf)
        for number, row in enumerate(rows):
            for turn, (start, end) in enumerate(row.pauses):
                self._planned_at[number, turn] = start - self._planned[number].sum()
                self._planned[number, turn] = end - start
        # By run and driver.
        self._since, self._driven = np.zeros((2, runs, len(drivers)))
        self._stopped = np.full_like(self._since, -np.inf)  # when the last drive or service ended

    def rests_until(self, run: Numbers, row: Numbers, begins: Minutes, ends: Minutes) -> Minutes:
        """Return when the pause ends that a service needs first. Any other row needs none."""
        driver = self._driver[row]
        until = self._stopped[run, driver] + self._pause[row]
        is_over = ends - self._since[run, driver] > self._after_work[row] + _NOISE
        is_due = is_over & self._is_work[row] & ~self._is_drive[row] & (until > begins + _NOISE)
        return np.where(is_due, until, -np.inf)

    def work(
        self, run: Numbers, row: Numbers, begins: Minutes, minutes: Minutes, driving: Minutes
    ) -> Minutes:
        """Do rows that last so many minutes without their breaks, and return those breaks' minutes.

        A driver who reaches a limit takes the drive's next planned break early, or a new one.
        """
        driver = self._driver[row]
        is_work, is_drive, pause = self._is_work[row], self._is_drive[row], self._pause[row]
        is_rested = is_work & (begins - self._stopped[run, driver] > pause - _NOISE)
        since = np.where(is_rested, begins, self._since[run, driver])
        driven = np.where(is_rested, 0.0, self._driven[run, driver])
        done, paused, turn = np.zeros_like(begins), np.zeros_like(begins), np.zeros_like(row)
        while True:
            # Like `done`, these times count from the row's start, without its breaks.
            tired = done + self._after_driving[row] - driven
            tired = np.where(tired < driving - _NOISE, tired, np.inf)
            limit = np.minimum(tired, since + self._after_work[row] - begins - paused)
            limit = np.where(is_drive & is_work & (limit < minutes - _NOISE), limit, np.inf)
            planned_at, length = self._planned_at[row, turn], self._planned[row, turn]
            stop = np.maximum(done, np.minimum(np.minimum(limit, planned_at), minutes))
            driven += is_drive * (np.minimum(stop, driving) - np.minimum(done, driving))
            length = np.maximum(length, pause * (limit <= stop))
            if not length.any():
                break
            done, paused, turn = stop, paused + length, turn + (planned_at < np.inf)
            is_rested = (length > 0) & (length >= pause)
            since = np.where(is_rested, begins + done + paused, since)
            driven = np.where(is_rested, 0.0, driven)
        self._since[run, driver], self._driven[run, driver] = since, driven
        self._stopped[run[is_work], driver[is_work]] = (begins + minutes + paused)[is_work]
        return paused
