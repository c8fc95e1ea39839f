"""Figures for papers. Floats only place the ink. Matplotlib is imported when a figure is asked for.

Each `plot_` function returns its figure, and also saves it unless the path is None.
"""

from exact.writers.plots.canvas import Figure, check_plot
from exact.writers.plots.comparisons import plot_comparison
from exact.writers.plots.instances import plot_instance, require_small
from exact.writers.plots.loads import plot_loads
from exact.writers.plots.study import plot_boxes, plot_sweep
from exact.writers.plots.theory import plot_ratios, plot_regularizers

__all__ = [
    "Figure",
    "check_plot",
    "plot_boxes",
    "plot_comparison",
    "plot_instance",
    "plot_loads",
    "plot_ratios",
    "plot_regularizers",
    "plot_sweep",
    "require_small",
]
