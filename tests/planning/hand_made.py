"""Schedules on the roads of `small_week`."""

from weeks import at

from ltsp_runner.problem.routes import Route, Trip, schedule_of


def by_hand(week, *drivers):
    """Each driver is a truck and the times of its loadings, with no wait at the mill."""
    routes = []
    for truck, *times in drivers:
        trips = [Trip("Pine Hill", "River Mill", "spruce", 0, at(t), at(t) + 80) for t in times]
        routes.append(Route(1, truck, 1, tuple(trips), None, trips[-1].unloads_at + 20))
    return schedule_of(week, routes)
