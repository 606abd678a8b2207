"""A modeller's edits in replanning: reading them, and counting what cannot change."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.checking import Verdict
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.sltsp import Places, Point
from ltsp_runner.edits.survey import Survey
from ltsp_runner.edits.tactical import with_week_edits
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.planning.replanning.past import Duty, Rows
from ltsp_runner.problem.edits import BANNED, Edits, Term, piece_at
from ltsp_runner.problem.verdict import opening_stocks

_SAMPLING_SHARE, _PROBING_SHARE = 0.08, 0.3  # of the time limit
_LEAST_SECONDS = 3.0


class Follower:
    """What the search should know of both models' edits. `edits` is None if they have none."""

    def __init__(
        self, tactical: Tactical, sltsp: ModelSolver, old: Verdict, seconds: float
    ) -> None:
        self.edits: Edits | None = None
        self._survey: Survey | None = None
        if changes_in(sltsp.model).names:
            daily = Daily(tactical.instance, sltsp, tight=True, slee=False, gap=0.0)
            self._survey = Survey(daily, tactical.reach.hauls)
            most_seconds = max(_LEAST_SECONDS, seconds * _PROBING_SHARE)
            self.edits = self._survey.explore(seconds * _SAMPLING_SHARE, most_seconds).edits
        if changes_in(tactical.model.model).names:
            self.edits = with_week_edits(self.edits or Edits(), tactical, opening_stocks(old))

    def has_learnt_from(self, verdict: Verdict, seconds: float) -> bool:
        """Probe a schedule's own arcs. True if the search was wrong about one."""
        if not (self._survey and self.edits):
            return False
        if not self._survey.learn(self.arcs(verdict), seconds):
            return False
        self.edits = self._survey.edits.with_week(self.edits)
        return True

    def arcs(self, verdict: Verdict) -> list[Point]:
        return list(self._survey.places.of_verdict(verdict)) if self._survey else []

    @property
    def search_share(self) -> float:
        """Of the time left. The rest is kept for a second search, or for asking the models."""
        if not self.edits:
            return 1.0
        return 0.5 if self.edits.unfollowed_daily or self.edits.unfollowed_weekly else 0.8

    def with_hits(self, duties: Sequence[Duty]) -> list[Duty]:
        """The duties, where one that has a banned arc or load still to come counts as hit."""

        def bans(rows: Rows, whole: bool) -> int:
            return sum(term.row.subscripts == BANNED for term in self._terms(rows, whole))

        return [
            replace(duty, hit=True, frozen=False)
            if duty.planned and bans(duty.done + duty.planned, True) > bans(duty.done, False)
            else duty
            for duty in duties
        ]

    def past_terms(self, duties: Sequence[Duty]) -> Mapping[int, Sequence[Term]]:
        """By day, the terms of all that has happened or must stay."""
        terms: dict[int, list[Term]] = defaultdict(list)
        for duty in duties:
            fixed = self._terms(duty.fixed, whole=duty.frozen)
            terms[duty.driver.day] += (term for term in fixed if term.row.subscripts != BANNED)
        return terms

    def _terms(self, rows: Rows, whole: bool) -> Iterator[Term]:
        if not (edits := self.edits):
            return
        places: Places | None = self._survey.places if self._survey else None
        for place, day, crew, time in places.of_rows(rows, whole) if places else ():
            terms = piece_at(edits.tariff(day, crew, place), time).terms
            yield from (Term(row, amount + slope * time) for row, amount, slope in terms)
        forest = ""
        for row in rows:
            if row.activity == "load":
                forest = row.origin
                yield from edits.by_loader.get((forest, row.day), ()) if row.loader else ()
            elif row.activity == "unload":
                yield from edits.hauls.get((forest, row.origin, row.product, row.day), ())
