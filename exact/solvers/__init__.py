"""Solvers for one stage. They only guess: nothing here is trusted, and the checker decides.

There are four entry points, each for one kind of stage.

- `convex.solve_regularized` is a stage of Algorithms 1 and 2 before the last.
- `linear.solve_linear` is a greedy stage: the last one, or the offline optimum.
- `flows.level_loads` is a stage of a matching by flows alone, which is exact if the weights are equal.
- `pouring.pour` is one arrival of the policy `balance`.

`certify` puts one stage before the checker. The other files are parts that these share.
"""
