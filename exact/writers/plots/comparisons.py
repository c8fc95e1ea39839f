"""What each policy earns on the user's own arrivals."""

from collections.abc import Sequence
from typing import Any

from exact.model.numbers import rounded
from exact.model.paths import FilePath
from exact.writers.comparison_tables import PLACES, Compared
from exact.writers.plots.canvas import COLOURS, MARKERS, PAGE, Figure, canvas, short_label
from proofs_check.shared.formulas import gamma

WIDE_RANGE = 20
"""K goes on a logarithmic scale if its largest value is more than so many times its least."""
RATIO = "share of the offline optimum"


def plot_comparison(path: FilePath | None, rows: Sequence[Compared], is_sweep: bool) -> Figure:
    """A line against K for each policy, or for a single K a bar. Γ(K) is there for scale."""
    names = dict.fromkeys(row.name for row in rows)
    height = 3.6 if is_sweep else 1.2 + 0.3 * len(names)
    with canvas(path, PAGE, height) as figure:
        axes = figure.subplots()
        if is_sweep:
            _draw_lines(axes, rows)
            figure.legend(loc="outside right center")
        else:
            _draw_bars(axes, rows)
    return figure


def _draw_bars(axes: Any, rows: Sequence[Compared]) -> None:
    K = rows[0].K
    colours = [COLOURS[0] if row.policy == "regularized" else "0.7" for row in rows]
    bars = axes.barh(range(len(rows)), [float(row.ratio) for row in rows], color=colours)
    for bar, row in zip(bars, rows, strict=True):
        axes.text(1.02, bar.get_center()[1], rounded(row.ratio, PLACES), va="center", fontsize=9)
    axes.axvline(float(gamma(K)), color="black", linestyle="--")
    axes.text(float(gamma(K)), 1.01, rf"$\Gamma({K})$", ha="center", va="bottom", transform=axes.get_xaxis_transform())
    axes.set_yticks(range(len(rows)), [short_label(row.name) for row in rows], parse_math=False)
    axes.invert_yaxis()
    axes.set(xlim=(0, 1.005), xlabel=f"{RATIO}, with $K = {K}$")


def _draw_lines(axes: Any, rows: Sequence[Compared]) -> None:
    from matplotlib.ticker import MaxNLocator, NullLocator

    rows = sorted(rows, key=lambda row: row.K)
    counts = list(dict.fromkeys(row.K for row in rows))
    for n, name in enumerate(dict.fromkeys(row.name for row in rows)):
        own = [row for row in rows if row.name == name]
        # Markers are hollow and differ in shape, so that policies which earn the same can both be seen.
        marker = MARKERS[n % len(MARKERS)] if len(counts) <= 40 else ""
        look = {"color": COLOURS[n % len(COLOURS)], "marker": marker, "mfc": "none", "ms": 5, "zorder": 3 - n / 100}
        axes.plot([row.K for row in own], [float(row.ratio) for row in own], label=short_label(name), **look)
    axes.plot(counts, [float(gamma(K)) for K in counts], "k--", label=r"$\Gamma(K)$, the guarantee")
    axes.set(xlabel="number of batches $K$", ylabel=RATIO)
    windows = {row.K: row.window for row in rows if row.window is not None}
    if windows or counts[-1] > WIDE_RANGE * counts[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if windows:
        axes.set_xticks(counts, [f"{K}\n{windows[K]}" for K in counts], fontsize=9)
        axes.set_xlabel("number of batches $K$, and their window")
