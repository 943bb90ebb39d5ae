"""Densities as ρ = r·k/2^k: asking for them, and recognising them in a store."""

import pytest

from tests.support.commands import walksat_in_process
from walksat_plugin import theory
from walksat_plugin.bench import read_results, run_bench, select
from walksat_plugin.bench.naming import FamilyNames

ONE_RUN = {"instances": 1, "solvers": ["walksat:max_flips=50"]}


def names(results):
    return list(FamilyNames(run.instance for run in results.runs).names.values())


def by_hand(densities, **plan):
    for k, r in densities.items():
        results = run_bench(k=k, n=100, r=r, db="r.db", **ONE_RUN | plan)
    return results


def test_rho_gives_the_formulas_of_theorem():
    results = run_bench(k="3,7", n=30, rho="0.5:1:0.5", **ONE_RUN)
    assert [run.instance.clauses for run in results.runs] == [40, 80, 275, 549]
    assert names(results) == ["k=3 ρ=0.5", "k=3 ρ=1", "k=7 ρ=0.5", "k=7 ρ=1"]
    assert " --rho 0.5,1 " in results.commands[0]
    theory.theorem("3,7", 30, "0.5,1", trials=1, jobs=1, db="theorem.db")
    theorems = read_results("theorem.db")
    assert {run.instance.hash for run in theorems.runs} == {r.instance.hash for r in results.runs}
    assert names(theorems) == names(results)


def test_one_width_keeps_the_unit_that_was_asked_for():
    assert names(run_bench(k=4, n=30, rho=[0.5, 1.005], **ONE_RUN)) == ["ρ=0.5", "ρ=1.005"]
    assert names(run_bench(k=4, n=30, r=[2, 4], **ONE_RUN)) == ["r=2", "r=4"]


@pytest.mark.parametrize(
    ("densities", "expected"),
    [
        ({3: "0.67,2.67", 7: "4.6,18.29"}, ["k=3 ρ=0.25", "k=3 ρ=1", "k=7 ρ=0.25", "k=7 ρ=1"]),
        ({3: "2.667", 5: "6.4"}, ["k=3", "k=5"]),
        ({3: "2,4", 4: "2,4"}, ["k=3 r=2", "k=3 r=4", "k=4 r=2", "k=4 r=4"]),
        ({3: "2.6", 5: "6.4"}, ["k=3 r=2.6", "k=5 r=6.4"]),
        ({3: "2.66,2.68", 4: "4"}, ["k=3 r=2.66", "k=3 r=2.68", "k=4 r=4"]),
    ],
)
def test_densities_by_hand_become_rho_only_if_they_line_up(densities, expected):
    assert names(by_hand(densities)) == expected


def test_a_family_is_found_by_each_spelling_of_its_density():
    results = by_hand({3: "1.33,2.67", 4: "2,4"})
    for name in ("k=3 r=2.67", "k=3 ρ=1", "k=3 rho=1", "paper-k3-n100-r2.67"):
        assert [run.instance.clauses for run in select(results, family=name).runs] == [267]


def test_one_cell_is_one_family_however_it_was_asked_for():
    by_hand({4: 2})
    run_bench(k=4, n=100, rho=0.5, db="r.db", **ONE_RUN | {"instances": 2})
    results = run_bench(k=4, n=100, m=200, db="r.db", **ONE_RUN | {"instances": 3})
    assert (len(results.runs), names(results)) == (3, ["r=2"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--rho 1 -r 2", "either r or rho"),
        ("--rho 0", "rho must be"),
        ("--rho threshold", "rho must be"),
        ("--rho 1 -k 60", "too many clauses"),
        ("--rho 1 -k 1e9", "k must be"),
    ],
)
def test_a_bad_rho_is_refused(flags, cause):
    done = walksat_in_process("bench", *flags.split())
    assert (done.returncode, cause in done.err) == (2, True), done.err
