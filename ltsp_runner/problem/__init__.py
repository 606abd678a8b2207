"""What is planned, and what comes of it: the week, its instance, routes, a schedule and a plan."""
