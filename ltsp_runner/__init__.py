"""A weekly log-truck planner."""
