"""Judging other implementations of the paper's algorithms."""
