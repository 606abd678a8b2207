"""What happened and what was changed, in sentences for a dispatcher."""

from collections.abc import Iterator, Sequence

from ltsp_runner.replanning.desk import Desk
from ltsp_runner.replanning.drivers import Driver, Steps
from ltsp_runner.week import Event, Week, clock
from ltsp_runner.wording import counted, day_title, listed


def headline(desk: Desk, now: int, events: Sequence[Event]) -> str:
    week = desk.week
    what = listed(dict.fromkeys(_event(week, event) for event in events), most=8)
    ahead = [driver for driver in desk.drivers if driver.planned or desk.plans[driver]]
    changed = sum(map(desk.changed, ahead))
    return (
        f"Replanned from {week.moment_name(now)}, because {what}."
        f" That changes {changed} of the {len(ahead)} drivers' days that were not over."
    )


def changes(desk: Desk) -> Iterator[str]:
    """A line for each driver whose day differs, and for each forest that now works too little."""
    week = desk.week
    for driver in filter(desk.changed, desk.drivers):
        second = ", second driver" * (driver.shift == 2)
        yield f"{day_title(week, driver.day)}, {driver.truck}{second}: {_new_day(desk, driver)}"
    for forest, day in desk.under_least():
        yield f"{day_title(week, day)}, {forest}: its loaders work less than their least hours."


def _event(week: Week, event: Event) -> str:
    if event.kind == "order":
        return f"{event.name} changed its order of {event.product}"
    what = f"the road between {event.name} and {event.to}" if event.to else event.name
    state = "broken down" if event.kind == "broken" else "closed"
    return f"{what} is {state} until {week.moment_name(event.ends)}"


def _new_day(desk: Desk, driver: Driver) -> str:
    steps = desk.plans[driver]
    loads = _loads(driver, steps)
    cargo = f", with its {driver.aboard.product} undelivered" if driver.aboard and not loads else ""
    if steps:
        leaves = "" if driver.past else f"leaves at {clock(steps[0].start)}, "
        work = f"takes {'; '.join(loads)}, and is" if loads else "is"
        now = f"{leaves}{work} home at {clock(steps[-1].end)}"
    else:
        now = f"cannot go on, and stays at {driver.place}" if driver.past else "stays at its base"
    if not driver.planned:
        return f"{now}. It was not due to work."
    return f"{now}{cargo}. It had {counted(len(driver.jobs(driver.planned)), 'load')} to go."


def _loads(driver: Driver, steps: Steps) -> list[str]:
    times = [f"at {clock(step.start)}" for step in steps if step.kind == "load"]
    when = ["(aboard)"] * bool(driver.aboard) + times
    pairs = zip(driver.jobs(steps), when, strict=False)
    return [f"{job.product} from {job.forest} {at} to {job.mill}" for job, at in pairs]
