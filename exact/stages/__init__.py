"""Solvers for one stage's program."""
