"""What is claimed of studies that once drew a false sentence, and that all outputs agree on it."""

import csv
import html
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

from tests.bench.helpers import from_matrices, made_up, of_cells
from tests.bench.simulated import Simulated
from walksat_plugin.bench import run_bench, select, summarise, write_report
from walksat_plugin.bench.records import Measurement
from walksat_plugin.bench.report.outputs.printed import print_report
from walksat_plugin.bench.report.outputs.typesetting import Typesetter
from walksat_plugin.bench.report.plots.drawing import rendered
from walksat_plugin.bench.report.plots.gallery import draw_all
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.cautions import cautions
from walksat_plugin.bench.report.text.tables import tables
from walksat_plugin.bench.report.verdict import sentences

NOISE = np.linspace(0.98, 1.02, 10)
TIMEOUT = Measurement("timeout", 10)


def claims(results, kind):
    return [claim for claim in summarise(results).claims if claim.kind == kind]


def pairs_csv(results):
    write_report(results, tables="tables")
    return list(csv.DictReader(Path("tables/pairs.csv").read_text().splitlines()))


def printed(results, capsys, full=False):
    print_report(Study(results), full)
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.long) for n in range(3, 25))]
)
def test_every_output_words_the_same_claims(seed, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    monkeypatch.setattr("walksat_plugin.bench.report.plots.gallery.draw_all", lambda study: [])
    results = Simulated(seed).results
    study = Study(results)
    write_report(results, html="r.html", latex="r.tex", json="r.json")
    document = json.loads(Path("r.json").read_text())
    listed = [[each[key] for key in ("kind", "solver", "families")] for each in document["claims"]]
    assert listed == [[each.kind, each.solver, each.families] for each in study.summary.claims]
    assert {f for each in document["claims"] for f in each["families"]} <= {
        run["family"] for run in document["runs"]
    }
    terminal = printed(results, capsys, full=True)
    page = html.unescape(Path("r.html").read_text())
    for sentence in sentences(study):
        assert sentence in terminal and sentence in page and sentence in document["verdict"]
        assert Typesetter([])(sentence) in Path("r.tex").read_text()
    for row in pairs_csv(results):
        own = study.claims_of_pair(row["solver"], row["rival"])
        kinds = {(claim.kind, claim.solver == row["solver"]) for claim in own}
        if any(claim.kind == "changes" for claim in own):
            assert row["conclusion"].startswith("depends on")
        else:
            assert ("solves more" in row["conclusion"]) == (("solves-more", True) in kinds)
            assert ("solves fewer" in row["conclusion"]) == (("solves-more", False) in kinds)
            is_better = bool(re.search("is faster|takes fewer", row["conclusion"]))
            assert is_better == (("faster", True) in kinds)
    for duel in study.summary.duels:
        own = study.claims_of_pair(duel.solver, duel.rival)
        overall = {claim.kind: claim.solver for claim in own if claim.figures.get("is_overall")}
        assert duel.solves_more == overall.get("solves-more")
        in_cells = [c.solver for c in own if c.kind == "faster" and "each_cell" in c.figures]
        if duel.faster not in in_cells:  # on a grid, those take the place of the average
            assert duel.faster == overall.get("faster")


@pytest.mark.parametrize(
    ("quick", "expected"),
    [
        ([1] * 12, "is faster"),
        ([1] * 9 + ["timeout"] * 3, "is faster, but solved fewer"),
        ([1] * 6 + ["timeout"] * 12, "solves fewer, is faster"),
        ([4.99] * 9 + ["timeout"] * 3, "about as fast, but solved fewer"),
    ],
)
def test_a_conclusion_is_of_its_rows_solver_and_stands_with_the_counts(quick, expected, capsys):
    results = made_up({"slow": [5] * len(quick), "walksat": quick})
    [row] = pairs_csv(results)
    assert (row["solver"], row["conclusion"]) == ("walksat", expected)
    assert (row["solved"], row["rival_solved"]) == (
        str(len(quick) - quick.count("timeout")),
        str(len(quick)),
    )
    assert expected in printed(results, capsys)


def test_many_narrow_wins_against_a_few_wide_losses_are_no_lead():
    all_or_nothing = np.array([[1] * 10] * 36 + [[99] * 10] * 3)
    nearly_always = np.array([[1] * 9 + [99]] * 39)
    results = from_matrices({"a": all_or_nothing, "b": nearly_always})
    assert claims(results, "solves-more") == []


def crossing(cells):
    """The solver `a` is the faster on the first two cells, and `b` on the others."""
    return of_cells(
        {cell: {"a": NOISE, "b": NOISE * (3 if n < 2 else 1 / 3)} for n, cell in enumerate(cells)}
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (
            [(100, 1), (200, 1), (400, 1), (800, 1)],
            "Whether a beats b depends on the size, and changes between n = 200 and n = 400:"
            " it wins at the lower and loses at the higher.",
        ),
        (
            [(100, 3), (100, 4), (100, 2), (100, 1)],
            "Whether a beats b depends on the density, and changes between r = 2 and r = 3:"
            " it wins at the higher and loses at the lower.",
        ),
        (
            [(100, 1), (200, 2), (400, 3), (800, 4)],
            "Whether a beats b depends on the family: it wins on n=100 r=1 and n=200 r=2, and"
            " loses on n=400 r=3 and n=800 r=4.",
        ),
        (
            [(100, 1), (200, 1), (100, 2), (400, 3)],
            "At n = 100, whether a beats b depends on the density, and changes between r = 1 and"
            " r = 2: it wins at the lower and loses at the higher.",
        ),
        (
            [(100, 1), (100, 3), (100, 2), (100, 4)],
            "Whether a beats b depends on the density: it wins on r=1 and r=3, and loses on r=2"
            " and r=4.",
        ),
    ],
)
def test_a_change_names_a_parameter_only_if_nothing_else_differs(cells, expected):
    [claim] = claims(crossing(cells), "changes")
    assert (claim.sentence, claim.is_tested) == (expected, True)


def test_one_tested_exception_does_not_hide_a_lead_on_average():
    cells = {(100, r): {"a": [1, 1, 1], "b": [3, 9, 27]} for r in range(1, 9)}
    cells[100, 9] = {"a": 2 * NOISE, "b": NOISE}
    found = claims(of_cells(cells, limit=99), "faster")
    assert [(claim.solver, len(claim.families)) for claim in found] == [("a", 9), ("b", 1)]


def test_a_program_changes_no_other_pair():
    results = made_up({"a": list(1e-5 * NOISE), "b": list(2.8e-4 * NOISE), "c": list(4e-3 * NOISE)})
    program = results.solvers[2]._replace(timing="process")
    runs = [run._replace(solver=program, launch_seconds=2e-3) for run in results.runs[20:]]
    joined = results._replace(
        solvers=[*results.solvers[:2], program], runs=results.runs[:20] + runs
    )
    [alone] = summarise(select(joined, solver=["a", "b"])).duels
    assert summarise(joined).duels[0]._asdict() == alone._asdict()
    assert (alone.faster, alone.wins) == ("a", 10)
    assert claims(joined, "about-as-fast") == []


def test_a_ratio_below_the_resolution_is_neither_a_lead_nor_a_tie():
    [claim] = claims(made_up({"a": list(1e-6 * NOISE), "b": list(2e-6 * NOISE)}), "undecided")
    assert claim.sentence == (
        "The runs are too short to tell a from b, at a timing resolution of 2 µs."
    )


def test_a_low_flip_limit_changes_no_other_pair():
    solvers = ["walksat", "walksat:rule=skc", "walksat:rule=probsat,max_flips=5"]
    results = select(run_bench(n=200, r=2, instances=8, solvers=solvers), metric="flips")
    [alone] = summarise(select(results, solver=solvers[:2])).duels
    assert summarise(results).duels[0].speedup == alone.speedup is not None


def same_walk_at_two_speeds(reached, ending="timeout", seconds=10):
    flips = range(100, 2100, 100)
    cut = Measurement(ending, seconds, flips=reached)
    slow = [count if count < (reached or 1000) else cut for count in flips]
    return of_cells({(100, 1): {"quick": flips, "slow": slow}}, metric="flips")


@pytest.mark.parametrize("ending", [("timeout", 10), ("unknown", 9.5)])
def test_flips_are_compared_at_a_count_that_all_runs_reached(ending):
    results = same_walk_at_two_speeds(950, *ending)
    [claim] = (claim for claim in summarise(results).claims if claim.is_tested)
    assert claim.sentence == (
        "quick takes about as many flips as slow where both solve; within 950 flips (the fewest"
        " at which a run ran out of time), quick solved 9 of 20 runs, against 9."
    )
    assert any("11 runs of slow" in caution for caution in cautions(Study(results)))


@pytest.mark.parametrize(("reached", "words"), [(50, "after only 50 flips"), (None, "no flips")])
def test_otherwise_the_claim_is_withheld_and_names_the_flag(reached, words):
    results = same_walk_at_two_speeds(reached)
    [claim] = claims(results, "withheld")
    assert words in claim.sentence and claim.sentence.endswith("raise --time-limit.")
    [duel] = summarise(results).duels
    assert (duel.winner, duel.wins, duel.speedup) == (None, 0, None)
    assert "--time-limit" in duel.withheld
    assert tables(Study(results))["rivals"].rows == [["slow", "–", "–", "cut off by the clock"]]


def test_a_walks_own_time_limit_is_a_clock_too():
    gave_up = Measurement("unknown", 0.1, flips=50)
    costs = {"walksat": [900] * 8, "walksat:time_limit=0.1": [gave_up] * 8}
    results = of_cells({(100, 1): costs}, metric="flips")
    [claim] = claims(results, "withheld")
    assert claim.sentence.endswith("raise the solver's time_limit.")


@pytest.mark.parametrize("option", ["time_limit=5", "total_time_limit=5s", "time_limit=inf"])
def test_an_own_time_limit_that_was_not_neared_is_not_blamed(option):
    gave_up = Measurement("unknown", 0.1, flips=50)
    costs = {"walksat": [900] * 8, f"walksat:rule=survey,{option}": [gave_up] * 8}
    results = of_cells({(100, 1): costs}, metric="flips")
    [claim] = claims(results, "solves-more")
    assert claim.sentence.endswith(" gave up.")


def test_the_clock_is_not_blamed_for_an_interval_that_lacks_formulas():
    costs = {"a": [100, 200, 300], "b": [100, 200, TIMEOUT._replace(flips=10**6)]}
    [duel] = summarise(of_cells({(100, 1): costs}, metric="flips")).duels
    assert duel.withheld == "it takes 6 formulas, or one with 6 seeds"


def test_giving_up_early_is_the_solvers_own_failure():
    [claim] = claims(same_walk_at_two_speeds(950, "unknown", 0.1), "solves-more")
    assert claim.sentence.endswith("20 of 20 runs, against 9; 11 runs of slow gave up.")


def test_the_clock_does_not_choose_the_best_value():
    values = [f"walksat:rule=skc,noise=0.{n}" for n in (1, 2, 3)]
    costs = dict.fromkeys(values, range(100, 2100, 100))
    costs[values[0]] = [*range(100, 1000, 100), *[TIMEOUT._replace(flips=950)] * 11]
    [claim] = claims(of_cells({(100, 1): costs}, metric="flips"), "best-value")
    assert (claim.figures["low"], claim.figures["high"]) == (0.1, 0.3)


def test_another_solvers_flip_limit_does_not_cut_a_sweep():
    costs = {f"walksat:rule=skc,noise=0.{n}": 1000 * n * NOISE for n in (1, 2, 3)}
    costs["walksat:max_flips=5"] = [Measurement("unknown", 1, flips=5)] * 10
    [sweep] = Study(of_cells({(100, 1): costs}, metric="flips")).findings.sweeps
    value, low, high = sweep.par2[0.1]
    assert sweep.good == [0.1] and low < value == pytest.approx(1000) and value < high < 2000


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        (Measurement("timeout", 10.1, 10.1, 0, detail="while loading"), "ended while loading"),
        (Measurement("sat", 30, 20, 10), "ended while loading"),  # under a higher limit
        (Measurement("memout", 1, 1, 0, detail="while loading"), "ran out of memory while loading"),
        (Measurement("timeout", 10.1, 9, 1.1), "spent most of the limit loading"),
    ],
)
def test_a_claim_that_rests_on_loading_says_so(ending, words):
    results = of_cells({(100, 1): {"a": NOISE, "b": [ending] * 10}})
    [claim] = claims(results, "solves-more")
    assert claim.sentence.endswith(f"; 10 runs of b {words}.")
    assert "loading" in pairs_csv(results)[0]["conclusion"]


def test_a_timeout_while_searching_needs_no_remark():
    results = of_cells({(100, 1): {"a": NOISE, "b": [Measurement("timeout", 10.1, 1, 9.1)] * 10}})
    assert "load" not in " ".join(sentences(Study(results)) + cautions(Study(results)))


def growing(cost_of, sizes, densities=(2,), solvers="a", metric="seconds"):
    cells = {(n, r): dict.fromkeys(solvers, cost_of(n) * NOISE) for n in sizes for r in densities}
    return of_cells(cells, metric=metric)


SIZES = [500, 1000, 2000, 4000, 8000]


def test_a_linear_cost_with_a_fixed_part_is_not_called_exponential():
    [claim] = claims(growing(lambda n: 1e-3 + 2e-7 * n, SIZES), "exponent")
    assert claim.figures["law"] == "undecided" and not claim.is_tested
    assert claim.figures["value"] == pytest.approx(1, abs=0.02)
    assert claim.figures["fixed_cost"] == pytest.approx(1e-3, rel=0.02)


def test_an_exponential_is_found_above_a_fixed_cost():
    [claim] = claims(growing(lambda n: 1e-3 + 1e-4 * 2 ** (n / 25), range(50, 401, 50)), "exponent")
    assert (claim.figures["law"], claim.is_tested) == ("exponential", True)
    assert claim.figures["doubling"].value == pytest.approx(25, rel=0.01)


@pytest.mark.parametrize(
    "results",
    [
        growing(lambda n: 1e-6 * n, SIZES[:4]),
        growing(lambda n: n, SIZES[:3], metric="flips"),
        growing(lambda n: 1e-3, SIZES),
        growing(lambda n: 1e-3 * (2 + math.sin(n)), SIZES),
    ],
    ids=["four sizes of times", "three of flips", "only a fixed cost", "no law"],
)
def test_a_growth_law_is_not_stated_without_a_test(results):
    assert summarise(results).findings == []


def test_a_growth_law_says_where_it_holds_and_why_a_size_is_left_out():
    cells = {(n, 2): {"a": n * NOISE} for n in SIZES[:4]}
    cells |= {(8000, 2): {"a": 8000 * NOISE[:3]}, (500, 3): {"a": NOISE}}
    [claim] = claims(of_cells(cells, metric="flips"), "exponent")
    assert "of a at r = 2 grow as n^1.00" in claim.sentence
    assert claim.sentence.endswith(
        "that leaves out n = 8,000, since fewer than 6 formulas were run there."
    )


def test_many_growth_laws_are_one_table(capsys):
    results = growing(lambda n: n, SIZES, densities=(1, 2, 3), solvers="abc", metric="flips")
    assert len(claims(results, "exponent")) == len(tables(Study(results))["growth"].rows) == 9
    text = printed(results, capsys)
    assert "n^" not in text and "9 more claims: see --full" in text


def test_formulas_of_one_name_are_told_apart():
    results = from_matrices({"a": np.random.default_rng(0).exponential(1, (2, 40))}, limit=99)
    renamed = [
        run._replace(instance=run.instance._replace(name=f"all/{run.instance.name}/x.cnf"))
        for run in results.runs
    ]
    findings = summarise(results._replace(runs=renamed)).findings
    assert {finding.scope for finding in findings} == {"f0/x.cnf", "f1/x.cnf"}


@pytest.mark.slow
def test_a_plot_says_what_it_leaves_out():
    solvers = [f"s{n}" for n in range(13)]
    results = growing(lambda n: n, [100 * 2**n for n in range(7)], (1, 2), solvers, "flips")
    plots = {plot.name: plot for plot in draw_all(Study(results))}
    assert {name: plot.caption.partition("leaves out ")[2] for name, plot in plots.items()} == {
        "map": "",
        "density": "1 of 13 solvers.",
        "growth": "8 of 13 solvers and 20 of 26 fits.",
        "scaling": "1 of 13 solvers.",
        "cactus": "1 of 13 solvers.",
        "scatter": "6 of 12 rivals.",
    }
    assert b"leaves out 6 of 12 rivals" in rendered(plots["scatter"].figure, "svg")


def test_the_first_screen_says_when_a_table_has_no_room(capsys):
    results = made_up({"a": [1, 2], "b": [2, 3]})
    assert "Omitted tables" not in printed(results, capsys)
    assert "Omitted tables" in printed(results._replace(omissions=("Why. " * 30,) * 7), capsys)
