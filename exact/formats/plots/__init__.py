"""Figures for papers. Floats only place the ink. Matplotlib is imported when a figure is asked for."""

from exact.formats.plots.canvas import check_plot
from exact.formats.plots.loads import plot_loads
from exact.formats.plots.study import plot_boxes, plot_sweep
from exact.formats.plots.theory import plot_ratios, plot_regularizers

__all__ = ["check_plot", "plot_boxes", "plot_loads", "plot_ratios", "plot_regularizers", "plot_sweep"]
