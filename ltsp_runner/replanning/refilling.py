"""Finding drivers for the loads that an event left without one, then sharing them better."""

import random
import time

from ltsp_runner.replanning.assigning import Assigner
from ltsp_runner.replanning.desk import Order
from ltsp_runner.replanning.drivers import Driver

_PATIENCE = 15  # fruitless rounds for each changed driver, after which the search ends
_LIFTED = 3  # changed drivers whose loads are shared out again in a round


def refill(assigner: Assigner, deadline: float, seed: int) -> bool:
    """Returns whether every load that is short was tried."""
    desk, draw = assigner.desk, random.Random(seed)
    if not _fill(assigner, list(desk.needs), deadline, draw):
        return False
    best, fruitless = desk.score(), 0
    while time.monotonic() < deadline:
        changed = [one for day in assigner.free.values() for one in day if desk.changed(one)]
        unmet = [order for order in desk.needs if any(assigner.sources(order))]
        if fruitless >= _PATIENCE * (len(changed) + len(unmet)):
            break
        lifted = draw.sample(changed, min(len(changed), draw.randint(1, _LIFTED)))
        orders = [draw.choice(unmet)] if unmet and draw.random() < 0.5 else []
        if orders:  # a driver who was left alone may have to make room
            day, _ = draw.choice(list(assigner.sources(orders[0])))
            lifted.append(draw.choice(assigner.free[day]))
        before = dict(desk.plans)
        freed = [order for driver in lifted for order in _lift(assigner, driver, draw)]
        _fill(assigner, orders, deadline, draw)
        _fill(assigner, freed, deadline, draw)
        short, owed, cost = score = desk.score()
        if (short, owed, cost + 1e-6) < best:
            best, fruitless = score, 0
        else:
            desk.restore(before)
            fruitless += 1
    return True


def _fill(assigner: Assigner, orders: list[Order], deadline: float, draw: random.Random) -> bool:
    """One load of each order in turn: promised loads first, and those with few ways to be met."""
    ways = {order: len(list(assigner.sources(order))) for order in orders}
    waiting = sorted(filter(ways.get, ways), key=lambda order: ways[order] * draw.uniform(1, 2))
    while waiting:
        if time.monotonic() > deadline:
            return False
        order = next(filter(assigner.desk.owed, waiting), waiting[0])
        waiting.remove(order)
        if assigner.insert(order):
            waiting.append(order)
    return True


def _lift(assigner: Assigner, driver: Driver, draw: random.Random) -> list[Order]:
    """Take some or all of the loads that a driver has yet to fetch."""
    jobs = driver.jobs(assigner.desk.plans[driver])
    share = draw.choice((0.5, 1.0))
    gone = [at for at in range(bool(driver.aboard), len(jobs)) if draw.random() < share]
    kept = [job for at, job in enumerate(jobs) if at not in gone]
    return [jobs[at][1:] for at in gone] if assigner.settle(driver, kept) else []
