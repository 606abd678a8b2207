"""Planning a week within a budget. Start at `solve.py`."""
