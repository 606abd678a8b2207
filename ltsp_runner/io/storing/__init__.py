"""Writing a week's tables and templates, and saving and loading a plan's folder."""
