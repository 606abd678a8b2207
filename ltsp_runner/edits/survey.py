"""Choosing the arcs to probe. A large week has a billion, and there is time for 100,000.

A place's tariff is its effect on the edited rows, as a piecewise linear function of time.
Every place is sampled at a few times, days and crews. A sample that the tariffs so far do not
predict is a witness. The same arc on other days and for other crews shows which are alike, and
bisection finds the times at which its effect changes. Each plan's own arcs are samples too, so
whatever the survey missed is learnt once it matters.
"""

import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from ltsp_runner.driver.network import DRIVES
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.edits.ownership import with_owners
from ltsp_runner.edits.places import Places, Point
from ltsp_runner.edits.sltsp import Effect, Misread, Probe, SlotRules
from ltsp_runner.problem.edits import (
    ANY_CREW,
    ANY_DAY,
    Edits,
    Piece,
    Place,
    Rows,
    Tariff,
    Tariffs,
    Term,
    Terms,
    piece_at,
)
from ltsp_runner.problem.errors import ModelError, TooLargeError
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.schedule import grouped

Member = TypeVar("Member")
Sample = tuple[int, Effect]  # a time, and an arc's effect then
Profile = tuple[Place, int, str]  # a place, a day and a crew, whose effect depends on time alone

_ARCS = 3000  # in one translation, since an edit's work may grow with their square
_PASSES = 32  # over every place, each at another time
_AT_SITES = 4  # samples of a place at a site for each one of a drive: there are far fewer
_GRID_MINUTES = 45
_WITNESSES = 6  # for one place
_SPREAD = 3  # witnesses of one kind of arc that are tried on the others of that kind, at a time
_COARSE, _FINE = 10, 5  # minutes between slots
_SHORT_WINDOW = 3  # slots: a limit over so few is read on the fine ones
_GOLDEN = 0.6180339887  # its multiples fill the day evenly


class _OutOfTime(Exception):
    pass


class Survey:
    """What is known of the edits of `sltsp.mod`. Methods run in a worker, so they return it."""

    def __init__(self, daily: Daily, hauls: Iterable[Haul]) -> None:
        self.places, self.edits = Places(daily.instance, hauls), Edits()
        self._daily, self._probe = daily, Probe(daily, self.places)
        self._days = list(daily.instance.week.days) if self._probe.by_day else [ANY_DAY]
        self._tariffs: dict[Place, Tariffs] = {}
        self._witnesses: dict[Place, list[Point]] = defaultdict(list)
        self._samples: dict[Profile, dict[int, Effect]] = defaultdict(dict)
        self._unchecked: list[Point] = []
        self._slot_probe: Probe | None = None
        self._slot_tariffs: dict[Place, dict[int, Tariff]] = defaultdict(dict)  # by day
        self._random, self._deadline = random.Random(0), 0.0

    def explore(self, seconds: float, most_seconds: float) -> "Survey":
        """Sample for `seconds`, and follow the witnesses up until `most_seconds` have passed."""
        began = time.monotonic()

        def work() -> None:
            crews = max(map(len, map(self._crews, self.places.crews)), default=0)
            passes = max(crews * len(self._days), _PASSES if self._probe.by_time else 1)
            least = 2 if self._probe.by_loads else 1  # to see whether a bound varies with them
            for number in range(max(passes, least)):
                if number >= least and time.monotonic() > began + seconds:
                    break
                self._measure(self._pass(number))
                if number % 4 == 0:
                    self._follow_witnesses()

            self._follow_witnesses()
            self._read_slots()

        self._within(most_seconds, work)
        return self._with_edits()

    def learn(self, arcs: Iterable[Point], seconds: float) -> "Survey | None":
        """Sample a plan's arcs. Return the survey, or None if it predicted them all."""
        before, probe = dict(self._tariffs), self._probe
        points = (a._replace(day=a.day * probe.by_day, crew=a.crew * probe.by_crew) for a in arcs)
        sparse = [point for point in points if point.place.kind != "waiting" or not point.time % 5]
        self._within(seconds, lambda: self._measure(sparse))
        return None if self._tariffs == before else self._with_edits()

    def bans(self, points: Iterable[Point]) -> bool:
        """Return whether one of the arcs is banned. A ban on waiting counts as a limit instead."""
        working = (point for point in points if point.place.kind != "waiting")
        tariffs = ((self.edits.tariff(p.day, p.crew, p.place), p.time) for p in working)
        return any(piece_at(tariff, time).bans for tariff, time in tariffs if tariff)

    def _within(self, seconds: float, work: Callable[[], None]) -> None:
        """Take samples and follow them up, for at most so long."""
        self._deadline = time.monotonic() + seconds
        while True:
            try:
                work()
                self._follow_witnesses()
            except Misread:
                self._unchecked = [w for found in self._witnesses.values() for w in found]
                for known in (self._tariffs, self._witnesses, self._samples):
                    known.clear()
                continue
            except TooLargeError:
                raise
            except ModelError:  # if a real network gives it too, the run will show it
                self._probe.unfollowed.update(self._daily.model.changes.names)
            except _OutOfTime:
                pass
            break
        self._samples.clear()
        self._unchecked.clear()

    def _with_edits(self) -> "Survey":
        probe, slots, days = self._probe, self._slot_probe, self._daily.instance.week.days
        day = self.places.day
        self.edits = Edits(
            tightenings=self._daily.edited,
            rates=probe.rates,
            arcs=self._tariffs | {place: self._with_slots(place) for place in self._slot_tariffs},
            shifts={key: terms for number in days for key, terms in probe.shifts(number)},
            day_rows={number: self._rows(number) for number in days},
            crew_of={key: crew.id for key, crew in day.crew_of.items() if probe.by_crew},
            cargo=day.cargo,
            forests=tuple({haul.forest: None for haul in day.hauls}),
            mills=tuple({haul.mill: None for haul in day.hauls}),
            with_terms=frozenset(probe.with_terms),
            unfollowed_daily=frozenset(
                probe.unfollowed | (set() if slots else probe.slot_rules.names)
            ),
        )
        return self

    def _rows(self, day: int) -> Rows:
        """Return what both probes know of a day's rows and variables."""
        (limits, variables), counted = self._probe.rows(day), self._probe.counted
        if self._slot_probe:
            slots, counted = self._slot_probe.rows(day), counted | self._slot_probe.counted
            limits, variables = {**slots.limits, **limits}, dict(variables)
            for name, variable in slots.variables.items():
                others = variables[name].terms if name in variables else ()
                variables[name] = variable._replace(terms=(*others, *variable.terms))
        return with_owners(Rows(limits, variables), counted, {})

    def _read_slots(self) -> None:
        rules = self._probe.slot_rules
        if not rules.names:
            return
        probe = Probe(self._daily, self.places, rules.names)
        for day in self._days if probe.by_day else [ANY_DAY]:
            for place, tariff in _slot_tariffs(probe, self.places, rules, day):
                self._slot_tariffs[place][day] = tariff
        self._slot_probe = probe

    def _with_slots(self, place: Place) -> Tariffs:
        own, slots = self._tariffs.get(place), self._slot_tariffs[place]
        crews = own.crew_groups if own else {ANY_CREW: 0}
        both = {
            (day, crews[crew]): _overlaid(
                own.of(day, crew) if own else (), slots.get(day) or slots.get(ANY_DAY, ())
            )
            for day in self._days
            for crew in crews
        }
        return Tariffs({day: day for day in self._days}, crews, both)

    def _crews(self, place: Place) -> Sequence[str]:
        return self.places.crews[place] if self._probe.by_crew else [ANY_CREW]

    def _pass(self, number: int) -> Iterator[Point]:
        """Yield each place at a new time, with its days and crews in turn."""
        for offset, place in enumerate(self.places.crews):
            (first, last), crews = self.places.span(place), self._crews(place)
            repeats = _AT_SITES if place.kind not in DRIVES and self._probe.by_time else 1
            for turn in range(number * repeats + offset, (number + 1) * repeats + offset):
                day = self._days[turn % len(self._days)]
                crew = crews[(turn // len(self._days) + turn % len(self._days) * 7) % len(crews)]
                moment = first + int(turn * _GOLDEN % 1 * (last + 1 - first))
                yield Point(place, day, crew, moment)
                if number == 0 and self._probe.by_time:  # most rules are about early or late
                    yield from (Point(place, day, crew, edge) for edge in (first, last))

    def _measure(self, points: Iterable[Point]) -> None:
        new = (p for p in dict.fromkeys(points) if p.time not in self._samples.get(p[:3], ()))
        for day, todays in grouped(new, lambda point: point.day).items():
            parts = -(-len(todays) // _ARCS)
            for part in (todays[number::parts] for number in range(parts)):
                if time.monotonic() > self._deadline:
                    raise _OutOfTime
                for point, effect in zip(part, self._probe.measure(day, part), strict=True):
                    self._samples[point[:3]][point.time] = effect
                self._unchecked += part

    def _effect(self, point: Point) -> Effect:
        return self._samples[point[:3]][point.time]

    def _follow_witnesses(self) -> None:
        """Profile places until the tariffs predict every sample."""
        self._measure(list(self._unchecked))
        while True:
            unexplained = [point for point in self._unchecked if not self._is_predicted(point)]
            self._random.shuffle(unexplained)
            found = {p.place: p for p in unexplained if len(self._witnesses[p.place]) < _WITNESSES}
            self._unchecked = unexplained if found else []
            if not found:
                return
            for place, point in found.items():
                self._witnesses[place].append(point)
            places = sorted(found, key=lambda place: place.kind in DRIVES)
            for at in range(0, len(places), 400):  # so that little is lost if time runs out
                self._profile(places[at : at + 400])
            self._measure(self._spread(found.values()))

    def _is_predicted(self, point: Point) -> bool:
        tariffs = self._tariffs.get(point.place)
        tariff = tariffs.of(point.day, point.crew) if tariffs else ()
        effect, terms = self._effect(point), piece_at(tariff, point.time).terms
        return _is_near(_at(terms, point.time), effect) if tariff else not effect

    def _spread(self, witnesses: Iterable[Point]) -> Iterator[Point]:
        """Yield the witnesses at other places of their kind, where an edit often does the same."""
        by_kind = grouped(witnesses, lambda point: point.place.kind)
        for place in self.places.crews:
            (first, last), crews = self.places.span(place), self._crews(place)
            if len(self._witnesses.get(place, ())) < _WITNESSES:
                for point in by_kind[place.kind][: _SPREAD * (1 if place.kind in DRIVES else 5)]:
                    if point.crew in crews and first <= point.time <= last:
                        yield point._replace(place=place)

    def _profile(self, places: Sequence[Place]) -> None:
        """Work out these places' tariffs afresh, from their witnesses."""
        witnesses = {place: self._witnesses[place] for place in places}
        by_day = {
            place: {day: [w._replace(day=day) for w in found] for day in self._days}
            for place, found in witnesses.items()
        }
        by_crew = {
            place: {crew: [w._replace(crew=crew) for w in found] for crew in self._crews(place)}
            for place, found in witnesses.items()
        }
        lines = (line for p in places for line in (*by_day[p].values(), *by_crew[p].values()))
        self._measure(point for line in lines for point in line)
        groups = {p: (self._groups(by_day[p]), self._groups(by_crew[p])) for p in places}
        profiles: dict[Place, dict[tuple[int, int], Profile]] = {}
        for place, (days, crews) in groups.items():
            one_day = {days[day]: day for day in (*days, *(w.day for w in witnesses[place]))}
            one_crew = {crews[c]: c for c in (*crews, *(w.crew for w in witnesses[place]))}
            pairs = ((d, c) for d in one_day for c in one_crew)
            profiles[place] = {(d, c): (place, one_day[d], one_crew[c]) for d, c in pairs}
        every = [one for found in profiles.values() for one in found.values()]
        self._measure(Point(*one, w.time) for one in every for w in witnesses[one[0]])
        if self._probe.by_time:
            # Where a witness's own effect is the same all day, so are the others' taken to be.
            self._bisect([w[:3] for found in witnesses.values() for w in found])
            timed = {p for p in places if any(self._varies(w[:3]) for w in witnesses[p])}
            self._bisect([one for one in every if one[0] in timed or self._varies(one)])
        for place, found in profiles.items():
            span = self.places.span(place)
            tariffs = {key: _tariff_of(self._samples[one], *span) for key, one in found.items()}
            self._tariffs[place] = Tariffs(*groups[place], tariffs)

    def _groups(self, points: Mapping[Member, Sequence[Point]]) -> dict[Member, int]:
        """Number the days or crews, so that those whose points have equal effects share one."""
        numbers: dict[tuple[Effect, ...], int] = {}
        effects = {member: tuple(map(self._effect, its)) for member, its in points.items()}
        return {member: numbers.setdefault(its, len(numbers)) for member, its in effects.items()}

    def _varies(self, profile: Profile) -> bool:
        return len(set(self._samples[profile].values())) > 1

    def _bisect(self, profiles: Sequence[Profile]) -> None:
        points = [
            Point(*profile, moment)
            for profile in profiles
            for first, last in [self.places.span(profile[0])]
            for moment in (*range(first, last, _GRID_MINUTES), last)
        ]
        while points:
            self._measure(points)
            active = dict.fromkeys(point[:3] for point in points)
            points = [Point(*one, t) for one in active for t in _times_to_try(self._samples[one])]


def _slot_tariffs(
    probe: Probe, places: Places, rules: SlotRules, day: int
) -> Iterator[tuple[Place, Tariff]]:
    """Read limits that have a row for each slot, such as "two unloadings in any hour".

    Their rows differ in each network, so they are read on one with a slot every few minutes. A
    service between two slots counts in the rows of both, which makes the limit a little stricter.
    `probe` keeps only those rules, and has not been used on that day.
    """
    step, touched = places.day.instance.step, [p for p in places.crews if p.kind in rules.kinds]
    minutes = _FINE if rules.longest <= _SHORT_WINDOW * _COARSE else _COARSE
    apart = -(-minutes // step) * step
    for together in grouped(touched, lambda place: rules.across_sites or place.origin).values():
        points = [
            Point(place, day, ANY_CREW, time)
            for place in together
            for first, last in [places.span(place)]
            for time in range(first // apart * apart, last + 2 * apart, apart)
            if time >= 0
        ]
        effects = dict(zip(points, probe.measure(day, points), strict=True))
        for place in together:
            pieces = []
            for point in (point for point in points if point.place == place):
                after = effects.get(point._replace(time=point.time + apart), ()) * (apart > step)
                terms = dict(sorted((*effects[point], *after)))  # the larger of each pair stays
                window = point.time, point.time + apart - 1
                pieces.append(Piece(*window, tuple(Term(*term) for term in terms.items())))
            if any(piece.terms for piece in pieces):
                yield place, tuple(pieces)


def _times_to_try(samples: Mapping[int, Effect]) -> Iterator[int]:
    """Yield the middle of each interval in which the effect jumps or bends."""
    for left, right, straight in _intervals(samples):
        if right[0] - left[0] > 1 and not straight:
            yield (left[0] + right[0]) // 2


def _tariff_of(samples: Mapping[int, Effect], first: int, last: int) -> Tariff:
    """Return pieces that pass through the samples and span those times."""
    earliest, latest = min(samples), max(samples)
    ends = {min(first, earliest): samples[earliest], max(last, latest) + 1: samples[latest]}
    pieces: list[Piece] = []
    for left, right, straight in _intervals({**samples, **ends}):
        terms = _line(left, right if straight else (right[0], left[1]))
        piece = Piece(left[0], right[0] - 1, terms)
        if pieces and all(_is_near(_at(pieces[-1].terms, t), _at(terms, t)) for t in piece[:2]):
            pieces[-1] = pieces[-1]._replace(last=piece.last)
        else:
            pieces.append(piece)
    return tuple(pieces) if any(piece.terms for piece in pieces) else ()


def _overlaid(one: Tariff, other: Tariff) -> Tariff:
    """Return a tariff with the terms of both."""
    if not (one and other):
        return one or other
    edges = sorted({time for piece in (*one, *other) for time in (piece.first, piece.last + 1)})
    return tuple(
        Piece(first, end - 1, piece_at(one, first).terms + piece_at(other, first).terms)
        for first, end in pairwise(edges)
    )


def _intervals(samples: Mapping[int, Effect]) -> Iterator[tuple[Sample, Sample, bool]]:
    """Yield neighbouring samples, and whether they are equal or in line with a third."""
    known = sorted(samples.items())
    for at, (left, right) in enumerate(pairwise(known)):
        beside = known[max(0, at - 1) : at] + known[at + 2 : at + 3]
        others = (other for other in beside if other[1] not in (left[1], right[1]))
        in_line = (_is_near(_at(_line(left, right), time), effect) for time, effect in others)
        yield left, right, left[1] == right[1] or any(in_line)


def _line(one: Sample, other: Sample) -> Terms:
    (start, before), (end, after) = (one[0], dict(one[1])), (other[0], dict(other[1]))
    slopes = {r: (after.get(r, 0.0) - before.get(r, 0.0)) / (end - start) for r in before | after}
    return tuple(Term(r, before.get(r, 0.0) - slopes[r] * start, slopes[r]) for r in sorted(slopes))


def _at(terms: Terms, time: int) -> Effect:
    return tuple((row, amount + slope * time) for row, amount, slope in terms)


def _is_near(one: Effect, other: Effect) -> bool:
    left, right = dict(one), dict(other)
    return all(abs(left.get(row, 0.0) - right.get(row, 0.0)) < 1e-3 for row in left | right)
