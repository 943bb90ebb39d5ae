import csv
import json
import math
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.stats import binomtest

from tests.bench.helpers import from_matrices, made_up, mock, statuses
from tests.support.commands import SQUARE_TEXT, walksat_in_process
from walksat_plugin import write_dimacs
from walksat_plugin.bench import read_results, run_bench, select, summarise, write_report
from walksat_plugin.bench.report.outputs.printed import print_report
from walksat_plugin.bench.report.plots.gallery import draw_all
from walksat_plugin.bench.report.study import Study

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
        (2, 10.75, math.inf),
        (2, 11.75, math.inf),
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


def test_all_solved_is_not_certainty():
    share = summarise(made_up({"a": [1] * 15})).scores[0].solved_share
    assert share[1:] == pytest.approx(binomtest(15, 15).proportion_ci())
    assert summarise(made_up({"a": [1, 2, 3, "timeout"]})).scores[0].median_seconds.value == 2


def test_seeds_are_evidence_only_for_a_solver_that_takes_them():
    times = {"a": [np.linspace(1, 2, 25)], "b": [np.linspace(3, 4, 25)]}
    seeded = summarise(from_matrices(times))
    assert seeded.scores[0].par2.low < 1.5
    assert seeded.duels[0].winner == "a"
    unseeded = summarise(from_matrices(times, version="python-sat 1"))
    assert (unseeded.scores[0].par2.low, unseeded.duels[0].winner) == (None, None)
    assert "takes no seed" in unseeded.scores[0].withheld


def test_a_difference_below_the_resolution_is_a_tie():
    duel = summarise(made_up({"a": [1e-4, 1] * 20, "b": [1.01e-4, 1.01] * 20})).duels[0]
    assert (duel.ties, duel.winner, duel.conclusion) == (40, None, "about as fast")


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ([1, 1], [2, 8], 4),
        ([1, 1, "timeout"], [2.5, "timeout", "crash"], 2.5),
        ([2.5, "unknown"], [1, 1], 0.4),
        ([1, "timeout"], ["timeout", 1], None),
    ],
)
def test_a_speedup_is_over_the_runs_that_both_solved(a, b, expected):
    for limit in (10, 1000):
        duel = summarise(made_up({"a": a, "b": b}, limit)).duels[0]
        assert (duel.speedup and round(duel.speedup.value, 9)) == expected


def test_the_virtual_best_cannot_pick_lucky_seeds():
    times = {"a": [[1, 5], [4, 4]], "b": [[5, 2], [1, 2]]}
    assert summarise(from_matrices(times)).virtual_best.par2 == (2.25, None, None)


def test_repeated_runs_do_not_narrow_an_interval():
    once = made_up({"a": [1, 2, 3, 9, 4, 1]})
    often = once._replace(runs=[run._replace(seed=seed) for run in once.runs for seed in range(20)])
    assert summarise(often).scores[0].par2 == pytest.approx(summarise(once).scores[0].par2)


def test_a_solver_that_lacks_runs_is_set_apart():
    for shape in ((21, 1), (1, 21)):
        times = {"a": np.ones(shape), "b": np.full(shape, 2), "stray": [[3]]}
        summary = summarise(from_matrices(times))
        assert [(s.runs, s.rank) for s in summary.scores] == [(21, 1), (21, 2), (1, None)]
        assert (len(summary.duels), summary.left_out) == (1, 1)
    extra = summarise(from_matrices({"a": np.ones((4, 9)), "b": np.ones((4, 1))}))
    assert ([s.runs for s in extra.scores], extra.left_out) == ([4, 4], 32)
    apart = summarise(made_up({"a": [1, None], "b": [None, 2]}))
    assert (apart.is_paired, apart.duels) == (False, [])


def test_nothing_breaks_at_80_columns(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    names = [f"walksat/rule=probsat,cb=2.{n} (0.2.0)" for n in range(12)]
    times = {name: np.full((14, 1), 0.000307 * 1.5**n) for n, name in enumerate(names)}
    print_report(Study(from_matrices(times, families=3)), full=True)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("walksat/") == len(re.findall(r"walksat/\S+ \(0\.2\.0\)", text)) > 30
    assert "0.307" in text
    assert not re.search(r"\d\n *(ms|s)\b", text)


def test_families_have_short_names_wherever_the_command_ran(folder, monkeypatch):
    for number, name in enumerate(["x/sat", "y/sat", "y/other"], 1):
        (folder / name).mkdir(parents=True)
        write_dimacs([[number]], folder / name / "f.cnf")
    run_bench("x", solvers=["walksat"], db=folder / "r.db")
    monkeypatch.chdir("y/other")
    results = run_bench([".", "../sat"], n=20, r="1,2", solvers=["walksat"], db=folder / "r.db")
    assert list(Study(results).families.names.values()) == ["r=1", "r=2", "other", "x/sat", "y/sat"]


def test_selecting(folder):
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)
    plan = {"n": 20, "r": "1,2", "time_limit": 50}
    run_bench("square.cnf", solvers=["walksat:max_flips=999"], db="a.db", **plan)
    run_bench("square.cnf", solvers=["minisat22"], db="b.db", **plan)
    both = read_results("a.db", "b.db")
    assert len(both.runs) == 14
    assert len(select(both, solver="walk*", family=["r=1", folder.name]).runs) == 4
    assert statuses(select(both, only="unsat", solver="walk*")) == ["unknown"]
    assert [score.solved for score in summarise(select(both, time_limit=1e-7)).scores] == [0, 0]
    by_flips = select(both, metric="flips", only="sat")
    flips = sorted(max(1, run.result.flips) for run in by_flips.runs)
    assert [score.median_seconds.value for score in summarise(by_flips).scores] == [flips[2]]
    done = walksat_in_process(
        "report", "a.db", "b.db", "--metric", "flips", "--family", "r=2", "--html", "h"
    )
    assert "3 of 3 runs" in done.out
    for flags, words in {"--solver x": "no solver 'x'", "--time-limit 1m": "lowered"}.items():
        assert words in walksat_in_process("report", "a.db", *flags.split()).err


def test_results_in_a_notebook():
    results = made_up({"<b>": [1, "timeout"]})
    assert (
        repr(results)
        == "<Results: 2 runs of 1 solvers on 2 instances, under 10 s and no memory limit>"
    )
    assert "<td>&lt;b&gt;</td><td>1</td>" in results._repr_html_()
    pytest.importorskip("pandas")
    assert results.to_frame()["status"].tolist() == ["sat", "timeout"]


def test_the_tables_as_csv():
    write_report(made_up({"b": [2, 8], "=a": [1, 1]}), tables="tables")
    tables = {
        path.stem: list(csv.DictReader(path.read_text().splitlines()))
        for path in Path("tables").iterdir()
    }
    assert [(row["solver"], row["par2"]) for row in tables["scores"][:2]] == [
        ("'=a", "1.0"),
        ("b", "5.0"),
    ]
    assert (float(tables["pairs"][0]["speedup"]), len(tables["families"])) == (pytest.approx(4), 2)
    assert tables["pairs"][0]["solver"] == "'=a"
    write_report(run_bench(n=12, r="1,12", model="distinct", solvers=["m22"]), tables="tables")
    families = csv.DictReader(Path("tables/families.csv").read_text().splitlines())
    found = [[row[column] for column in ("k", "n", "r", "sat", "unsat")] for row in families]
    assert found == [["3", "12", "1.0", "3", "0"], ["3", "12", "12.0", "0", "3"]]


def test_latex_is_escaped_and_compiles():
    names = [*HOSTILE, "50% & #1_~^{", "日本語 é", "[x]", "*"]
    write_report(made_up({name: [1, 2, "timeout"] * 3 for name in names}), latex="tables.tex")
    text = Path("tables.tex").read_text()
    for part in (r"50\% \& \#1\_", r"95\% intervals", r"\label{tab:", "Machine: a machine"):
        assert part in text
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(start + r"\input{tables}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], check=True, input=b"")


@pytest.mark.slow
def test_a_page_stays_small():
    times = np.random.default_rng(0).exponential(size=(2, 2000, 10))
    write_report(from_matrices(dict(zip("ab", times, strict=True)), families=50), html="r.html")
    assert os.path.getsize("r.html") < 1_500_000


def test_a_wrong_answer_is_impossible_to_miss(folder):
    done = walksat_in_process(
        "bench", "f.cnf", "--solver", mock("bad-model"), "--solver", "walksat", "--db", "r.db"
    )
    assert done.returncode == 3
    assert done.out.splitlines()[-1].startswith("WRONG: bad-model on f.cnf")
    again = walksat_in_process("report", "r.db", "--html", "r.html")
    assert again.returncode == 3
    expected = done.out.replace("Ran 2, reused 0", "Ran 0, reused 2")
    assert again.out == f"{expected}Wrote {folder / 'r.html'}\n"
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
    [legend] = draw_all(Study(results))[0].figure.legends
    assert len(legend.get_texts()) == 5
    print_report(Study(results))
    print_report(Study(results), full=True)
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


def test_aslib_knows_the_truth_and_follows_the_metric(folder):
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)
    write_dimacs([[1], [-1]], "units.cnf")
    solvers = ["walksat:max_flips=77", "minisat22"]
    results = run_bench(["f.cnf", "square.cnf", "units.cnf"], solvers=solvers)
    write_report(select(results, metric="flips"), aslib="mine")

    def rows(name):
        head, _, data = Path(f"mine/{name}.arff").read_text().partition("@DATA\n")
        assert f"@RELATION '{name.upper()}_mine'" in head
        return {row[:32]: row[33:] for row in data.splitlines()}

    hashes = [run.instance.hash for run in results.runs[::2]]
    assert list(map(rows("ground_truth").get, hashes)) == ["SAT", "?", "UNSAT"]
    assert rows("algorithm_runs")[hashes[1]] == "1,'walksat:max_flips=77',77,other"
    description = yaml.safe_load(Path("mine/description.txt").read_text())
    assert description["performance_measures"] == ["flips"]


def test_aslib_of_an_incomplete_store():
    results = from_matrices({"a": np.ones((2, 2)), "b": np.ones((2, 2)), "stray": [[1]]})
    shifted = [run._replace(seed=run.seed + 7 * int(run.instance.hash)) for run in results.runs]
    write_report(results._replace(runs=shifted), aslib="scenario")
    rows = Path("scenario/algorithm_runs.arff").read_text().partition("@DATA\n")[2].split()
    assert [row.split(",")[1] for row in rows] == ["1", "2"] * 4
    assert "stray is set apart" in Path("scenario/readme.txt").read_text()
    with pytest.raises(ValueError, match="every solver on every instance"):
        write_report(made_up({"a": [1, None], "b": [None, 2]}), aslib="other")


@pytest.mark.slow
def test_only_plots_that_the_data_supports_are_drawn():
    def names(results):
        return [plot.name for plot in draw_all(Study(results))]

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
    assert b"/Type3" not in Path("plots/cactus.pdf").read_bytes()
    swept = Study(run_bench("f.cnf", solvers="walksat:rule=skc,noise=0.1:0.5:0.2"))
    plot = draw_all(swept)[0]
    assert (plot.name, list(plot.figure.axes[0].lines[0].get_xdata())) == ("sweep", [0.1, 0.3, 0.5])


def test_plots_mark_only_what_took_part_and_fit_their_legends():
    def density_plot(*solvers):
        results = run_bench(n=40, r="2,3", solvers=solvers)
        [figure] = (plot.figure for plot in draw_all(Study(results)) if plot.name == "density")
        figure.draw_without_rendering()
        box = figure.legends[0].get_window_extent()
        assert 0 <= box.x0 < box.x1 <= figure.bbox.width
        return {text.get_text() for panel in figure.axes for text in panel.texts}

    assert "paper's walk stalls" in density_plot("walksat")
    assert density_plot(*(f"{'W' * 25}{n}=walksat:rule=skc" for n in range(7))) <= {"threshold"}
