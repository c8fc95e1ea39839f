"""Exact linear programming: the general solver, and the linear programs of the paper."""
