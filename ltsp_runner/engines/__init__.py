"""Translators and solvers: a model and its data go in, values come out."""
