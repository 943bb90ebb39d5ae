"""The map, and the other plots of a study with several k and n."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest

from tests.bench.helpers import HEAD_TO_HEAD, cdcl, of_grid
from walksat_plugin.bench import run_bench, write_report
from walksat_plugin.bench.report.plots.gallery import draw_all, drawn
from walksat_plugin.bench.report.study import Study


def map_of(results):
    plot = next(drawn(Study(results)))
    assert plot.name == "map"
    plot.figure.draw_without_rendering()
    return plot.figure


def labels(panel):
    """By column and row."""
    return {
        (round(text.get_position()[0]), round(text.get_position()[1])): text.get_text()
        for text in panel.texts
        if text.get_ha() == "center"
    }


def greys(panel):
    """The lightness of each cell, by column and row; None if it is hatched."""
    return {
        tuple(round(each) for each in cell.get_center()): None
        if cell.get_hatch()
        else np.dot(cell.get_facecolor()[:3], [0.3, 0.59, 0.11])
        for cell in panel.patches
    }


def test_the_map_has_a_panel_for_each_k_and_says_who_wins_by_how_much():
    figure = map_of(of_grid(HEAD_TO_HEAD))
    assert [panel.get_title("left") for panel in figure.axes] == [f"k = {k}" for k in (3, 4, 5, 7)]
    assert figure.get_figwidth() <= 3.5
    three, four, *_ = figure.axes
    assert [labels(four)[x, 0] for x in range(4)] == ["12×\n(2.2)", "12×\n(2.2)", "4.2×", "8:0"]
    own, rivals, nobodys = greys(three)[0, 0], greys(three)[2, 0], greys(three)[3, 0]
    assert own + 0.2 < nobodys < rivals - 0.1
    assert (3, 0) not in labels(three)


def test_the_theorem_and_the_threshold_lie_between_the_right_densities():
    three, four = map_of(of_grid(HEAD_TO_HEAD, (3, 4), rhos=(0.02, 0.04, 1.5, 2, 3))).axes
    for panel, expected in ((three, [1.5, 2.5]), (four, [1.5, 3.5])):
        assert [line.get_xdata()[0] for line in panel.lines[-2:]] == expected


def test_cells_that_the_runs_cannot_tell_are_hatched():
    figure = map_of(of_grid({"a": cdcl, "twin": cdcl}, widths=(4, 5)))
    assert {grey for panel in figure.axes for grey in greys(panel).values()} == {None}


def test_with_one_n_the_widths_go_upwards():
    [panel] = map_of(of_grid(HEAD_TO_HEAD, sizes=[1000])).axes
    assert [label.get_text() for label in panel.get_yticklabels()][::3] == ["k = 3", "k = 7"]


@pytest.mark.parametrize("name", ["s{}", "$x_{}$ " + "W" * 40])
def test_with_six_solvers_and_holes_all_text_is_on_the_figure_and_clear_of_the_cells(name):
    def best_at(k):
        return lambda width, n, rho: (0, 0.01 if width == k else 0.1)

    results = of_grid({name.format(k): best_at(k) for k in range(3, 9)}, range(3, 9), [10, 20])
    figure = map_of(results._replace(runs=results.runs[6 * 8 :]))
    [legend] = figure.legends
    assert sum(" beats " in text.get_text().replace("\n", " ") for text in legend.get_texts()) == 5
    assert "not run" in legend.get_title().get_text().replace("\n", " ")
    box = legend.get_window_extent()
    assert round(box.x1) <= round(figure.bbox.width)
    assert box.y1 <= figure.axes[-1].get_tightbbox().y0


@pytest.mark.slow
def test_the_map_is_a_file_and_comes_first_on_the_page():
    write_report(of_grid(HEAD_TO_HEAD, (3, 4), [1000]), plots="plots", html="r.html")
    assert all(Path(f"plots/map.{kind}").stat().st_size for kind in ("svg", "pdf", "png"))
    first = re.search(r'base64,([^"]+)', Path("r.html").read_text())[1]
    assert b"<!-- walksat wins -->" in base64.b64decode(first)


@pytest.mark.slow
def test_no_plot_drops_a_k_or_an_n():
    widths, sizes = range(3, 10), (1000, 2000, 4000, 8000, 16000)
    costs = {"a": lambda k, n, rho: (0, 1e-6 * n), "b": lambda k, n, rho: (0, 1e-5 * n)}
    results = of_grid(costs, widths[:6], sizes, rhos=(0.5, 0.75, 1), formulas=6)
    seeds = [run._replace(seed=seed) for run in results.runs for seed in range(5)]
    plots = {plot.name: plot.figure for plot in draw_all(Study(results._replace(runs=seeds)))}

    def titles(name):
        return " ".join(panel.get_title() for panel in plots[name].axes)

    for k in widths[:6]:
        assert all(f"k = {k}," in titles(name) for name in ("scaling", "growth"))
        assert all(f"k = {k}, n = {n:,}," in titles("density") for n in sizes)
        assert all(f"-k{k}-n{n}-" in titles("run-lengths") for n in sizes)


@pytest.mark.slow
def test_the_phase_transition_has_its_sizes_in_one_panel():
    plan = {"model": "distinct", "instances": 12, "solvers": ["minisat22"], "db": "r.db"}
    run_bench(n="15,20,25,30", r="3:7:1", **plan)
    plot = next(drawn(Study(run_bench(n=40, r="2,3", **plan))))
    assert plot.name == "crossover"
    shares, costs = ([t.get_text() for t in p.get_legend().get_texts()] for p in plot.figure.axes)
    assert costs == [f"n = {n}" for n in (15, 20, 25, 30, 40)]
    assert ["half at" in label for label in shares] == [True] * 4 + [False]
