"""A report's sentences and cautions, and its first screen."""

import html
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from rich.cells import cell_len

from tests.bench.helpers import from_matrices, made_up, mock, on_a_grid, stored
from tests.support.commands import SQUARE, walksat_in_process
from walksat_plugin.bench import read_results, run_bench, select, summarise, write_report
from walksat_plugin.bench.report.outputs.printed import print_report
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.cautions import cautions
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.verdict import sentences


def head_to_head(noises):
    def times(*medians):
        return [(t and t * noise) or "timeout" for t in medians for noise in noises]

    solvers = {"cdcl": times(1.4, 2, 2.1, 3, None), "walksat": times(0.1, 0.2, 0.3, None, None)}
    return on_a_grid(solvers, [1, 2, 2.5, 3, 3.5], loading=["cdcl"])


def test_the_verdict_is_about_the_papers_walk_and_three_formulas_are_no_win():
    study = Study(head_to_head([0.9, 1, 1.1]))
    assert study.ranked[0].solver == "cdcl"
    assert sentences(study) == [
        "The paper's walk (walksat) is on average 9.9 times faster than cdcl up to r = 2.5 (95%"
        " interval 7.9 to 13); that lead is mostly loading time, without which the ratio is 1.10;"
        " within 10 s, walksat solved 9 of all 15 runs, against 12.",
        "From r = 3, walksat solved 0 of 6 runs within 10 s.",
        "At r = 3.5, cdcl solved 0 of 3 runs within 10 s.",
    ]
    assert heading(study).startswith(
        "Random 3-CNF, n = 99; 5 densities × 3 formulas; 10 s per run."
    )


def test_with_a_tested_win_on_each_side_the_winner_changes():
    assert sentences(Study(head_to_head(np.linspace(0.9, 1.1, 8))))[:2] == [
        "Whether walksat beats cdcl depends on the density, and changes between r = 2.5 and r = 3:"
        " it wins at the lower and loses at the higher, counting runs solved within 10 s.",
        "cdcl solves more than walksat within 10 s: 32 of 40 runs, against 24.",
    ]


def test_solving_more_and_being_faster_are_told_apart():
    results = made_up({"all": [2] * 40, "half": [1, "timeout"] * 20})
    [duel] = summarise(results).duels
    assert (duel.solves_more, duel.faster, duel.winner) == ("all", "half", "all")
    assert (duel.conclusion, duel.only_solver, duel.only_rival) == ("solves more", 20, 0)
    assert sentences(Study(results)) == [
        "all solves more than half within 10 s: 40 of 40 runs, against 20.",
        "half is 2.0 times faster than all where both solve (95% interval 2.00 to 2.00); within"
        " 10 s, half solved 20 of 40 runs, against 40.",
    ]


def test_ranges_ties_and_too_few_formulas():
    slow, wild = np.tile([[2.0], [8.0]], (8, 1)), np.tile([[0.3], [0.3], [4], [4]], (4, 1))
    times = {"slow": slow, "fast": np.ones((16, 1)), "twin": np.full((16, 1), 1.01), "wild": wild}
    assert sentences(Study(from_matrices(times, families=2))) == [
        "fast is on average 4.0 times faster than slow (95% interval 2.7 to 5.9; the ratios of"
        " these 2 families run from 2.0 to 8.0).",
        "fast is on average about as fast as twin.",
        "16 formulas are too few to tell fast from wild (about 2,600 might do).",
    ]


def test_families_that_disagree_come_first():
    split = {"a": np.tile([[1], [5]], (8, 1)), "b": np.tile([[6], [1]], (8, 1))}
    assert sentences(Study(from_matrices(split, families=2))) == [
        "Whether a beats b depends on the family: it wins on g0, and loses on g1.",
        "a is 6.0 times faster than b on g0.",
        "b is 5.0 times faster than a on g1.",
    ]
    split = {"a": np.tile([[1], [99]], (8, 1)), "b": np.tile([[99], [2]], (8, 1))}
    [duel] = summarise(from_matrices(split, families=2)).duels
    assert (duel.winner, duel.family_winners) == (None, {"g0": "a", "g1": "b"})


def test_rivals_share_a_sentence_and_keep_their_own_figures():
    times = {"a": [1] * 12, "b": [2] * 11 + ["timeout"], "c": [5] * 10 + ["crash"] * 2}
    assert sentences(Study(made_up(times))) == [
        "a is 2.0 and 5.0 times faster than b and c where both solve; within 10 s, a solved 12 of"
        " 12 runs, against 11 and 10; 2 runs of c crashed."
    ]


def test_a_verdict_has_six_sentences_at_most_and_counts_the_rest(capsys):
    times = {f"s{n}": np.tile([[1.5**n], [9**n]], (8, 1)) for n in range(9)}
    study = Study(from_matrices(times, limit=10**9, families=2))
    assert len(sentences(study)) == 6
    print_report(study)
    assert "2 more claims: see --full" in capsys.readouterr().out
    print_report(study, full=True)
    assert "faster than s8" in " ".join(capsys.readouterr().out.partition("Further")[2].split())


def test_a_place_on_a_grid_of_two_parameters():
    families = Study(run_bench(n="20,30", r="1:3", instances=1, solvers=["m22"])).families
    for part, place in {
        "n20": " for n = 20",
        "r[12]": " up to r = 2",
        "r[23]": " from r = 2",
    }.items():
        assert families.place([f for f in families.names if re.search(part, f)]) == place
    assert families.place(["paper-k3-n20-r1", "paper-k3-n30-r3"]) == " in 2 of the 6 cells"
    assert families.place(["paper-k3-n30-r2"]) == " for n = 30 at r = 2"


def everywhere(results, capsys):
    """The text of each output, on one line."""
    write_report(results, html="r.html", latex="r.tex", json="r.json")
    print_report(Study(results))
    texts = [capsys.readouterr().out, html.unescape(Path("r.html").read_text())]
    texts.append(re.sub(r"{(.)}", r"\1", Path("r.tex").read_text()))
    texts.append(" ".join(json.loads(Path("r.json").read_text())["verdict"]))
    return [" ".join(text.split()) for text in texts]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """A formula with a model, one without, and one that nobody decides."""
    db = tmp_path_factory.mktemp("mixed") / "r.db"
    formulas = {"f": [[-1], [1, 2]], "square": SQUARE, "open": [[1, 3], [1, -3], [-1, 3], [-1, -3]]}
    run_bench(formulas, solvers=["minisat22"], db=db)
    with closing(sqlite3.connect(db)) as store, store:
        store.execute("UPDATE runs SET status = 'crash' WHERE rowid = 3")
    results = run_bench(formulas, solvers=["walk=walksat:max_flips=99"], db=db)
    level = (run._replace(result=run.result._replace(seconds=1)) for run in results.runs)
    return results._replace(runs=list(level))


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        (
            {},
            [
                "1 UNSAT answer of minisat22 is unconfirmed, and the ranking rests on that.",
                "1 of 3 formulas, found unsatisfiable, counts against walk",
            ],
        ),
        (
            {"only": "sat"},
            ["--only sat leaves out 2 of 3 formulas; nobody decided 1 of them"],
        ),
        ({"metric": "flips"}, ["--metric flips leaves out minisat22"]),
        ({"solver": "walk"}, ["--solver leaves out minisat22."]),
    ],
)
def test_cautions_reach_every_output(selection, expected, mixed, capsys):
    for text in everywhere(select(mixed, **selection), capsys):
        for sentence in expected:
            assert sentence in text


def test_all_outputs_but_latex_count_the_runs_that_were_made_and_reused(mixed, capsys):
    terminal, page, latex, document = everywhere(select(mixed, only="sat"), capsys)
    for text in (terminal, page, document):
        assert "Ran 3, reused 3." in text
    assert "reused" not in latex


def test_a_busy_machine_is_noticed(capsys):
    def with_cpu_share(share):
        results = made_up({"a": [1, 2]})
        runs = (
            r._replace(result=r.result._replace(cpu_seconds=share * r.result.seconds))
            for r in results.runs
        )
        return results._replace(runs=list(runs))

    assert cautions(Study(with_cpu_share(0.95))) == []
    assert all("2.5 times CPU time" in text for text in everywhere(with_cpu_share(0.4), capsys))


def test_short_runs_of_older_releases_draw_a_caution():
    [text] = cautions(Study(read_results(stored("r.db", made_up({"a": [0.001, 1]})))))
    assert "An older release timed 1 short run" in text
    results = run_bench("f.cnf", solvers=["walksat"], db="new.db")
    assert not any("older" in text for text in cautions(Study(results)))


def test_a_report_in_flips_never_speaks_of_speed(capsys):
    solvers = ["walksat", "walksat:rule=skc", "walksat:rule=skc,noise=0.01"]
    results = select(run_bench(n=300, r=2.5, instances=12, solvers=solvers), metric="flips")
    for text in everywhere(results, capsys):
        assert "fewer flips" in text
        assert not re.search("faster|slower|fastest", re.sub('base64,[^"]*', "", text))


def test_bench_takes_a_view_and_never_loses_runs_to_it():
    done = walksat_in_process(
        "bench", "f.cnf", "--solver", "walksat", "--metric", "flips", "--only", "sat"
    )
    assert "Median flips" in done.out
    done = walksat_in_process("bench", "f.cnf", "--solver", "m22", "--metric", "flips")
    assert done.returncode == 0
    assert "Ran 1" in done.out
    assert "all runs" in done.err
    solvers = "--solver", "walksat", "--solver", mock("bad-model")
    assert walksat_in_process("bench", "f.cnf", *solvers, "--metric", "flips").returncode == 3


@pytest.mark.parametrize(
    "name", ["s{}", "walksat:rule=skc,noise=0.{}", "日本語" * 9 + "{}", "x" * 90 + "{}"]
)
@pytest.mark.parametrize(("solvers", "families"), [(1, 1), (3, 5), (5, 13), (30, 2), (9, 60)])
def test_the_default_report_fits_one_screen(name, solvers, families, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    times = np.random.default_rng(0).lognormal(0, 1, (solvers, 8 * families, 1))
    times *= np.geomspace(0.01, 30, solvers)[:, None, None]
    results = from_matrices({name.format(n): t for n, t in enumerate(times)}, 10, families)
    wrong = [run._replace(result=run.result._replace(status="wrong")) for run in results.runs]
    spoilt = results._replace(runs=wrong[:7] + results.runs[7:-1], omissions=("Why. " * 30,) * 9)
    for each in (results, spoilt):
        print_report(Study(each))
        lines = capsys.readouterr().out.splitlines()
        assert len(lines) <= 30
        assert max(map(cell_len, lines)) <= 80
    assert "WRONG" in lines[-1]
    assert any("more cautions" in line for line in lines)


def test_a_sweep_has_short_names_and_no_matrix(capsys):
    times = {f"walksat:rule=skc,noise=0.{n}": np.full((8, 1), n) for n in range(1, 8)}
    print_report(Study(from_matrices(times)), full=True)
    text = capsys.readouterr().out
    assert text.count("walksat:rule=skc,noise") == 1
    assert " vs noise" not in text
    assert "The 15 other pairs are left out" in text
    assert "noise=0.7" in text
