"""Files as planners save them, turned into a `Week`."""
