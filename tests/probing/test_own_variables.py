"""The search keeps rules with variables of their own, and prices them as the models do."""

import math

import pytest
from probing.steering import probed, rule_file
from probing.test_gallery import rows, three_days

from ltsp_runner import check_schedule, read_case
from ltsp_runner.edits.ownership import with_owners
from ltsp_runner.problem.edits import PRICE, Limit, Row, Rows, Term, Variable
from ltsp_runner.problem.routes import schedule_of

RULES = {
    "four forests in the week": """var Open {FORESTS} binary;
        s.t. Link {f in FORESTS, d in DAYS}: Works[f, d] <= Open[f];
        s.t. At_Most: sum {f in FORESTS} Open[f] <= 4;""",
    "a level week": """var Over {DAYS} >= 0; var Below {DAYS} >= 0;
        s.t. Level {d in DAYS}:
            sum {(f, m, p, d) in HAULS} Loads[f, m, p, d] - Over[d] + Below[d] = 40;
        s.t. Pay: Added_Cost['level'] = sum {d in DAYS} 20 * (Over[d] + Below[d]);""",
    "convoys of two": """var Convoys {FORESTS, DAYS} integer, >= 0;
        s.t. Even {f in FORESTS, d in DAYS}: By_Loader[f, d] = 2 * Convoys[f, d];""",
    "one of three shifts": """var Pick {LOADERS, {300, 480, 720}} binary;
        s.t. One {l in LOADERS}: sum {t in {300, 480, 720}} Pick[l, t] = 1;
        s.t. Not_Before {l in LOADERS}:
            Shift_Start[l] >= sum {t in {300, 480, 720}} t * Pick[l, t];
        s.t. Not_After {l in LOADERS}:
            Shift_End[l] <= sum {t in {300, 480, 720}} (t + 480) * Pick[l, t];""",
    "a mill's span": """var First {MILLS} >= 0, <= horizon; var Last {MILLS} >= 0;
        s.t. Opens {a in ARCS: kind[a] = 'unloading'}:
            First[origin[a]] <= starts[a] + horizon * (1 - Trucks[a]);
        s.t. Closes {a in ARCS: kind[a] = 'unloading'}: Last[origin[a]] >= ends[a] * Trucks[a];
        s.t. Span {m in MILLS}: Last[m] - First[m] <= 540;""",
    "the busiest loader": """var Peak >= 0;
        s.t. Under_Peak {l in LOADERS}:
            sum {k in 1..slots[l], a in LOADING[l, k]} Trucks[a] <= Peak;
        s.t. Pay: Added_Cost['peak'] = 30 * Peak;""",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RULES)
def test_the_search_alone_delivers_everything_at_the_models_price(name, tmp_path):
    week = three_days()
    known = probed(week, rule_file(tmp_path, RULES[name]), seconds=0.1)
    assert not known.edits.unfollowed_daily | known.edits.unfollowed_weekly
    known.search(2, first := known.first_plan(), debug=True, small_moves=40)
    search = known.search(400, first, repeatable=True, batch_iterations=4, small_moves=100)
    verdict = check_schedule(week, schedule_of(week, search.best))
    violated, weekly, *_ = known.tactical.judge(search.best, 30)
    assert (verdict.violations, violated) == ((), ())
    assert len(rows(verdict, "unload")) == known.choice.hauls.total()
    added = sum(known.prices(search.best)) + weekly - verdict.cost.total
    if name != "a level week":  # whose price has a constant, which the search leaves out
        assert search.best_cost - known.unedited_cost(search.best) == pytest.approx(added, abs=0.05)


def test_a_search_with_no_time_to_meet_a_rule_still_carries_loads(tmp_path):
    rule = """var Leads {LOADERS, LOADERS} binary;
        s.t. Either {a in LOADERS, b in LOADERS: a < b}: Leads[a, b] + Leads[b, a] = 1;
        s.t. Apart {a in LOADERS, b in LOADERS: a <> b}:
            Shift_End[a] <= Shift_Start[b] + horizon * (1 - Leads[a, b]);"""
    known = probed(three_days(), rule_file(tmp_path, rule), seconds=0.1)
    routes = known.search(1, finishing_batches=0).best
    assert None not in list(known.prices(routes))
    assert sum(len(route.trips) for route in routes) > known.choice.hauls.total() / 5


def test_a_least_shift_gathers_loads_on_fewer_forests_days(tmp_path):
    rule = "s.t. Least_Shift {l in LOADERS}: Shift_End[l] - Shift_Start[l] >= 360;"
    known = probed(read_case(1), rule_file(tmp_path, rule), seconds=0.1)
    known.search(2, first := known.first_plan(), debug=True, small_moves=40)

    def days_worked(**changes):
        worked = set()
        for seed in range(5):  # one run's count is mostly chance
            search = known.search(
                600, first, seed=seed, repeatable=True, small_moves=100, **changes
            )
            trips = [(route.day, trip) for route in search.best for trip in route.trips]
            assert len(trips) == known.choice.hauls.total()
            worked |= {(seed, day, trip.forest) for day, trip in trips}
        return len(worked)

    assert days_worked() < days_worked(closing_rate=0.0, gathering_weight=0.0)


def owners_and_rests(limits, counted, **variables):
    """Each limit is at most 0. A variable is given as its coefficients, with `price` among them."""
    found = with_owners(
        Rows(
            {Row(name): Limit(-math.inf, 0) for name in limits.split()},
            {
                Row(name): Variable(
                    0,
                    9,
                    False,
                    tuple(
                        Term(PRICE if row == "price" else Row(row), n) for row, n in terms.items()
                    ),
                )
                for name, terms in variables.items()
            },
        ),
        {Row(name) for name in counted.split()},
        {Row(name): 5 for name in variables},
    )
    owners = {row.name: limit.owner and limit.owner.name for row, limit in found.limits.items()}
    return owners, [(name.name, variable.rest) for name, variable in found.variables.items()]


def test_a_row_belongs_to_the_variable_that_it_pushes_from_its_rest():
    top, low = {"price": 1, "a": -1, "above": -1}, {"b": -1, "above": 1}
    assert owners_and_rests("a b above", "a b", top=top, low=low) == (
        {"a": "top", "b": "low", "above": "top"},
        [("low", -math.inf), ("top", -math.inf)],
    )


def test_a_row_that_none_can_meet_is_a_limit():
    owners, _ = owners_and_rests("a b cap", "a b", x={"a": -1, "cap": 1}, y={"b": -1, "cap": 1})
    assert owners["cap"] is None


def test_variables_that_could_each_meet_a_row_stay_as_chosen():
    assert owners_and_rests("a", "a", x={"a": -1}, y={"a": -1}) == (
        {"a": "x"},
        [("y", 5), ("x", 5)],
    )


def test_no_variable_rests_on_itself():
    x, y = {"price": 1, "a": -1, "b": 1}, {"price": 1, "a": 1, "b": -1}
    owners, _ = owners_and_rests("a b", "", x=x, y=y)
    assert list(owners.values()).count(None) == 1
