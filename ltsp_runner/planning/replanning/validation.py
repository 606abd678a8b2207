"""Validating a replanned week: what had happened, with each driver's new future."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.planning.replanning.past import Duty, Rows
from ltsp_runner.planning.schedule_validation import Answer, ScheduleValidator
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Week


class Validator:
    def __init__(
        self, tactical: Tactical, daily: ModelSolver, duties: Sequence[Duty], now: int
    ) -> None:
        happened = (row for duty in duties for row in duty.done)
        self._models = ScheduleValidator(tactical, daily, happened, now)

    def allows(self, week: Week, futures: Mapping[Duty, Rows]) -> bool:
        return not self.validate(week, futures).violated

    def validate(self, week: Week, futures: Mapping[Duty, Rows]) -> Answer:
        schedule = tuple(row for duty, rows in futures.items() for row in _whole(week, duty, rows))
        verdict = check_schedule(week, schedule)
        if not verdict.ok:
            raise NoPlanError(
                "The checker finds the replanned week infeasible, so none was written."
                f"\n{verdict.violations[0]}\nThis is a bug: please report it."
            )
        return self._models.validate(week, schedule, verdict)


def _whole(week: Week, duty: Duty, future: Rows) -> Iterator[Activity]:
    """The driver's whole day. Only a forest with several loaders has them named."""
    rows, cut = [*duty.done, *future], len(duty.done)
    if 0 < cut < len(rows) and rows[cut - 1].activity == rows[cut].activity == "wait":
        rows[cut - 1 : cut + 1] = [replace(rows[cut - 1], end=rows[cut].end)]
    for row in rows:
        named = row.activity == "load" and week.sites[row.origin].loaders > 1
        yield row if named else replace(row, loader=None)
