import pytest

FORESTS, MILLS = "forest\nPine Hill\nFox Lake", "mill\nRiver Mill\nTown Mill"


def test_products_may_stand_across_the_top(read):
    week = read(
        forests=FORESTS,
        supply="Row Labels,spruce,birch,Total\nPine Hill,20,,20\nFox Lake,12,6,18\nTotal,32,6,38",
        demand="mill,day,spruce,birch,note\nRiver Mill,1,4,-,x\n,2,1,3,\nRiver Mill Total,,5,3,",
    )
    assert week.supply == {
        ("Pine Hill", "spruce"): 20,
        ("Fox Lake", "spruce"): 12,
        ("Fox Lake", "birch"): 6,
    }
    assert {key[1:]: n for key, n in week.demand.items()} == {
        ("spruce", 1): 4,
        ("spruce", 2): 1,
        ("birch", 2): 3,
    }


def test_products_across_need_a_unit_where_it_is_in_doubt(read, refused):
    assert 'Add a column "unit"' in refused({"payload": 30}, supply="forest,spruce\nPine Hill,60")
    week = read({"payload": 30}, supply="forest,unit,spruce\nPine Hill,tonnes,60")
    assert week.supply == {("Pine Hill", "spruce"): 2}


@pytest.mark.parametrize("header", ["Mon,Tue", "prodcut,Mon", "loads,spruce"])
def test_a_table_that_lacks_its_product_column_is_no_pivot(refused, header):
    assert '"product"' in refused(demand=f"mill,{header}\nRiver Mill,1,2")


def test_labels_written_once_hold_for_their_group(read):
    demand = "mill,product,day,loads\nRiver Mill,spruce,1,1\n,,2,2\n,birch,1,3\nTown Mill,birch,1,4"
    assert read(mills=MILLS, demand=demand).demand == {
        ("River Mill", "spruce", 1): 1,
        ("River Mill", "spruce", 2): 2,
        ("River Mill", "birch", 1): 3,
        ("Town Mill", "birch", 1): 4,
    }


@pytest.mark.parametrize(
    "rows",
    [
        "River Mill,spruce,1,1\nRiver Mill,spruce,2,1\n,spruce,3,1",  # others repeat their labels
        "River Mill,spruce,1,1\nRiver Mill Total,,,1\n,spruce,2,1",
        "River Mill,spruce,1,1\nTown Mill,,2,1",
        "River Mill,spruce,1,1\n,,,1",
    ],
)
def test_an_empty_cell_that_no_pivot_would_leave_is_refused(refused, rows):
    assert "the cell is empty" in refused(mills=MILLS, demand=f"mill,product,day,loads\n{rows}")


def test_a_day_written_once_is_not_guessed(read):
    week = read(mills=MILLS, demand="day,mill,product,loads\n1,River Mill,s,1\n,Town Mill,s,2")
    assert week.demand["Town Mill", "s", None] == 2
    assert "row 3" in week.warnings[0]
