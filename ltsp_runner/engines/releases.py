"""How the released models differ from today's, so that copies of them keep working."""

import re

from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.own_rules import FORMER_NAMES

# The start of a hash of the files' hashes, for the models of each release as they were shipped.
HASHES = {"4e6e400c8d75c8b8", "201bbe32dffcc82e"}
FIRST_RULES = frozenset(  # the rules of which an older copy's main files hold some part
    {
        "sltsp/barred_hauls.mod",
        "sltsp/driver_hours.mod",
        "sltsp/handovers.mod",
        "sltsp/loader_shifts.mod",
        "sltsp/lunch.mod",
        "sltsp/replanning.mod",
        "sltsp/rule_costs.mod",
        "sltsp/self_loading.mod",
        "sltsp/time_windows.mod",
        "tactical/backhauls.mod",
        "tactical/mill_capacity.mod",
        "tactical/rule_costs.mod",
        "tactical/undated_orders.mod",
    }
)
MERGED = "sltsp/valid_inequalities.mod"  # a copy may still include it; loader_shifts.mod has it
CHECKS = "sltsp/checks.mod"
# The second release had a file for each of these sections of `CHECKS`, and a copy may lack any.
FORMER_FILE = re.compile(
    r"(?s)# ---- (Time windows|Calendars|Nights|Barred hauls|Lunch|Lateness|Shortcuts) -.*?\n\n\n"
)
HOOKS = {  # the names that a later rule needs, which the first release's models lack
    "sltsp/breaks.mod": {"unpaid", "unpaid_cost"},
    "sltsp/hauliers.mod": {"OWN_RATES", "Haulier_Cost"},
    "tactical/minimum_stock.mod": {"GUARDED", "Fall", "RULE_COSTS", "Rule_Cost"},
    "tactical/priorities.mod": {"GUARDED", "Fall", "RULE_COSTS", "Rule_Cost"},
    "tactical/priority_limits.mod": {"GUARDED", "Fall"},
    "tactical/supply_days.mod": {"weighed", "Amount"},
    "tactical/tonnes.mod": {"weighed", "Amount"},
}
ALL_HOOKS = set[str]().union(*HOOKS.values())
# Names that some releases have and others lack. A copy has a group if it declares most of it.
NAME_GROUPS = (
    set(FORMER_NAMES),
    {"use_inequalities", "BOUNDED_LOADERS", "MARKED_LOADERS", "Least_Span"},
    {"WEEK_COSTS", "Shipped_Week_Costs"},
    {"DAY_COSTS", "Shipped_Day_Costs"},
)
# Symbols that one of the first rules gained later, and when a week needs them.
LATER_SYMBOLS = dict.fromkeys(
    ("break_from", "break_to"), "when a fleet has its own hours for lunch"
)


def holds(model: Source, rule: Source, included: bool = False) -> bool:
    """Return whether a model has a rule. It may share a few of its names by chance."""
    shared = len(rule.names & model.names)
    return shared > (0 if included or rule.name in FIRST_RULES else len(rule.names) / 2)
