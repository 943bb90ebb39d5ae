import csv
import json
import math
import os
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import yaml

from tests.bench.helpers import made_up, mock
from tests.support.commands import walksat
from walksat_plugin.bench import run_bench, summarise, write_report
from walksat_plugin.bench.report.plots import draw_all
from walksat_plugin.bench.report.tables import print_report

HOSTILE = [
    "=1+1",
    "@SUM(A1)",
    "<script>alert(1)</script>",
    "[red]$\\frac$[/x]",
    "_a'b,\"c\n\x1b[2J",
]


def test_scores_by_hand():
    summary = summarise(
        made_up(
            {
                "a": [1, 2, "timeout", "crash"],
                "b": [3, "wrong", 4, "unknown"],
                "c": [5, *["memout"] * 3],
            }
        )
    )
    assert [(s.solved, s.par2.value, s.median_seconds.value) for s in summary.scores] == [
        (2, 10.75, 2),
        (2, 11.75, 4),
        (1, 16.25, math.inf),
    ]
    assert (summary.virtual_best.solved, summary.virtual_best.par2.value) == (3, 6.75)
    assert summary.duels[0][:5] == ("a", "b", 2, 1, 1)
    assert summary.duels[0].lead.value == 0.25


def test_intervals_agree_with_the_normal_approximation():
    times = np.random.default_rng(0).uniform(1, 9, 400)
    par2 = summarise(made_up({"a": list(times)})).scores[0].par2
    assert (par2.high - par2.low) / 2 == pytest.approx(1.96 * times.std() / 20, rel=0.15)
    assert summarise(made_up({"a": [1]})).scores[0].par2 == (1, None, None)


def test_repeated_runs_do_not_narrow_an_interval():
    once = made_up({"a": [1, 2, 3, 9]})
    often = once._replace(runs=[run._replace(seed=seed) for run in once.runs for seed in range(20)])
    assert summarise(often).scores[0].par2 == summarise(once).scores[0].par2


def test_solvers_are_compared_on_common_runs_only():
    summary = summarise(made_up({"a": [1, 9, "wrong"], "b": [2, None, None]}))
    assert ([s.par2.value for s in summary.scores], summary.left_out) == ([1, 2], 2)
    assert summary.scores[0].outcomes["wrong"] == 1
    apart = summarise(made_up({"a": [1, None], "b": [None, 2]}))
    assert (apart.is_paired, apart.duels) == (False, [])


def test_a_wrong_answer_is_impossible_to_miss(folder):
    done = walksat(
        "bench", "f.cnf", "--solver", mock("bad-model"), "--solver", "walksat", "--db", "r.db"
    )
    assert done.returncode == 3
    assert done.out.splitlines()[-1].startswith("WRONG: bad-model on f.cnf")
    again = walksat("report", "r.db", "--html", "r.html")
    assert again.returncode == 3
    assert again.out == f"{done.out}Wrote {folder / 'r.html'}\n"
    assert "<title>WRONG" in (folder / "r.html").read_text()


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text_everywhere(capsys):
    results = made_up({name: [1, 2, 3, "wrong", "crash"] for name in HOSTILE}, names=HOSTILE)
    write_report(results, html="r.html", csv="r.csv", json="r.json", aslib="aslib")
    page = Page("r.html")
    assert page.tags.count("script") == 1
    assert set(HOSTILE) <= set(page.texts)
    assert page.links
    assert all(link.startswith("data:") for link in page.links)
    with open("r.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    for column in ("instance", "solver"):
        assert {row[column] for row in rows} == {"'=1+1", "'@SUM(A1)", *HOSTILE[2:]}
    assert [
        run["instance"] for run in json.loads(Path("r.json").read_text())["runs"][:5]
    ] == HOSTILE
    assert (
        len(Path("aslib/algorithm_runs.arff").read_text().partition("@DATA\n")[2].splitlines())
        == 25
    )
    legend = draw_all(results)[0].figure.axes[0].get_legend()
    assert len(legend.get_texts()) == 5
    print_report(results, summarise(results))
    text = capsys.readouterr().out
    assert HOSTILE[3] in text
    assert "\x1b" not in text


def test_aslib():
    write_report(made_up({"a": [1.5, "timeout", "wrong"]}), aslib="scenario")
    text = Path("scenario/algorithm_runs.arff").read_text()
    assert re.findall(r"@ATTRIBUTE (\w+)", text) == [
        "instance_id",
        "repetition",
        "algorithm",
        "runtime",
        "runstatus",
    ]
    assert [line[33:] for line in text.splitlines()[-3:]] == [
        "1,'a',1.5,ok",
        "1,'a',10,timeout",
        "1,'a',10,other",
    ]
    assert (
        yaml.safe_load(Path("scenario/description.txt").read_text())["algorithm_cutoff_time"] == 10
    )


def test_only_plots_that_the_data_supports_are_drawn():
    def names(results):
        return [plot.name for plot in draw_all(results)]

    assert names(made_up({"a": ["timeout"]})) == []
    assert names(made_up({"a": [1], "b": [2]})) == ["cactus", "scatter"]
    assert names(run_bench(n=30, r="1,2", solvers=["walksat"])) == ["density", "cactus"]
    results = run_bench(n="30,60", r=1, instances=1, runs=5, solvers=["walksat"])
    write_report(results, plots="plots")
    expected = [
        f"{name}.{kind}"
        for name in ("cactus", "run-lengths", "scaling")
        for kind in ("pdf", "png", "svg")
    ]
    assert sorted(os.listdir("plots")) == expected
