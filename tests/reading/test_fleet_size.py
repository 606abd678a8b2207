from collections import Counter

import pytest
from weeks import small_week

from ltsp_runner import read_case
from ltsp_runner.io.reading.fleets import with_trucks
from ltsp_runner.problem.week import EarlierWork, Fleet


def row_for_each_truck():
    bases = ["North"] * 6 + ["South"] * 3 + ["Crane"] * 3
    return small_week(
        fleets=tuple(
            Fleet(name=f"T{number}", base=base, trucks=1, self_loading=base == "Crane")
            for number, base in enumerate(bases, 1)
        )
    )


@pytest.mark.parametrize(
    ("trucks", "north", "south", "crane"), [(8, 4, 2, 2), (3, 1, 1, 1), (2, 1, 0, 1), (16, 8, 4, 4)]
)
def test_each_kind_and_base_keeps_its_share(trucks, north, south, crane):
    bases = Counter(f.base for f in with_trucks(row_for_each_truck(), trucks).trucks.values())
    assert bases == Counter(North=north, South=south, Crane=crane)


def test_the_trucks_that_went_are_named():
    assert with_trucks(row_for_each_truck(), 8).assumptions == (
        "The week has 8 trucks in place of 12. Left out: T5-1, T6-1, T9-1 and T12-1.",
    )


def test_earlier_work_follows_a_truck_that_is_renumbered():
    fleets = (Fleet(name="D", base="D", trucks=2, self_loading=own) for own in (False, True))
    work = (EarlierWork(truck=f"D-{n}", days_before=n, start=0, end=60) for n in (2, 3))
    week = with_trucks(small_week(fleets=tuple(fleets), earlier_work=tuple(work)), 2)
    assert [(one.truck, one.days_before) for one in week.earlier_work] == [("D-2", 3)]
    assert week.assumptions[0].endswith("Left out: D-2 and D-4. Renumbered: D-3 as D-2.")


def test_a_case_shares_its_trucks_among_its_bases():
    assert [fleet.trucks for fleet in read_case(3, 3, trucks=10).fleets] == [4, 3, 3]
