"""Instances, allocations, numbers, and the state between stages."""
