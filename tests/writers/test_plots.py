"""What the figures show, read from Matplotlib's own objects, and how they are saved."""

import math
from dataclasses import replace
from fractions import Fraction as F
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

import exact
from exact.experiments.summary import Row
from exact.writers.plots import check_plot, plot_boxes, plot_loads, plot_ratios, plot_regularizers, plot_sweep

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def drawn(tmp_path):
    """`drawn(plot, ...)` saves a figure, and gives its panels."""

    def draw(plot, *data):
        figure = plot(tmp_path / "figure.svg", *data)
        ElementTree.parse(tmp_path / "figure.svg")
        return figure.axes

    return draw


def curves(axes):
    return {line.get_label(): dict(zip(*line.get_data(), strict=True)) for line in axes.lines}


def states(instance):
    return [stage.after for stage in exact.solve(instance, "batched-greedy").stages]


def matching(offline, *stages):
    return exact.Instance.from_dict({"model": "matching", "offline": offline, "stages": list(stages)})


def rows(counts):
    policies = ["online-greedy", "batched-greedy", "regularized"]
    return [
        Row(scenario, K, policy, (F(n, 10 * K), F(n + 2, 10 * K)), F(9, 10) if K == 2 else None)
        for scenario in ("symmetric", "asymmetric")
        for K in counts
        for n, policy in enumerate(policies)
    ]


@pytest.mark.slow
def test_the_regularizers(drawn):
    found = curves(*drawn(plot_regularizers, 3))
    assert [found[name][0] for name in ("$e^{x-1}$", "$f_{1}$", "$f_{2}$", "$f_{3}$")] == [math.exp(-1), 0.25, 0, 0]
    assert found["$f_{1}$"][0.5] == 9 / 16


@pytest.mark.slow
@pytest.mark.parametrize(("K", "count"), [(1, 1), (7, 7), (8, 6), (300, 7)])
def test_many_regularizers_are_thinned_out(drawn, K, count):
    names = [name for name in curves(*drawn(plot_regularizers, K)) if name.startswith("$f")]
    assert (len(names), names[0], names[-1]) == (count, "$f_{1}$", f"$f_{{{K}}}$")


def test_the_ratios(drawn):
    ratios, limit = curves(*drawn(plot_ratios, [3, 1, 2])).values()
    assert ratios == {1: 1, 2: 0.75, 3: 19 / 27}
    assert set(limit.values()) == {1 - 1 / math.e}
    (axes,) = drawn(plot_ratios, [1, 100])
    assert (axes.get_xscale(), axes.lines[0].get_linestyle()) == ("log", "None")


def test_schedules_are_drawn_with_their_widths_and_their_distance_from_gamma():
    table = exact.table([2, 1], regularizer="greedy")
    wide = replace(table, rows=(replace(table.rows[0], upper=F(5, 8)), table.rows[1]))
    (ratios,), (distances,) = (axes.containers for axes in wide.plot().axes)
    assert (ratios.get_label(), ratios.lines[0].get_xydata().tolist()) == ("greedy", [[1, 1], [2, 0.5]])
    assert ratios.lines[2][0].get_segments()[1].tolist() == [[2, 0.5], [2, 0.625]]
    assert distances.lines[2][0].get_segments()[1].tolist() == [[2, 0.125], [2, 0.25]]


def test_the_loads_are_stacked_by_stage(drawn):
    (axes,) = drawn(plot_loads, [stage.after for stage in exact.solve(exact.example("weighted")).stages])
    first, second = ([(bar.get_y(), bar.get_height()) for bar in bars] for bars in axes.containers)
    assert first == [(0, 0.75), (0, 0.75), (0, 0.25), (0, 0.25)]
    assert second == [(0.75, 0), (0.75, 0), (0.25, 0.75), (0.25, 0.75)]


def test_many_stages_and_vertices_stay_readable(drawn):
    (axes,) = drawn(plot_loads, states(exact.example("graph", K=20, size=60)))
    assert [area.get_label() for area in axes.collections] == [f"{k}–{k + 1}" for k in range(1, 20, 2)]


@pytest.mark.parametrize("offline", [[], [{"id": "a", "capacity": 0}]])
def test_nothing_to_show_is_no_error(drawn, offline):
    (axes,) = drawn(plot_loads, states(matching(offline, [])))
    assert not axes.patches


def test_ids_stay_text_whatever_the_users_settings(drawn):
    plain = ["=1+1", "a_b%", "$x$", "[red]", r"$\nonsense{$", "<b>--&", "é"]
    ids = [*plain, "中", "a\n\0", "x" * 500 + "end"]
    with matplotlib.rc_context({"text.usetex": True}):
        (axes,) = drawn(plot_loads, states(matching([{"id": name} for name in ids], [{"id": "u", "neighbors": ids}])))
        assert matplotlib.rcParams["text.usetex"]
    labels = axes.get_xticklabels()
    assert [label.get_text() for label in labels] == [*plain, r"\u4e2d", r"a\n\x00", "x" * 11 + "…" + "x" * 9 + "end"]
    assert not any(label.get_parse_math() or label.get_usetex() for label in labels)


@pytest.mark.slow
def test_the_boxes_mark_both_means(drawn):
    panels = drawn(plot_boxes, rows([5, 2]))
    assert [axes.get_title() for axes in panels][1:3] == ["symmetric users, $K = 5$", "asymmetric users, $K = 2$"]

    def marked(axes, marker):
        return [line.get_ydata()[0] for line in axes.lines if line.get_marker() == marker]

    assert (marked(panels[0], "D"), marked(panels[0], "<")) == ([0.05, 0.1, 0.15], [0.9] * 3)
    assert (marked(panels[1], "D"), marked(panels[1], "<")) == ([0.02, 0.04, 0.06], [])


def test_the_sweep_has_a_line_for_each_policy(drawn):
    axes, _ = drawn(plot_sweep, rows([3, 1, 2]))
    lines = {bars.get_label(): bars.lines[0].get_xydata().tolist() for bars in axes.containers}
    assert lines["PR-MCA"] == [[1, 0.3], [2, 0.15], [3, 0.1]]
    assert len(lines) == 3


@pytest.mark.slow
@pytest.mark.parametrize(("name", "start"), [("f.png", b"\x89PNG"), ("f.SVG", b"<?xml"), ("f.pdf", b"%PDF")])
def test_a_figure_is_the_same_each_time(tmp_path, monkeypatch, name, start):
    found = set()
    for epoch in ("1", "1000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", epoch)
        plot_ratios(str(tmp_path / name), [2, 3])
        found.add((tmp_path / name).read_bytes())
    (data,) = found
    assert data.startswith(start)
    assert b"/Type3" not in data


@pytest.mark.parametrize("name", ["figure", "figure.jpg", "-", ""])
def test_other_formats_are_refused(name):
    with pytest.raises(exact.InputError, match=r"ends in \.png, \.svg or \.pdf"):
        check_plot(name)


def test_without_a_path_the_figure_shows_in_a_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = plot_regularizers(None, 3)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    assert {label.get_fontsize() for label in figure.axes[0].get_xticklabels()} == {10}
    assert not list(tmp_path.iterdir())
