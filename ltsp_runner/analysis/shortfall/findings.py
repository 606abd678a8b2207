"""The shortfall as its loads are given causes, and the words that findings share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ltsp_runner.analysis.shortfall.amounts import Demand, less, stock_of, total
from ltsp_runner.analysis.shortfall.relaxations import NOT_PROMISED, Relaxation, Remedy, applied
from ltsp_runner.problem.schedule import Cell, Shortfall
from ltsp_runner.problem.week import MIDNIGHT, Week, clock
from ltsp_runner.problem.wording import counted, listed, quantity


@dataclass(frozen=True)
class Finding:
    cause: str
    why: str  # sentences that follow one which names the mill, the product and the day
    remedy: Remedy | None = None  # None: to do without these loads
    has_room: bool = False  # the week's rules were shown to allow all of these loads


class Claim(NamedTuple):
    """So much of an order has that cause."""

    order: Demand
    finding: Finding
    part: float

    @property
    def remedy(self) -> Remedy:
        return self.finding.remedy or Remedy()

    def with_remedy(self, remedy: Remedy) -> "Claim":
        return self._replace(finding=replace(self.finding, remedy=remedy))


def order_fewer(week: Week, short: float) -> str:
    return f"Order {quantity(week, short)} {'less' if week.weighed else 'fewer'}."


def _doing_without(week: Week, claim: Claim) -> Remedy:
    """Cut the order by the claim's part, and the stock's minimum by whatever is left."""
    order, _, short = claim
    (mill, product, day), ordered = order, week.demand.get(order, 0)
    held, cells, words = stock_of(week, mill, product).minimum, [], []
    if cut := min(short, ordered):
        cells.append(Cell("demand", order, week.unit, less(ordered, cut)))
        words.append(order_fewer(week, cut))
    if cut < short:
        lower = less(held, less(short, cut))
        cells.append(Cell("stock", (mill, product), "minimum", lower))
        words.append(f"Lower the minimum of {product} at {mill} to {quantity(week, lower)}.")
    one = Relaxation(("cut", claim), "", "", lambda *_: cells, lambda _: sentences(words))
    # The plan stays feasible, unless a fuller stock overflows or the even share falls.
    keeps_share = day is not None or (mill, product) in week.max_per_day or bool(week.events)
    return Remedy.of({one: 1}, promised=keeps_share and not held)


def unpromised(entry: Shortfall) -> Shortfall:
    """Return the entry with no promise, as it must be after an event or under edited models."""
    if not entry.promised:
        return entry
    return replace(entry, remedy=f"{entry.remedy} {NOT_PROMISED}", promised=False)


def part_of(week: Week, entry: Shortfall, short: float) -> Shortfall:
    """The entry, for that quantity."""
    return replace(entry, loads=week.loads_in(short), amount=short if week.weighed else None)


def by_order(shortfall: Iterable[Shortfall]) -> dict[Demand, float]:
    short: dict[Demand, float] = {}
    for entry in shortfall:
        order = entry.mill, entry.product, entry.day
        short[order] = total((short.get(order, 0), entry.quantity))
    return short


def sentences(parts: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, parts)))


class Findings:
    """Quantities are in the week's unit."""

    def __init__(self, week: Week, shortfall: Sequence[Shortfall]) -> None:
        self._week, self.short = week, by_order(shortfall)
        self._found: dict[Demand, dict[Finding, float]] = {order: {} for order in self.short}
        self._among: dict[tuple[Demand, Finding], set[Demand]] = {}
        self.unshared: float = 0  # what is proven short of the week, but of no order in this plan

    @property
    def open(self) -> dict[Demand, float]:
        """What has no cause yet."""
        return {order: left for order in self.short if (left := self.left(order))}

    def left(self, order: Demand) -> float:
        return less(self.short.get(order, 0), self._known([order]))

    @property
    def explained(self) -> float:
        return self._known(self.short)

    def _known(self, orders: Iterable[Demand]) -> float:
        return total(part for order in orders for part in self._found.get(order, {}).values())

    def newly_explained(self, orders: Collection[Demand], short: float) -> float:
        """How much more has a cause, if so much of these orders must be short.

        Two proofs may be about the same loads, so one adds only what it shows beyond the others.
        """
        return min(self.beyond_known(orders, short), total(map(self.left, orders)))

    def beyond_known(self, orders: Collection[Demand], short: float) -> float:
        return less(short, self._known(orders))

    def prove(
        self, finding: Finding, order: Demand, part: float, among: Collection[Demand]
    ) -> None:
        """Give the order its part of a shortage that another plan could leave `among` others."""
        if part:
            self.add(finding, [order], part)
            self._among[order, finding] = {*among, *self._among.get((order, finding), ())}

    def could_move_to(self, room: Mapping[Demand, float], of: Collection[Demand]) -> list[Claim]:
        """The parts proven outside the orders `of` a proof that could fall on those with `room`."""
        room = {order: less(due, self._known([order])) for order, due in room.items()}
        claims = []
        for (order, finding), among in reversed(self._among.items()):
            had = left = 0 if order in of else self._found[order].get(finding, 0)
            for rival in (rival for rival in room if rival in among):
                room[rival], left = less(room[rival], left), less(left, room[rival])
            claims += [Claim(order, finding, less(had, left))] * (left < had)
        return claims

    def withdraw(self, claims: Iterable[Claim], quantity: float) -> None:
        """Take the cause from that much of these, beyond what was proven and not shared out."""
        self.unshared, quantity = less(self.unshared, quantity), less(quantity, self.unshared)
        for order, finding, part in claims:
            found, taken = self._found[order], min(part, quantity)
            found[finding], quantity = less(found[finding], taken), less(quantity, taken)
            if not found[finding]:
                del found[finding]

    def add(self, finding: Finding, orders: Iterable[Demand], short: float) -> None:
        """Give the cause to that much, of the first of these orders that have any still open."""
        for order in orders:
            if taken := min(short, self.left(order)):
                found = self._found[order]
                found[finding], short = total((found.get(finding, 0), taken)), less(short, taken)

    @property
    def claims(self) -> list[Claim]:
        """Each part of the shortfall that has a cause, with its remedy."""
        claims = (
            Claim(order, one, part)
            for order, findings in self._found.items()
            for one, part in findings.items()
        )
        return [
            claim.with_remedy(claim.finding.remedy or _doing_without(self._week, claim))
            for claim in claims
        ]

    def entries(self, claims: Iterable[Claim] = ()) -> tuple[Shortfall, ...]:
        """The shortfall in words, from these claims or else from `self.claims`."""
        return tuple(self._entry(claim) for claim in claims or self.claims)

    def _entry(self, claim: Claim) -> Shortfall:
        week, (order, finding, part), remedy = self._week, claim, claim.remedy
        entry = Shortfall(
            *order,
            loads=0,
            reason=sentences([self._opening(order, part), finding.why, self._minimum(order)]),
            cause=finding.cause,
            remedy=remedy.words,
            changes=applied(week, dict(remedy.change))[1],
            alternative=applied(week, dict(remedy.alternative))[1],
            promised=remedy.promised,
        )
        return part_of(week, entry, part)

    def _opening(self, order: Demand, part: float) -> str:
        week, (mill, product, day), short = self._week, order, self.short[order]
        text = f"{mill} is {quantity(week, short)} of {product} short {when(week, [day])}"
        share = f"{in_figures(week, part)} of {'it' if week.weighed else 'them'}"
        return f"{text}." if part == short else f"{text}, {share} for this reason."

    def _minimum(self, order: Demand) -> str:
        if not (held := stock_of(self._week, *order[:2]).minimum):
            return ""
        return (
            f"Its stock must end each day at its minimum of {quantity(self._week, held)} or more."
        )


_NAMED = 4


def names(these: Iterable[str], noun: str) -> str:
    """`A, B and C`, or `A, B, C and 5 other mills`."""
    unique = list(dict.fromkeys(these))
    if len(unique) > _NAMED:
        unique[_NAMED - 1 :] = [counted(len(unique) - _NAMED + 1, f"other {noun}")]
    return listed(unique)


def when(week: Week, days: Iterable[int | None], all_week: str = "over the week") -> str:
    """`on Monday and Tuesday`, or `over the week`."""
    unique = set(days)
    if None in unique or len(unique) == len(week.days) > 1:
        return all_week
    return "on " + listed((week.day_name(day) for day in week.days if day in unique), 7)


def fleet_name(week: Week, row: int) -> str:
    """The name, and which row is meant if several share it."""
    name = week.fleets[row].name
    alike = [number for number, fleet in enumerate(week.fleets) if fleet.name == name]
    return name if len(alike) == 1 else f"{name} (row {alike.index(row) + 1} of that name)"


def verb(number: float, one: str, several: str) -> str:
    return one if number == 1 else several


def hours(number: float) -> str:
    return f"{number:g} {'hour' if number == 1 else 'hours'}"


def in_figures(week: Week, amount: float) -> str:
    """`5` where the sentence has named loads already, or `120 t`."""
    return quantity(week, amount) if week.weighed else f"{round(amount):,}"


def time_of_day(minutes: int) -> str:
    """As a clock shows it and the tables take it, so `01:30` for 25:30."""
    return clock(minutes if minutes == MIDNIGHT else minutes % MIDNIGHT)
