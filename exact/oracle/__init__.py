"""Judging other implementations. Start reading at `judging`, `conformance` or `adversary`.

- `judging` decides whether one allocation is a run of a policy. It repairs float noise (`feasibility`), and then
  bounds each stage's shortfall for a fractional policy (`verdicts`), or compares scores for a whole one (`whole`).
- `conformance` plays `cases` against a live implementation, judges each, and shrinks the first failure.
  The implementation is a program (`process`) or a Python function (`functions`).
- `adversary` plays the upper bound's instance against such an implementation, or against one of our policies.

Throughout, "their" run is the one that is judged, and "ours" is what our own solver makes of the same stage.
"""
