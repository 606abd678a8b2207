"""What gives way without any search: queues slide, and loads are made a little smaller or larger.

The search starts from the adjusted plan, and changes only the days that are still infeasible.
"""

import heapq
from dataclasses import replace
from operator import attrgetter

from ltsp_runner.checking import check_schedule
from ltsp_runner.planning.replanning.past import Rows
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.schedule import Activity, grouped
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.search.ledger import Ledger
from ltsp_runner.search.orders import orders_after


def slid(week: Week, schedule: Rows, now: int) -> Rows:
    """Return the schedule with today's rows put off until their trucks and loaders are free.

    No row starts sooner than it was to, and a loader serves trucks as they come.
    """
    day = week.day_at(now)
    cut, work = week.minutes_past(day, now), [row for row in schedule if row.activity != "wait"]
    trucks = grouped(
        sorted((r for r in work if r.day == day), key=attrgetter("start", "end")),
        lambda row: row.truck,
    )
    held = {e.name: e.on(day).stop for e in week.events if (e.kind, e.starts) == ("late", now)}
    free_at = {n: [0] * site.loaders for n, site in week.sites.items()}
    queue = sorted((rows[0].start, truck, 0) for truck, rows in trucks.items())
    while queue:
        ready, truck, at = heapq.heappop(queue)
        rows, row = trucks[truck], trucks[truck][at]
        if row.start >= cut and ready < held.get(truck, 0):
            heapq.heappush(queue, (held[truck], truck, at))
            continue
        is_served = row.activity == "load" and not week.trucks[truck].self_loading
        start = ready if row.start >= cut else row.start
        if is_served or row.activity == "unload":
            loaders = free_at[row.origin]
            loader = row.loader - 1 if row.loader else loaders.index(min(loaders))
            start = max(start, loaders[loader]) if row.start >= cut else start
            loaders[loader] = max(loaders[loader], start + row.end - row.start)
        rows[at] = _moved(row, start - row.start)
        for leg in range(at - 1, -1, -1) if is_served else ():
            if rows[leg].activity != "empty" or rows[leg].start < cut:
                break
            # A truck waits before it drives to a forest, and not when it is there.
            rows[leg] = _moved(rows[leg], rows[leg + 1].start - rows[leg].end)
        if at + 1 < len(rows):
            heapq.heappush(queue, (max(rows[at].end, rows[at + 1].start), truck, at + 1))
    others = (row for row in schedule if row.day != day)
    return *others, *(row for rows in trucks.values() for row in rows)


def _moved(row: Activity, minutes: int) -> Activity:
    return replace(row, start=row.start + minutes, end=row.end + minutes)


def with_amounts(week: Week, schedule: Rows, now: int) -> Rows:
    """Return the schedule with each load that has no ticket fitted to its pile and its order."""
    verdict = check_schedule(week, schedule)
    ledger, amounts, free = Ledger(week, orders_after(week, verdict)), {}, []
    loads = (haul for driver in verdict.driver_shifts for haul in driver.hauls)
    for on, off in sorted(loads, key=lambda haul: (haul[1].day, haul[1].start)):
        haul, cut = Haul(on.origin, off.origin, on.product, on.day), week.minutes_past(on.day, now)
        payload, room = week.trucks[on.truck].payload or 0, ledger.room(haul)
        amounts[on] = on.amount or 0
        if (
            off.end > cut and room >= payload * week.settings.min_fill
        ):  # or it is left to the search
            amounts[on] = min(amounts[on], room)
            free += [(on, haul, payload)] * (on.start >= cut)
        ledger.add(haul, amounts[on])
    for on, haul, payload in free:
        short = order.short(ledger.daily[order]) if (order := ledger.order(haul)) else 0
        more = min(payload - amounts[on], ledger.room(haul), short)
        if more > 0 and ledger.wants(haul, more):
            amounts[on] = round(amounts[on] + more, DECIMALS)
            ledger.add(haul, more)
    rows, amount = [], None
    for row in (row for driver in verdict.driver_shifts for row in driver.rows):
        amount = amounts.get(row, row.amount) if row.activity == "load" else amount
        rows.append(replace(row, amount=amount) if row.amount else row)
    return tuple(rows)
