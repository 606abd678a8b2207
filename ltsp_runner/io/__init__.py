"""Files to a `Week`, a `Plan` to files and back, the next week, and roads from a map."""
