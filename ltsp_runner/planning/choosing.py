"""The loads that the default method starts from, as the tactical model chooses them."""

from functools import partial

from ltsp_runner.driver.tactical import Choice
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.planning.following import chooser
from ltsp_runner.planning.run import Run

_FLOWS_A_SECOND = 5000  # in the tactical model's relaxation


def choose_loads(run: Run) -> Choice | None:
    """Loads chosen with backhauls are the better start, unless that solve found fewer.

    A rough choice will do for a start, and in a weighed week even that is too slow to pay. But an
    edit may keep the search to the loads chosen.
    """
    run.begin("Choosing each day's loads")
    choose, counted = chooser(run), bool(run.options.iterations)
    edited = bool(changes_in(run.models.tactical).names)
    ways = [partial(choose, backhauls=False, roughly=counted)]
    if edited or not (run.week.weighed or _too_large_for_backhauls(run)):
        ways.insert(0, partial(choose, backhauls=True, roughly=counted or not edited))
    futures = {number: run.call(way, run.choosing_seconds) for number, way in enumerate(ways)}
    choices = dict(run.results(futures, lambda _: "the tactical model"))
    found = [choice for number in futures if (choice := choices.get(number))]
    return max(found, key=lambda choice: sum(choice.quantities.values()), default=None)


def _too_large_for_backhauls(run: Run) -> bool:
    """Whether the flows of empty trucks would take over a twentieth of the time limit."""
    forests, mills = len(run.week.forests), len(run.week.mills)
    flows = len(run.week.days) * (forests * mills + (forests + mills) * len(run.week.fleets))
    return not run.options.iterations and flows > _FLOWS_A_SECOND * run.seconds_left / 20
