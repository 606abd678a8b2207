"""What a plan with slack says about that slack."""

from collections.abc import Iterator

from ltsp_runner.delays.deadlines import Limit
from ltsp_runner.delays.margins import Margins
from ltsp_runner.delays.simulation import Simulation
from ltsp_runner.delays.variation import Variation
from ltsp_runner.wording import listed

_KEPT: dict[Limit, str] = {
    "mill": "before mills close",
    "forest": "before forests close",
    "driver": "within drivers' hours",
}


def slack_notes(wanted: Margins, kept: Margins, found: Simulation, short: bool) -> Iterator[str]:
    ranges = []
    for limit, where in _KEPT.items():
        if minutes := [n for (its, _), n in kept.items() if its == limit]:
            least, most = min(minutes), max(minutes)
            ranges.append(f"{least if least == most else f'{least} to {most}'} minutes {where}")
    yield f"Slack kept: {listed(ranges)}." if kept else "No slack was kept."
    if cut := [owner[1] for owner, minutes in wanted.items() if kept.get(owner, 0) < minutes]:
        yield f"Slack was cut where it could cost a delivery: {listed(dict.fromkeys(cut))}."
    yield (
        f"With travel times varying by {Variation.travel_spread:.0%},"
        f" expect {found.expected_misses('mill'):.1f} loads to miss a mill's closing"
        f" and {found.expected_misses('driver'):.1f} drivers to run over their hours."
    )
    if kept and short:
        yield "A quick plan with no slack delivered no more. A full run without --robust might."
    if kept:
        yield "The gap includes the price of the slack. The files in dat/ have the shortened hours."
