"""The checker. It derives every claim of a certificate again, in exact arithmetic and with no solver.

`documents` sends each format to its own checker. To follow the check of a run, read these in order:

1. `runs` lists what a run claims, and calls the rest.
2. `market` reads the instance, with the help of `reading`.
3. `replay` plays the allocation through the stages, which gives its feasibility and its value.
4. `gaps` bounds how far each stage is from the optimum of its program.
5. `duals` checks the dual assignment from which the paper's guarantee follows.

`tables`, `schedule_tables` with `trajectories`, and `linear` check the other three formats. The conditions on a run
are also written plainly, and independently, in `exact/reference.py`. Here they are arranged for speed.
"""
