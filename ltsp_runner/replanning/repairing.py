"""The first answer to an event: every driver whom it hits gets a day that can be driven."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from ltsp_runner.checking import Verdict
from ltsp_runner.replanning.assigning import Assigner
from ltsp_runner.replanning.desk import Desk, Order
from ltsp_runner.replanning.drivers import Driver, Job
from ltsp_runner.week import MIDNIGHT

_SWAPS = 5  # planned loads to try, for one that is aboard to take the place of


def repair(assigner: Assigner, upset: Verdict, changed_orders: Collection[Order]) -> None:
    """`upset` is the checker's verdict on the old plan in the new week."""
    desk = assigner.desk
    hit = list(_in_the_way(desk, upset))
    for driver in hit:
        desk.put(driver, ())
    for driver in _with_surplus(desk, changed_orders):
        desk.put(driver, ())
        hit.append(driver)
    under_way = sorted((one for one in hit if one.past), key=lambda one: one.free_at)
    # Loads go where they were going before any is sent elsewhere, or a truck is sent home.
    left = [one for one in under_way if not _deliver_as_planned(assigner, one, hit)]
    for driver in left:
        if not (_divert(assigner, driver) or _settle(assigner, driver, [], hit)):
            assigner.strand(driver)
    for driver in (one for one in hit if one in assigner.free.get(one.day, ())):
        _keep_own_loads(assigner, driver)


def _in_the_way(desk: Desk, upset: Verdict) -> Iterator[Driver]:
    times = defaultdict(set)
    for violation in upset.violations:
        if violation.rule in ("closure", "breakdown"):
            times[violation.day, violation.truck].add(violation.time)
    for driver in desk.drivers:
        if any(step.start in times[driver.day, driver.truck] for step in driver.planned):
            yield driver


def _with_surplus(desk: Desk, orders: Collection[Order]) -> list[Driver]:
    """The drivers with loads that a cut order has no room for. The latest loads give way."""
    coming = [
        (not (driver.aboard and number == 0), driver.day, step.start, order, driver)
        for driver, steps in desk.plans.items()
        for number, step in enumerate(step for step in steps if step.kind == "unload")
        if (order := (step.origin, step.product)) in orders
    ]
    for _, day, _, order, _ in coming:
        desk.delivered[order][day - 1] -= 1
    surplus = []
    for _, day, _, order, driver in sorted(coming, key=lambda load: load[:3]):
        if desk.takes(order, day):
            desk.delivered[order][day - 1] += 1
        else:
            surplus.append((order, driver))
    for order, driver in surplus:
        desk.delivered[order][driver.day - 1] += 1
    return list(dict.fromkeys(driver for _, driver in surplus))


def _settle(assigner: Assigner, driver: Driver, jobs: list[Job], hit: list[Driver]) -> bool:
    """If need be, the truck's second driver gives way to the first."""
    desk, second = assigner.desk, assigner.desk.partner(driver)
    if assigner.settle(driver, jobs):
        return True
    if not (second and second.shift == 2 and (planned := desk.plans[second])):
        return False
    desk.put(second, ())
    if assigner.settle(driver, jobs):
        hit.append(second)
        return True
    desk.put(second, planned)
    return False


def _deliver_as_planned(assigner: Assigner, driver: Driver, hit: list[Driver]) -> bool:
    jobs = driver.jobs(driver.planned)[:1] if driver.aboard else []
    taken = all(assigner.desk.takes(job[1:], driver.day) for job in jobs)
    return bool(jobs) and taken and _settle(assigner, driver, jobs, hit)


def _divert(assigner: Assigner, driver: Driver) -> bool:
    """Take the load aboard to the nearest mill that is short of it, or has another coming."""
    desk, day, aboard = assigner.desk, driver.day, driver.aboard
    if aboard is None:
        return False
    mills = [
        mill
        for mill, product in desk.needs
        if product == aboard.product
        and aboard.origin in assigner.forests[(mill, product), day]
        and desk.access[day].open_after(mill, driver.free_at)
    ]
    far = {mill: desk.week.minutes(driver.place, mill) for mill in mills}
    mills.sort(key=lambda mill: MIDNIGHT if far[mill] is None else far[mill] or 0)
    jobs = [Job(aboard.origin, mill, aboard.product) for mill in mills]
    if any(desk.wants(job[1:], day) and assigner.settle(driver, [job]) for job in jobs):
        return True
    before = dict(desk.plans)
    for job in jobs:
        for other, rest in _without_one(desk, job[1:], day)[:_SWAPS]:
            freed = assigner.settle(other, rest) and desk.wants(job[1:], day)
            if freed and assigner.settle(driver, [job]):
                return True
            desk.restore(before)
    return False


def _without_one(desk: Desk, order: Order, day: int) -> list[tuple[Driver, list[Job]]]:
    """Drivers who have yet to fetch a load for the order, with their other jobs. Soonest first."""
    found = []
    for driver in (one for one in desk.drivers if one.day >= day):
        jobs = driver.jobs(desk.plans[driver])
        for at in range(bool(driver.aboard), len(jobs)):
            if jobs[at][1:] == order:
                found.append((driver, jobs[:at] + jobs[at + 1 :]))
    return sorted(found, key=lambda pair: (pair[0].day, len(pair[1])))


def _keep_own_loads(assigner: Assigner, driver: Driver) -> None:
    desk = assigner.desk
    kept = driver.jobs(desk.plans[driver])
    if driver.aboard and not kept:
        return
    for job in driver.jobs(driver.planned)[bool(driver.aboard) :]:
        possible = (driver.day, job.forest) in assigner.sources(job[1:])
        if possible and assigner.settle(driver, [*kept, job]):
            kept.append(job)
