"""What a template tells a planner about each column and setting."""

_SITE = {
    "opens": "Such as 07:00. Empty: from midnight.",
    "closes": "Work on a truck must end by then. Empty: until midnight.",
    "loaders": "How many trucks can be served at once. Empty: 1.",
    "closed_days": "Days with no work here, such as 2; 4.",
}
_POSITION = {
    "latitude": "Degrees north, such as 48.65. Optional: for the map, or to estimate travel.",
    "longitude": "Degrees east, negative in the Americas, such as -72.45.",
}
_PRODUCT = "A name of your own, such as spruce. Spell it the same way in every sheet."
_UNITS = "For tonnes or m3, write that as this header and fill in the setting payload."

COLUMN_NOTES = {
    "settings": {
        "setting": "A rule or rate that holds for the whole week.",
        "value": "Empty: the default.",
        "note": "For people. Any column or sheet whose name starts with note is not read.",
    },
    "forests": {
        "forest": "One row for each place where wood is loaded.",
        **_SITE,
        "load_minutes": "To load one truck here. Empty: as in settings.",
        "min_hours": "The least hours of loading on a day when any loader works. Empty: none.",
        "max_hours": "The most hours of loading in a day, for each loader. Empty: no limit.",
        "cost_per_day": "Paid on each day when a loader works here. Empty: nothing.",
        **_POSITION,
    },
    "mills": {
        "mill": "One row for each place where wood is delivered.",
        **_SITE,
        "unload_minutes": "To unload one truck here. Empty: as in settings.",
        **_POSITION,
    },
    "fleets": {
        "base": "Where the trucks start and end each day. It may be a forest or a mill.",
        "trucks": "How many. Give a base several rows if its trucks follow different rules.",
        "fleet": "Trucks are named after it, as Depot-1. Empty: after the base.",
        "starts": "The earliest that a truck leaves. Empty: the setting day_starts.",
        "ends": "The latest that a truck is back. Empty: the setting day_ends.",
        "max_hours": "The longest that a driver is out. Empty: no limit.",
        "shifts": "2 if a second driver may take the truck once the first is back. Empty: 1.",
        "self_loading": "yes if the trucks need no loader in the forest. Empty: no.",
        "days_off": "Days when these trucks stay home, such as 2; 4.",
        "barred_forests": "Forests that these trucks may not enter, with ; between them.",
        "barred_products": "Products that these trucks may not carry, with ; between them.",
        **_POSITION,
    },
    "supply": {
        "forest": "One of the sheet forests.",
        "product": _PRODUCT,
        "loads": f"Full truckloads that can be fetched in the whole week. {_UNITS}",
    },
    "demand": {
        "mill": "One of the sheet mills.",
        "product": _PRODUCT,
        "day": "A number, a weekday or a date. Empty: the week's total, spread over its days.",
        "loads": f"Full truckloads that the mill needs. {_UNITS}",
    },
    "stock": {
        "mill": "One of the sheet mills. With no row here, wood arrives on the day it is needed.",
        "product": _PRODUCT,
        "capacity": "The most loads that the yard holds at the end of a day.",
        "initial": "Loads in the yard before the first day. Empty: 0.",
    },
    "travel": {
        "origin": "A forest, mill or base. A pair with no row has no road.",
        "destination": "One row serves both directions, unless the way back has its own.",
        "minutes": "The driving time. Empty: worked out from km and the setting speed.",
        "km": "Optional. With it, reports show distance, fuel and CO2.",
    },
    "events": {
        "event": "What upset the plan: broken, stranded, closed, closed_road or order.",
        "name": "The truck, the site, one end of the road, or the mill whose order changed.",
        "other_end": "The road's other end.",
        "product": "The order's product.",
        "was": "The order's loads before the change, if it is for the whole week.",
        "since": "A day and a time, such as day 2 10:30.",
        "until": "Empty: the end of the week.",
    },
}

SETTING_NOTES = {
    "days": "How many days to plan.",
    "first_day": "The weekday or date of day 1. Reports then name the days.",
    "day_starts": "The earliest that a truck leaves its base.",
    "day_ends": "The latest that a truck is back.",
    "load_minutes": "To load one truck.",
    "unload_minutes": "To unload one truck.",
    "lunch_from": "Lunch is taken at a mill, and starts no earlier than this.",
    "lunch_to": "Lunch ends no later than this.",
    "lunch_minutes": "0 for no lunch.",
    "lunch_for": "all: every truck that works. midday: only those that are out over midday.",
    "driving_cost": "For an hour of one truck's driving.",
    "waiting_cost": "For an hour of one truck's waiting.",
    "loader_cost": "For an hour in which a forest's loader stands idle.",
    "cyclic_stock": "yes: each stock ends the week at the level where it began.",
    "currency": "The symbol for money in reports.",
    "loaded_litres_per_100km": "Fuel used when loaded.",
    "empty_litres_per_100km": "Fuel used when empty.",
    "co2_kg_per_litre": "CO2 from one litre of fuel.",
    "payload": "Tonnes or m3 in one load. Needed only if amounts are not in loads.",
    "speed": "In km/h. Needed only if travel has no minutes.",
    "winding_factor": "Road km for each straight km, if there are only coordinates. Empty: 1.3.",
}
