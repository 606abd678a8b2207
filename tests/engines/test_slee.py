import pyscipopt
import pytest

from ltsp_runner.engines import scip, slee
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_solver import check_solver
from ltsp_runner.engines.program import translate
from ltsp_runner.problem.errors import EngineError

# Time order is not the order of the columns, which a solver might follow by itself.
FORESTS = [[(7 * t) % 10 + 10 * forest for t in range(10)] for forest in (2, 0, 1)]
ORDER = [[[("Load", (k,))] for k in forest] for forest in FORESTS]


class Watcher(pyscipopt.Eventhdlr):
    """Records from SCIP's own tree what was fractional at each node, and what it branched on."""

    def __init__(self, loads):
        self.loads, self.nodes = loads, []
        self.paths = {}

    def eventinit(self):
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODEBRANCHED, self)

    def eventexec(self, event):
        arcs = {k: self.model.getTransformedVar(load) for k, load in self.loads.items()}
        fractional = {k for k, arc in arcs.items() if 1e-5 < arc.getLPSol() < 1 - 1e-5}
        children = self.model.getChildren()
        (variable,), _, _ = children[0].getParentBranchings()
        (chosen,) = (k for k, arc in arcs.items() if arc.name == variable.name)
        path = self.paths.get(event.getNode().getNumber(), [])
        self.paths |= {child.getNumber(): [*path, chosen] for child in children}
        self.nodes.append((path, fractional, chosen))


def branchings(market_split, order):
    """For each node: whether it was the latest arc's turn, SLEE's choice, and SCIP's."""
    program = translate(Source("m.mod", market_split[0]), [Source("d.dat", market_split[1])])
    model, variables = scip.build(program, Request(seconds=60, slee=order), None)
    watcher = Watcher({k: variables[j] for (k,), j in program.columns["Load"].items()})
    model.includeEventhdlr(watcher, "watcher", "")
    model.setParams({"limits/totalnodes": 300, "presolving/maxrestarts": 0})
    model.optimizeNogil()
    for path, fractional, chosen in watcher.nodes:
        forest = next(forest for forest in FORESTS if fractional.intersection(forest))
        arcs = [k for k in forest if k in fractional]
        late = sum(k in forest for k in path) % 2
        yield (late if len(arcs) > 1 else None), arcs[-late], chosen


def test_scip_branches_on_a_forests_earliest_and_latest_arcs_in_turn(market_split):
    nodes = list(branchings(market_split, ORDER))
    assert [expected for _, expected, _ in nodes] == [chosen for _, _, chosen in nodes]
    turns = [late for late, _, _ in nodes]
    assert min(turns.count(0), turns.count(1)) > 10


def test_without_the_rule_scip_branches_otherwise(market_split):
    assert any(expected != chosen for _, expected, chosen in branchings(market_split, ()))


def test_the_rule_does_not_change_the_optimum(load, market_split):
    model = market_split[0] + "s.t. Few {k in 12..29}: Load[k] = k mod 2;"
    instance = load("scip", model, market_split[1])
    with_rule = instance.solve(Request(seconds=60, slee=[*ORDER, [[("Load", (99,))]]]))
    by_highs = load("highs", model, market_split[1]).solve(Request(seconds=60))
    assert with_rule.status == "optimal"
    assert with_rule.objective == pytest.approx(by_highs.objective)


def test_scip_leaves_ctrl_c_to_python():
    program = translate(Source("m.mod", "var X binary; minimize Cost: X;"), [])
    model, _ = scip.build(program, Request(seconds=60), None)
    assert model.getParam("misc/catchctrlc") is False


def test_of_arcs_at_one_time_the_most_fractional_is_taken():
    values = [1.0, 0.9, 0.4, 0.5]
    assert slee.next_branching([[[0], [1, 2], [3]]], values.__getitem__, []).column == 2


def test_the_most_widely_spread_shift_is_split_in_the_middle():
    values = [0, 0.5, 1, 0.2, 0.4, 0.5, 0.6, 0.8, 1]
    assert slee.next_shift([[0, 1, 2], [3, 4, 5, 6, 7, 8]], values.__getitem__) == 5
    assert slee.next_shift([[0, 2], []], values.__getitem__) is None


def test_shifts_have_priority_over_arcs():
    assert slee.priorities([[["a"], ["b"]]], [["s"], ["f"]]) == {"s": 3, "f": 3, "a": 2, "b": 1}


def test_priorities_run_from_both_ends_inwards_forest_by_forest():
    ranks = slee.priorities([[["a", "A"], ["b"], ["c"], ["d"], ["e"]], [["x"], ["y"]]])
    assert ranks == {"a": 7, "A": 7, "e": 6, "b": 5, "d": 4, "c": 3, "x": 2, "y": 1}


def test_priorities_stay_within_ampls_range():
    ranks = slee.priorities([[[t] for t in range(30_000)]])
    assert (ranks[0], min(ranks.values())) == (9999, 1)


def test_highs_with_slee_names_the_engines_that_can():
    with pytest.raises(EngineError, match="These can: scip, ampl:cplexasl, ampl:gurobi"):
        check_solver("highs", slee=True)


@pytest.mark.parametrize("name", ["HiGHS", "ampl", "ampl:", "ampl:gorubi", ""])
def test_an_unknown_solver_is_refused_with_the_choices(name):
    with pytest.raises(EngineError, match="Choose from highs, scip, ampl:cbc"):
        check_solver(name, slee=False)


def test_only_a_driver_that_ignores_priorities_is_warned_of():
    assert "ampl:cplex ignores priorities" in check_solver("ampl:cplex", slee=True)[0]
    quiet = [("ampl:cplex", False), ("ampl:gurobi", True), ("scip", True), ("highs", False)]
    assert [check_solver(*choice) for choice in quiet] == [[]] * 4
