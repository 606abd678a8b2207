"""The table `earlier_work`: drivers' days before the week, which `ltsp next` writes."""

from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.sites import window_end
from ltsp_runner.io.reading.tables import Table
from ltsp_runner.problem.week import EarlierWork, Week


def read_earlier_work(table: Table, week: Week) -> tuple[EarlierWork, ...]:
    """A row for a driver whom the week no longer has is left out, with a warning."""
    trucks, found, rows = Names("truck", week.trucks), [], dict[object, int]()
    for row in table.rows:
        values = row.fields()
        if not values.keys() >= {"truck", "days_before", "start", "end"}:
            continue  # a faulty cell, which is listed
        values["end"] = window_end(row, "end", values["start"], values["end"])
        truck, shift = values["truck"], values.get("shift", 1)
        if truck not in trucks or shift > week.trucks[trucks.find(truck)].shifts:
            table.problems.warn(
                "Earlier work is not counted, since no fleet has the driver: {}. Correct the "
                "truck, or delete its rows.",
                truck + ", second driver" * (shift > 1),
            )
            continue
        values["truck"] = trucks.find(truck)
        work = EarlierWork(**values)
        if (first := rows.setdefault((work.truck, shift, work.day), row.number)) != row.number:
            row.complain("days_before", f"row {first} has the same driver and day. Keep one.")
        found.append(work)
    return tuple(found)
