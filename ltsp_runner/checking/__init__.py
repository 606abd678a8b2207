"""The checker. It shares no logic with the models, the network or the search."""
