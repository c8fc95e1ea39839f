"""What the solvers and the checker both rely on. A mistake here is made by both, so the checker cannot catch it."""
