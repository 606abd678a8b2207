"""The folder that holds a plan."""
