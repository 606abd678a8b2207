"""Scripts that make the files in `data/` and `docs/`."""
