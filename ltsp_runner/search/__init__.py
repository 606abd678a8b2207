"""Starting plans to offer the models. Nothing here decides whether a plan is valid."""
