"""Ranges and lists of dates, the order of day and month, and dates that have no effect."""

import pytest
from weeks import small_week

from ltsp_runner.io.reading.events import EventReader

WEEK = {"first_day": "2027-01-11", "days": 5}  # a Monday


def closed(days):
    return f'mill,closed_days\nRiver Mill,"{days}"'


def orders(*days):
    return "mill,product,day,loads\n" + "".join(f"River Mill,spruce,{day},1\n" for day in days)


ELEVENTH_TO_THIRTEENTH = """
    Jan 11-13 | Jan 11–13, 2027 | January 11th to 13th | 11-13 Jan | 11 - 13 January 2027
    Jan 11 - Jan 13 | 11 Jan-13 Jan | 11-Jan - 13-Jan | 11-Jan-27 to 13-Jan-27 | Jan 11 thru 13
    Mon 11 - Wed 13 | Mon 11 - Wed 13 Jan | Mon, Jan 11 - Wed, Jan 13 | between 11 and 13 Jan
    Jan 11, 2027 - Jan 13, 2027 | from the 11th to the 13th of January | 1/11-13 | 1/11-1/13
    11 au 13 janvier | du 11 au 13 janv. 2027 | du lundi 11 au mercredi 13 janvier | du 11 au 13
    11 al 13 de enero | del 11 al 13 de enero de 2027 | entre el 11 y el 13 de enero
    de 11 a 13 de janeiro | 11 até 13 de janeiro | den 11–13 januari | 11:e till 13:e januari
    11 jan t.o.m. 13 jan | 11.-13.1. | 11.–13.1.2027 | 11-13.1. | 11.1-13.1 | 11.1.-13.1.2027
    11.–13. tammikuuta | ma 11.1. - ke 13.1. | 11-13/1 | 11/01-13/01 | 11/01/2027 - 13/01/2027
    11-01-2027-13-01-2027 | 2027-01-11 to 2027-01-13 | 2027-01-11—2027-01-13 | 2027-01-11..13
    2027-01-11-2027-01-13 | 2027-01-11/2027-01-13 | 2027-01-11/13 | 11, 12 et 13 janvier
    Jan 11, 12 & 13 | 11., 12. ja 13.1. | 11-12, 13 Jan | Dec 28 - Jan 13
    28 déc. au 13 janv. 2027 | 28.12.2026-13.1. | 31-13 Jan | 1 Nov - 13 Jan | 1er au 13 janvier
    segunda-feira - quarta-feira | segunda-feira-quarta-feira | de segunda a quarta-feira
    2ª a 4ª | seg-qua | du lundi au mercredi | de lunes a miércoles | mån-ons | day 1 - day 3
"""  # noqa: RUF001


def test_a_range_is_read_in_any_language_and_shape(read):
    for line in ELEVENTH_TO_THIRTEENTH.strip().splitlines():
        for text in line.strip().split(" | "):
            week = read(WEEK, mills=closed(text))
            assert (text, week.mills[0].closed_days) == (text, {1, 2, 3})


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("11 and 13 Jan", {1, 3}),
        ("Jan 11, 13", {1, 3}),
        ("11-Jan-27", {1}),
        ("13/1-27", {3}),
        ("Jan 14 - Feb 2", {4, 5}),
        ("1 Jan - 31 Dec", {1, 2, 3, 4, 5}),
        ("to 14.1.", {4}),
        ("du 2 au 3", {2, 3}),
        ("12th-13th", {2, 3}),
    ],
)
def test_lists_short_years_and_long_ranges_are_told_apart(read, text, days):
    assert read(WEEK, mills=closed(text)).mills[0].closed_days == days


def test_a_weekday_before_its_date_does_not_repeat(read):
    week = read(WEEK | {"days": 14}, mills=closed("Monday, 11 January 2027; Tue, 2027-01-13"))
    assert week.mills[0].closed_days == {1, 2, 9, 3}


@pytest.mark.parametrize(
    "text",
    [
        *("13-11 Jan", "13 Jan - 11 Jan", "2027-01-13 to 2027-01-11", "Tue 11 - Wed 13 Jan"),
        *("until 13 Jan 2027", "from Jan 13", "2027-01-13 -", "Jan 11/12", "30-31 Feb"),
        *("Jan 11 or 13", "Mon-Wed 11-13 Jan"),
    ],
)
def test_a_range_that_is_backwards_open_or_impossible_is_refused(refused, text):
    assert f'column "closed_days": "{text}"' in refused(WEEK, mills=closed(text))


def test_every_column_of_days_takes_a_range(read):
    week = read(
        WEEK,
        fleets="base,trucks,days_off\nDepot,1,12 au 13 janvier",
        hours="site,day,opens,closes\nRiver Mill,Jan 14-18,7,9",
        supply="forest,product,day,loads\nPine Hill,spruce,Jan 13-14,5",
    )
    assert week.fleets[0].days_off == {2, 3}
    assert [row.day for row in week.mills[0].openings] == [4, 5]
    assert week.late_supply == {("Pine Hill", "spruce", 3): 5}
    assert 'Wood is ready from the first day of a range: "Jan 13-14".' in week.assumptions


@pytest.mark.parametrize("text", ["Jan 11-13", "Mon-Wed", "2027-01-11/13"])
def test_an_order_or_an_event_is_for_one_day(refused, text):
    assert "is several days" in refused(WEEK, demand=orders(text))
    assert "is several days" in refused(WEEK, demand=f"mill,product,{text}\nRiver Mill,spruce,3")
    with pytest.raises(ValueError, match="is several days"):
        EventReader(small_week(day_labels=("2027-01-11",))).moment(f"{text} 10:30")


@pytest.mark.parametrize(
    ("demand", "days_off", "days"),
    [
        (("05/01/2026", "13/01/2026"), "", set()),
        (("05/01/2026", "06/01/2026"), "", set()),
        (("01/05/2026", "01/06/2026"), "", {1}),
        (("2026-01-05",), "25/12/2026", set()),
        (("2026-01-05",), "25.12.", set()),
        (("01/05/2026",), "12/25/2026", {1}),
    ],
)
def test_a_week_has_one_order_of_day_and_month(read, demand, days_off, days):
    fleets = f"base,trucks,days_off\nDepot,1,{days_off}"
    week = read(demand=orders(*demand), mills=closed("01/05/2026"), fleets=fleets)
    assert (week.day_name(1), week.mills[0].closed_days, week.warnings) == ("2026-01-05", days, ())


def test_events_follow_that_order(refused):
    events = "event,name,since\nbroken,Depot-1,01/05/2026 10:00"
    assert "outside the week" in refused(demand=orders("05/01/2026", "13/01/2026"), events=events)


def test_two_orders_are_refused_with_both_places(refused):
    (line,) = refused(demand=orders("13/01/2026"), mills=closed("01/14/2026")).splitlines()
    assert 'mills.csv, row 2, column "closed_days": "01/14/2026" has the month first' in line
    assert 'demand.csv, row 2, column "day"' in line


def test_numbers_that_look_like_the_weeks_dates_are_a_warning(read):
    assert "For a date, add its month" in read(WEEK, mills=closed("11-13")).warnings[0]


def test_a_guess_at_a_date_is_a_warning(read):
    week = read(demand=orders("2026-01-05"), mills=closed("01/05/2026"))
    assert week.mills[0].closed_days == {1}
    assert "read with the month first" in week.warnings[0]
    (warning,) = read({"first_day": "2027-02-08"}, mills=closed("Mar 9"), demand=orders(2)).warnings
    assert '"Mar 9" as 2027-02-09, and not 2027-03-09' in warning


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"mills": closed("2027-01-03; 2")}, "no effect on it: 2027-01-03 in row 2"),
        ({"mills": closed("Jan 15-25")}, "no effect on it: 2027-01-16 to 2027-01-25 in row 2"),
        ({"fleets": "base,trucks,days_off\nDepot,1,11-12"}, "on it: day 11 and day 12 in row 2"),
        ({"hours": "site,day,opens\nPine Hill,1 mai,7"}, "no effect on it: 2027-05-01 in row 2"),
        ({"supply": "forest,product,day,loads\nPine Hill,spruce,1 Feb,5"}, "in it: 2027-02-01"),
        ({"supply": "forest,product,day,loads\nPine Hill,spruce,1 Dec,5"}, "day 1: 2026-12-01"),
    ],
)
def test_a_date_outside_the_week_is_listed(read, tables, words):
    assert words in " ".join(read(WEEK, **tables).assumptions)
