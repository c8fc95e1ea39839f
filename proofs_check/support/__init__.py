"""Helpers that decide nothing. They can change a wording or stop a check, and never make one succeed."""
