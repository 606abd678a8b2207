"""The small synthetic week that a template starts from."""

from ltsp_runner.problem.week import Fleet, Forest, Mill, Road, Settings, Stock, Week

_SUPPLY = {
    ("Pine Hill", "spruce"): 20,
    ("Fox Lake", "spruce"): 12,
    ("Fox Lake", "birch"): 6,
    ("Long Ridge", "birch"): 14,
}
_DAILY_DEMAND = {
    ("River Mill", "spruce"): (4, 4, 3, 4, 3),
    ("Town Mill", "spruce"): (2, 1, 2, 1, 2),
    ("Town Mill", "birch"): (3, 3, 3, 3, 2),
}
_ROADS = {
    ("Depot", "Pine Hill"): Road(40, 42),
    ("Depot", "Fox Lake"): Road(55, 58),
    ("Depot", "Long Ridge"): Road(70, 76),
    ("Pine Hill", "River Mill"): Road(60, 64),
    ("Pine Hill", "Town Mill"): Road(35, 36),
    ("Fox Lake", "River Mill"): Road(70, 75),
    ("Fox Lake", "Town Mill"): Road(65, 70),
    ("Long Ridge", "River Mill"): Road(45, 47),
    ("Long Ridge", "Town Mill"): Road(80, 88),
    ("River Mill", "Depot"): Road(25, 28),
    ("Town Mill", "Depot"): Road(20, 21),
}


def example_week() -> Week:
    return Week(
        settings=Settings(hours_rules="canada"),
        forests=(
            Forest(name="Pine Hill", opens=5 * 60, closes=18 * 60),
            Forest(name="Fox Lake", opens=5 * 60, closes=18 * 60, max_hours=8),
            Forest(name="Long Ridge"),
        ),
        mills=(
            Mill(name="River Mill", opens=6 * 60, closes=18 * 60),
            Mill(name="Town Mill", opens=7 * 60, closes=17 * 60),
        ),
        fleets=(Fleet(name="Depot", base="Depot", trucks=4, max_hours=12),),
        supply=_SUPPLY,
        demand={
            (mill, product, day): loads
            for (mill, product), daily in _DAILY_DEMAND.items()
            for day, loads in enumerate(daily, start=1)
        },
        stock={("River Mill", "spruce"): Stock(capacity=4, initial=1)},
        roads={pair: road for (a, b), road in _ROADS.items() for pair in ((a, b), (b, a))},
        day_labels=("Monday", "Tuesday", "Wednesday", "Thursday", "Friday"),
        name="a synthetic example",
    )
