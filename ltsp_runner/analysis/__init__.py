"""Questions about a plan or a week: its shortfall, its delays, and sweeps over a figure."""
