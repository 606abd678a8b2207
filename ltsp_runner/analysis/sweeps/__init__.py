"""Studies that take many solves, on this machine or on a cluster."""
