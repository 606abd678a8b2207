"""The eight synthetic cases that stand in for the paper's."""

import pytest
from models.solving import SECONDS, tactical

from ltsp_runner.io.reading.weeks import read_case
from ltsp_runner.problem import shipped
from tools.make_cases import case_files

# Forests, mills, products and loads from the paper's section 5, and the cost in its Table 1.
PUBLISHED = {
    1: ((6, 5, 3, 400), 24_990),
    2: ((6, 5, 3, 700), 80_103),
    3: ((9, 7, 5, 560), 66_407),
    4: ((11, 7, 5, 583), 73_733),
}
CASES = pytest.mark.parametrize(("case", "bases"), [(c, b) for c in PUBLISHED for b in (1, 3)])


def test_the_files_are_those_that_the_generator_writes():
    on_disk = {
        path.relative_to(shipped.DATA).as_posix(): path.read_bytes().decode("utf-8")
        for path in shipped.DATA.glob("case*/*")
    }
    assert on_disk == case_files()


@CASES
def test_a_case_has_the_papers_size_and_rules(case, bases):
    week = read_case(case, bases)
    size = len(week.forests), len(week.mills), len(week.products), sum(week.demand.values())
    assert size == PUBLISHED[case][0]
    assert (len(week.days), len(week.bases), week.settings.lunch_for) == (7, bases, "all")
    assert all(week.stock[key[:2]].capacity for key in week.demand)
    assert all(forest.min_hours and forest.max_hours for forest in week.forests)
    assert "synthetic" in week.name


@pytest.mark.parametrize(("case", "trucks"), [(1, (14, 15, 16)), (2, (30, 31, 32))])
def test_a_case_has_as_many_trucks_as_one_of_the_papers_runs(case, trucks):
    assert len(read_case(case, 1).trucks) == len(read_case(case, 3).trucks)
    assert len(read_case(case, 1).trucks) in trucks


@CASES
def test_the_loaded_cost_is_within_5_percent_of_table_1_with_no_shortfall(case, bases):
    week = read_case(case, bases)
    hauls = list(tactical(week).choose(SECONDS).hauls.elements())
    minutes = sum(week.minutes(haul.forest, haul.mill) for haul in hauls)
    assert minutes * 70 / 60 == pytest.approx(PUBLISHED[case][1], rel=0.05)
    assert week.settings.cyclic_stock  # so each order's deliveries are what it uses, or fewer
    assert len(hauls) == sum(week.demand.values())
