"""The regularizers and the optimal ratio, each against its limit, and the worst ratios of schedules."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from exact.model.paths import FilePath
from exact.writers.plots.canvas import COLOURS, COLUMN, MARKERS, PAGE, Figure, canvas, shades, short_label
from exact.writers.ratio_tables import Bounds
from proofs_check.shared.formulas import gamma, regularizer

MAX_CURVES = 6
POINTS = 64


def _stages_shown(K: int) -> list[int]:
    """All but the last if they are few. The curves crowd together as the degree K − k grows, so degrees thin out."""
    degrees = range(1, K) if K <= MAX_CURVES + 1 else [*(m for m in (1, 2, 3, 5, 10) if m < K - 1), K - 1]
    return sorted(K - degree for degree in degrees)


def plot_regularizers(path: FilePath | None, K: int) -> Figure:
    """f_k against e^(x−1)."""
    loads, stages = [Fraction(n, POINTS) for n in range(POINTS + 1)], _stages_shown(K)
    xs = [float(x) for x in loads]
    with canvas(path, COLUMN, 3.3) as figure:
        axes = figure.subplots()
        axes.plot(xs, [math.exp(x - 1) for x in xs], "k--", label="$e^{x-1}$", zorder=3)
        for k, shade in zip(stages, shades(len(stages)), strict=True):
            axes.plot(xs, [float(regularizer(K - k, x)) for x in loads], color=shade, label=f"$f_{{{k}}}$")
        axes.plot([0, 1], [0, 0], color="0.5", marker="o", markevery=[1], mfc="white", label=f"$f_{{{K}}}$")
        axes.plot([1], [1], "o", color="0.5", zorder=4)
        axes.set(xlabel="load $x$", ylabel="$f_k(x)$", title=f"$K = {K}$", xlim=(0, 1.02), ylim=(-0.03, 1.03))
        axes.legend(loc="upper left", ncols=1 + (len(stages) > 3))
    return figure


def plot_ratios(path: FilePath | None, stages: Iterable[int], bounds: Sequence[Bounds] = ()) -> Figure:
    """Γ(K) against 1 − 1/e, with each schedule's lower bounds, and a bar from each up to its upper bound.

    Good schedules lie too near Γ(K) to tell apart, so a second panel shows how far below it each is.
    """
    counts, texts = sorted(stages), list(dict.fromkeys(row.regularizer for row in bounds))
    height = 3.1 + 0.2 * math.ceil(len(texts) / 3)
    with canvas(path, PAGE if bounds else COLUMN, height) as figure:
        from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

        panels = figure.subplots(1, 2 if bounds else 1, squeeze=False)[0]
        axes, label = panels[0], r"$\Gamma(K) = 1 - (1 - 1/K)^K$"
        look = {"color": "0.75", "linewidth": 4, "markersize": 6} if bounds else {"color": "#0072B2"}
        marker = "o" if len(counts) <= 50 or not _unbroken(counts) else ""
        axes.plot(counts, [float(gamma(K)) for K in counts], marker + "-" * _unbroken(counts), label=label, **look)
        axes.axhline(1 - 1 / math.e, color="black", linestyle="--", label="$1 - 1/e$")
        for n, text in enumerate(texts):
            _draw_schedule(panels, sorted((row for row in bounds if row.regularizer == text), key=lambda r: r.K), n)
        for panel in panels:
            if counts[-1] > 50 * counts[0]:
                panel.set_xscale("log")
                panel.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
            else:
                panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
            panel.set_xlabel("number of stages $K$")
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.set_ylabel(f"{'worst' if bounds else 'optimal competitive'} ratio")
        if bounds:
            # The scale is linear below 1e-4, where the paper's own schedule lies.
            panels[1].set_yscale("symlog", linthresh=1e-4, linscale=0.5)
            panels[1].set(ylabel=r"distance below $\Gamma(K)$", ylim=(-2e-5, 1), xlim=axes.get_xlim())
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
        else:
            axes.legend(loc="upper right" if len(counts) > 1 else "center right")
    return figure


def _unbroken(counts: Sequence[int]) -> bool:
    """A line across values of K that are left out would be far from their ratios."""
    return counts[-1] - counts[0] < len(counts)


def _draw_schedule(panels: Any, rows: Sequence[Bounds], n: int) -> None:
    counts, widths, text = [r.K for r in rows], [float(r.upper - r.lower) for r in rows], rows[0].regularizer
    look = {"fmt": MARKERS[n % len(MARKERS)] + "-" * _unbroken(counts), "color": COLOURS[n % len(COLOURS)]}
    label, none = short_label(text), [0] * len(rows)
    panels[0].errorbar(counts, [float(r.lower) for r in rows], [none, widths], label=label, ms=3, lw=1, **look)
    panels[1].errorbar(counts, [float(r.gamma - r.lower) for r in rows], [widths, none], ms=3, lw=1, **look)
