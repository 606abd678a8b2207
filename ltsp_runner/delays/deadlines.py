"""The times that a delay can make a truck miss: sites' closings and drivers' hours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ltsp_runner.checking.verdict import DriverShift
from ltsp_runner.grid import max_minutes
from ltsp_runner.schedule import Activity
from ltsp_runner.week import MIDNIGHT, Site, Week

Limit = Literal["mill", "forest", "driver"]
Owner = tuple[Limit, str]  # with the site's name, or the fleet's


@dataclass(frozen=True, kw_only=True)
class Deadline:
    """When a loading or unloading must be over, or a driver be home."""

    owner: Owner
    driver: DriverShift
    position: int  # among the driver's rows
    due: int
    longest: float = math.inf  # the minutes that the driver may be out

    @property
    def limit(self) -> Limit:
        return self.owner[0]

    @property
    def row(self) -> Activity:
        return self.driver.rows[self.position]

    @property
    def slack(self) -> int:
        """The minutes that the plan leaves."""
        return int(min(self.due, self.driver.start + self.longest)) - self.row.end


def deadlines(week: Week, driver: DriverShift) -> Iterator[Deadline]:
    for position, row in enumerate(driver.rows):
        if row.activity in ("load", "unload") and _ever_closes(site := week.sites[row.origin]):
            yield Deadline(
                owner=("forest" if row.activity == "load" else "mill", site.name),
                driver=driver,
                position=position,
                due=site.closes,
            )
    fleet = week.trucks[driver.truck]
    if driver.rows[-1].destination == fleet.base:  # a truck that breaks down never comes home
        yield Deadline(
            owner=("driver", fleet.name),
            driver=driver,
            position=len(driver.rows) - 1,
            due=week.hours(fleet)[1],
            longest=max_minutes(fleet) or math.inf,
        )


def owners(week: Week) -> Iterator[Owner]:
    """All that could set a deadline."""
    yield from (("mill", mill.name) for mill in week.mills if _ever_closes(mill))
    yield from (("forest", forest.name) for forest in week.forests if _ever_closes(forest))
    yield from (("driver", fleet.name) for fleet in week.fleets if fleet.trucks)


def _ever_closes(site: Site) -> bool:
    return (site.opens, site.closes) != (0, MIDNIGHT)
