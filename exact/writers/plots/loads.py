"""A run's loads, stage by stage."""

from collections.abc import Sequence
from itertools import pairwise

from exact.model.paths import FilePath
from exact.model.state import State
from exact.writers.plots.canvas import PAGE, Figure, canvas, legible_ids, shades

MAX_BANDS = 10
MAX_NAMED = 40


def plot_loads(path: FilePath | None, states: Sequence[State]) -> Figure:
    """`states` has the state after each stage. Vertices of capacity 0 have no load to show.

    Many stages are merged into bands. Many vertices lose their names, and are ranked anew by each band's loads.
    """
    bands, offline = min(len(states), MAX_BANDS), states[0].offline
    cuts = [len(states) * n // bands for n in range(bands + 1)]
    shown = [j for j, vertex in enumerate(offline) if vertex.capacity]
    named = len(shown) <= MAX_NAMED
    with canvas(path, PAGE, 3.2) as figure:
        axes, below = figure.subplots(), [0.0] * len(shown)
        for n, ((start, stop), shade) in enumerate(zip(pairwise(cuts), shades(bands), strict=True)):
            loads = [float(states[stop - 1].load(j)) for j in shown]
            label = f"{stop}" if stop == start + 1 else f"{start + 1}–{stop}"
            if named:
                gains = [load - earlier for load, earlier in zip(loads, below, strict=True)]
                axes.bar(range(len(shown)), gains, bottom=below, color=shade, label=label)
            else:
                loads.sort(reverse=True)
                # Each band is drawn down to 0 behind the earlier ones, which leaves no seams.
                area = axes.fill_between(range(len(shown) + 1), [*loads, loads[-1]], step="post", label=label)
                area.set(color=shade, linewidth=0, zorder=-n, rasterized=len(shown) > 2000)
            below = loads
        if named:
            names = legible_ids([offline[j].id for j in shown])
            upright = len(names) * (max(map(len, names), default=0) + 1) > 70
            axes.set_xticks(range(len(names)), names, parse_math=False, rotation=90 * upright, fontsize=9)
            figure.set_figheight(3.2 + upright * 0.06 * max(map(len, names), default=0))
            axes.set_xlabel("offline vertex")
        else:
            axes.set(xlabel="offline vertices, ranked by their load after each stage", xlim=(0, len(shown)))
        axes.set(ylabel="load (share of capacity)", ylim=(0, 1))
        figure.legend(title="stage", loc="outside right upper", reverse=True)
    return figure
