"""A rival planner built with OR-Tools. Never import it beside highspy: their libraries clash."""
