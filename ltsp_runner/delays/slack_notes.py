"""What a plan with slack says about that slack."""

from ltsp_runner.delays.deadlines import Limit
from ltsp_runner.delays.margins import Margins
from ltsp_runner.delays.simulation import Simulation
from ltsp_runner.delays.variation import Variation
from ltsp_runner.wording import listed

_KEPT: dict[Limit, str] = {
    "mill": "before mills close",
    "forest": "before forests close",
    "driver": "within fleets' hours",
}
_COUNTED: tuple[Limit, ...] = ("mill", "driver")


def slack_notes(
    wanted: Margins, kept: Margins, before: Simulation, after: Simulation, variation: Variation
) -> list[str]:
    notes = []
    for limit, where in _KEPT.items():
        if each := [f"{name} {n}" for (its, name), n in kept.items() if its == limit]:
            notes.append(f"Minutes of slack kept {where}: {', '.join(each)}.")
    if cut := [owner[1] for owner, minutes in wanted.items() if kept.get(owner, 0) < minutes]:
        names = listed(dict.fromkeys(cut))
        notes.append(f"Slack was cut or left out where it could cost a delivery: {names}.")
    if not kept:
        return notes or ["No slack was kept: no trip needs any."]
    late, over = (
        f"{after.expected_misses(limit):.1f} ({before.expected_misses(limit):.1f})"
        for limit in _COUNTED
    )
    return [
        *notes,
        f"With travel times varying by {variation.travel_spread:.0%}, expect {late} late loads and"
        f" {over} drivers over their hours. In brackets is a quick plan with no slack.",
        "The gap and the floor are for the week with no slack, so they include its price."
        " The files in dat/ are those of the week with the slack taken off its hours.",
    ]
