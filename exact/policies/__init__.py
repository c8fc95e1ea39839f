"""The paper's algorithms, the baselines and rounding, and their certified runs."""
