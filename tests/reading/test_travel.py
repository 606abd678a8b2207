import pytest
from weeks import small_week

from ltsp_runner.problem.week import Road

MATRIX = ",Pine Hill,River Mill,Depot\nDepot,40,,0\nPine Hill,-,60,\nRiver Mill,,,20\n"


@pytest.mark.parametrize("corner", ["", "origin", "from \\ to", "Minutes"])
def test_a_matrix_gives_the_same_roads_as_a_list(read, corner):
    assert read(travel=f"Driving times\n\n{corner}{MATRIX}") == small_week()


def test_a_zero_in_a_matrix_is_a_road_and_is_said(read):
    week = read(travel=MATRIX.replace("40", "0"))
    assert week.minutes("Depot", "Pine Hill") == 0
    assert "A 0 in the travel matrix is a road that takes no time." in week.assumptions


def test_a_matrix_with_no_corner_is_refused_rather_than_shifted(refused):
    assert "travel.csv" in refused(travel="Pine Hill,River Mill\nDepot,40,20\nPine Hill,0,60")


def test_a_matrix_names_its_faults_by_row_and_column(refused):
    message = refused(travel=",Pine Hill,Rivr Mill\nDepot,far,20\nDepo,1,2")
    assert 'row 1, column "C": place "Rivr Mill"' in message
    assert 'row 2, column "Pine Hill": "far" is not a number' in message
    assert 'row 3, column "A": place "Depo"' in message


def test_a_matrix_in_doubt_must_name_its_unit(read, refused):
    assert 'write "minutes" or "km"' in refused({"speed": 30}, travel=MATRIX)
    assert 'write "minutes" or "km"' in refused(travel=f"hours{MATRIX}")
    assert read({"speed": 30}, travel=f"km{MATRIX}").roads["Pine Hill", "Depot"] == Road(80, 40)


def test_each_direction_may_have_its_own_time_and_fractions_round_up(read):
    week = read(travel="from,to,minutes\nDepot,Pine Hill,40.1\nPine Hill,Depot,1:05")
    assert week.roads == {("Depot", "Pine Hill"): Road(41), ("Pine Hill", "Depot"): Road(65)}
    assert "Fractions of a minute are rounded up." in week.assumptions


def test_distances_need_a_speed(read, refused):
    travel = "origin,destination,minutes,km\nDepot,Pine Hill,,35.1\nDepot,River Mill,9,5"
    assert 'needs the setting "speed"' in refused(travel=travel)
    week = read({"speed": 70}, travel=travel)
    assert (week.minutes("Depot", "Pine Hill"), week.minutes("Depot", "River Mill")) == (31, 9)


def test_coordinates_give_estimates(read, refused):
    places = {
        "forests": "forest,latitude,longitude\nPine Hill,61,25",
        "mills": "mill,lat,lon\nRiver Mill,60,25",
        "fleets": "base,trucks\nRiver Mill,1",
        "travel": None,
    }
    week = read({"speed": 60, "winding_factor": 2}, **places)
    assert week.roads["River Mill", "Pine Hill"] == Road(223, 222.4)  # a degree is 111.19 km
    assert "estimates" in week.assumptions[0]
    assert 'the setting "speed"' in refused(**places)
    places["travel"] = "origin,destination,minutes,km"
    assert read({"speed": 60, "winding_factor": 2}, **places) == week
    places["fleets"] = "base,trucks\nDepot,1"
    assert "every place needs its coordinates" in refused({"speed": 60}, **places)


@pytest.mark.parametrize("unit", ["(H)", "(h)", "hrs", "heures", "timmar", "tunnit", "horas"])
def test_a_matrix_titled_in_hours_is_not_read_as_minutes(refused, unit):
    assert 'write "minutes" or "km"' in refused(travel=f"Driving {unit}\n\n{MATRIX}")


@pytest.mark.parametrize("unit", ["Kilometraje", "KM", "kilometer"])
def test_a_matrix_titled_in_kilometres_is_read_so(read, unit):
    week = read({"speed": 30}, travel=f"Driving {unit}\n\n{MATRIX}")
    assert week.roads["Pine Hill", "Depot"] == Road(80, 40)


@pytest.mark.parametrize("unit", ["mins", "minuter", "minuutit", "minutos"])
def test_a_matrix_titled_in_minutes_needs_no_corner(read, unit):
    week = read({"speed": 30}, travel=f"Driving {unit}\n\n{MATRIX}")
    assert week.minutes("Depot", "Pine Hill") == 40
