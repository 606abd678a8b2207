import pytest
from weeks import small_week

FLEETS = "base,fleet,trucks,haulier\nDepot,Own,2,\nDepot,Hired,3,\n"


@pytest.mark.parametrize(
    "row",
    [
        *(f"Depot,{label},5," for label in ("Total", "Summa", "Yhteensä", "Sous-total", "Soma")),
        *("Depot Total,,5,", "Total for Depot,,5,", "Total,Total,5,", "All,Total,5,", ",,5,Total"),
        *("Depot,Total des camions,5,", "Depot,Hired total,3,", "Depot,,5,Total"),
        "Depot,Total this winter,5,",
    ],
)
def test_any_label_marks_a_total_of_trucks(read, row):
    week = read(fleets=FLEETS + row)
    assert (len(week.trucks), week.warnings) == (5, ())
    assert "Left out as totals: row 4" in " ".join(week.assumptions)


@pytest.mark.parametrize("row", ["Depot,Total Haulage,3,", "Depot,'Total,5,", "Depot,,3,Total"])
def test_a_haulier_may_have_such_a_name(read, row):
    assert len(read(fleets=FLEETS + row).fleets) == 3


def test_a_total_that_is_no_sum_may_be_a_name(read):
    (warning,) = read(fleets=FLEETS + "Depot,Total,4,").warnings
    assert "not the sum of other rows" in warning
    assert len(read(fleets="base,fleet,trucks\nDepot,Total,4").trucks) == 4


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("forests", "Total forests"),
        ("mills", "River Mill total"),
        ("supply", "Total,spruce,99"),
        ("supply", "Pine Hill,Spruce total,99"),
        ("demand", "River Mill,spruce,Total semaine,1"),
        ("demand", "Totalt,spruce,1,1"),
        ("travel", "Depot,Total,40"),
        ("travel", "Suma,Depot,20"),
    ],
)
def test_any_label_marks_a_total_in_the_other_tables(folder, read, table, row):
    usual = (folder() / f"{table}.csv").read_text()
    assert read(**{table: usual + row}) == small_week()


@pytest.mark.parametrize(
    "tables",
    [
        {"hours": "site,day,opens,closes\nRiver Mill,Total,,9"},
        {"stock": "mill,product,capacity,unit\nRiver Mill,spruce,4,Total"},
        {"earlier_work": "truck,days_before,start,end\nTotal,,,38"},
        {"travel": "minutes,Depot,River Mill\nPine Hill,40,60\nDepot,,20\nTotal minutes,40,80"},
        {"demand": "mill,product,1,Week total\nRiver Mill,spruce,1,1"},
    ],
)
def test_totals_elsewhere_are_left_out_with_no_warning(read, tables):
    week = read(**tables)
    assert (week, week.warnings) == (small_week(), ())
