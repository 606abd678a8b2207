import datetime as dt

import pytest

from ltsp_runner.io.reading.dates import dates


def long(*days):
    return "mill,product,day,loads\n" + "".join(
        f"River Mill,spruce,{day},{loads}\n" for loads, day in enumerate(days, start=1)
    )


def by_day(week):
    return {day: loads for (_, _, day), loads in week.demand.items()}


@pytest.mark.parametrize(
    ("days", "first", "last"),
    [
        (("Mon", "WEDNESDAY"), "Monday", "Wednesday"),
        (("mar.", "jeudi"), "mardi", "jeudi"),
        (("ma", "ke"), "maanantai", "keskiviikko"),
        (("tors", "lördag"), "torsdag", "lördag"),
        (("lunes", "miercoles"), "lunes", "miércoles"),
        (("2024-12-31", "2025-01-02 00:00:00"), "2024-12-31", "2025-01-02"),
        (("06/01/2025", "08/01/2025"), "2025-01-06", "2025-01-08"),
        (("1/6/25", "1/8/25"), "2025-01-06", "2025-01-08"),
        (("6.1.2025", "8 Jan 2025"), "2025-01-06", "2025-01-08"),
    ],
)
def test_days_may_be_weekdays_or_dates_in_rows_or_columns(read, days, first, last):
    week = read(demand=long(*days))
    assert by_day(week) == {1: 1, 3: 2}
    assert week.day_labels[::2] == (first, last)
    assert read(demand=f"mill,product,{','.join(days)},Total\nRiver Mill,spruce,1,2,3") == week


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (("01/02/2025",), "could be 2025-01-02 or 2025-02-01"),
        (("2025-01-06", "2052-01-07"), "not all within 28 days"),
        (("1", "Tuesday"), "Use one form"),
        (("Sunday", "Monday"), "could start the week or end it"),
        (("ma",), "more than one weekday"),
        (("Wensday",), 'Did you mean "Wednesday"?'),
        (("45670",), "format the cell"),
    ],
)
def test_days_with_two_readings_or_none_are_refused_once(refused, days, words):
    (line,) = refused(demand=long(*days)).splitlines()
    assert words in line


def test_first_day_settles_them(read):
    assert by_day(read({"first_day": "Sunday"}, demand=long("Sun", "Mon"))) == {1: 1, 2: 2}
    week = read({"first_day": "2025-01-31"}, demand=long("01/02/2025", "Monday", "3"))
    assert by_day(week) == {2: 1, 4: 2, 3: 3}


def test_a_wide_table_starts_at_its_first_column_and_ends_at_its_last(read):
    week = read(demand="mill,product,Sun,Mon,Tue,notes\nRiver Mill,spruce,4,-,,urgent")
    assert by_day(week) == {1: 4}
    assert week.day_labels == ("Sunday", "Monday", "Tuesday")


def test_columns_out_of_order_start_on_the_earliest_weekday(read):
    week = read(demand="mill,product,Wed,Tue,Mon\nRiver Mill,spruce,3,2,1")
    assert by_day(week) == {1: 1, 2: 2, 3: 3}


def test_a_wide_table_drops_no_column(refused):
    assert '"Tusday" is not a day' in refused(demand="mill,product,Mon,Tusday\nRiver Mill,s,1,2")
    assert "two columns" in refused(demand="mill,product,Mon,Monday\nRiver Mill,s,1,2")
    assert "Keep one form" in refused(demand="mill,product,loads,Mon\nRiver Mill,s,1,2")


def test_a_day_past_the_set_length_is_refused(refused):
    assert "outside the week" in refused({"days": 2}, demand=long(1, 3))


def test_undated_demand_has_five_days(read):
    assert read(demand="mill,product,loads\nRiver Mill,spruce,7").settings.days == 5


def test_closed_days_follow_the_calendar(read, refused):
    mills = 'mill,closed_days\nRiver Mill,"Tue; 2025-01-10, 1; 2025-12-25"'
    week = read({"first_day": "2025-01-06", "days": 9}, mills=mills)
    assert week.mills[0].closed_days == {1, 2, 5, 9}
    assert 'Set "first_day"' in refused(mills=mills)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("2-4; 6", {2, 3, 4, 6}),
        ("Mon - Wed", {1, 2, 3}),
        ("Sat\N{EN DASH}Mon", {6, 7, 1}),
        ("Thursday to Friday", {4, 5}),
        ("ma-to", {1, 2, 3, 4}),
    ],
)
def test_a_list_of_days_may_hold_a_range(read, text, days):
    week = read({"first_day": "Monday", "days": 7}, mills=f"mill,closed_days\nRiver Mill,{text}")
    assert week.mills[0].closed_days == days


@pytest.mark.parametrize("text", ["4-2", "Mon-3", "Mon-", "1-2-3", "0-2"])
def test_a_range_that_is_none_is_refused(refused, text):
    assert "closed_days" in refused(mills=f"mill,closed_days\nRiver Mill,{text}")


@pytest.mark.parametrize(("month", "number"), [("novembro", 11), ("Marzo", 3), ("Septmber", 9)])
def test_a_month_that_starts_like_an_english_one_is_read(month, number):
    assert dates(f"13 {month} 2025") == {"named": dt.date(2025, number, 13)}
