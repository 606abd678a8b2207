"""What a run says of each edit: whether the search followed it, and where it is tight."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from ltsp_runner.driver.ids import Ids
from ltsp_runner.edits.sltsp import Point
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.dat import parse_entry
from ltsp_runner.engines.model_files import Models
from ltsp_runner.problem.edits import BANNED, Edits, Place
from ltsp_runner.problem.plan import Edit
from ltsp_runner.problem.week import Week, clock
from ltsp_runner.problem.wording import counted, listed

_ARCS = {
    "start": "the drive from {0} to {1}",
    "loading": "loading at {0}",
    "loaded": "the loaded drive from {0} to {1}",
    "unloading": "unloading at {0}",
    "deadhead": "the empty drive from {0} to {1}",
    "waiting": "waiting at {0}",
    "break": "lunch at {0}",
    "end": "the drive home from {0} to {1}",
}


def account(
    week: Week,
    models: Models,
    edits: Edits,
    arcs: Iterable[Point],
    tight_rows: Mapping[int | None, Iterable[str]],
    missed: Collection[str],
    step: int,
) -> tuple[Edit, ...]:
    """Describe each edit of the models, for a plan with these arcs.

    `tight_rows` has each day's rows that are at their bounds, and under None the week's.
    `missed` names constraints that the search's last routes violated.
    """
    tight: dict[tuple[bool, str], list[str]] = defaultdict(list)
    ids = Ids.of(week)
    for day, rows in tight_rows.items():
        for name, index in map(parse_entry, rows):
            indexing = changes_in(models.sltsp if day else models.tactical).indexed_by(name)
            words = [] if "ARCS" in indexing else list(map(ids.name_or_text, index))
            if day:
                words.insert(0, week.day_name(day))
            elif "DAYS" in indexing and index and index[-1] in week.days:
                words[-1] = week.day_name(int(index[-1]))
            tight[day is None, name].append(", ".join(words) or "the week")
    for name, where in _at_edges(week, edits, arcs, step):
        tight[False, name].append(where)
    found = []
    for weekly, model in ((True, models.tactical), (False, models.sltsp)):
        changes = changes_in(model)
        unfollowed = {*missed, *(edits.unfollowed_weekly if weekly else edits.unfollowed_daily)}
        objective = () if changes.only_adds_costs else (changes.objective,)
        for name in (*objective, *changes.limits):
            is_cost = name == changes.objective or "Added_Cost" in changes.words(name)
            forbids = _loads_banned(edits, name) if weekly else _arcs_banned(edits, name)
            at_limit = () if is_cost else tuple(dict.fromkeys(tight[weekly, name]))
            found.append(
                Edit(name, model.source.name, name not in unfollowed, is_cost, forbids, at_limit)
            )
    return tuple(found)


def _at_edges(
    week: Week, edits: Edits, arcs: Iterable[Point], step: int
) -> Iterator[tuple[str, str]]:
    """Yield each ban that would rule out an arc a step sooner or later, with that arc."""
    for place, day, crew, time in sorted(arcs, key=lambda arc: (arc.day, arc.time)):
        for piece in edits.tariff(day, crew, place) if place.kind != "waiting" else ():
            if 0 < piece.first - time <= step or 0 < time - piece.last <= step:
                where = f"{week.day_name(day)}, {_arc(place)} at {clock(time)}"
                yield from ((name, where) for name in piece.bans)


def _arcs_banned(edits: Edits, name: str) -> str:
    places = (p for p, tariff in edits.tariffs() if any(name in piece.bans for piece in tariff))
    return listed(dict.fromkeys(map(_arc, places)), most=2)


def _loads_banned(edits: Edits, name: str) -> str:
    hauls, days = (
        sum(any(term.row[:2] == (name, BANNED) for term in terms) for terms in by_key.values())
        for by_key in (edits.hauls, edits.by_loader)
    )
    parts = (hauls and counted(hauls, "haul"), days and counted(days, "forest's day"))
    return listed(part for part in parts if part)


def _arc(place: Place) -> str:
    return _ARCS[place.kind].format(place.origin, place.destination)
