"""A run: the phases chained, side by side in processes, within a time limit."""
