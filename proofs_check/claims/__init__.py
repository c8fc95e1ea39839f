"""Decides the paper's claims for a given K and on given runs, in exact fractions."""
