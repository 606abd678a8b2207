"""What random delays do to a plan."""
