"""A plan for people: `report.html` and `plan.xlsx`."""
