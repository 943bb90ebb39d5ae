"""What a report takes a stored solver for."""

import shlex
from functools import partial

import pytest
from pysat.solvers import Minisat22

from tests.support import functions
from tests.support.commands import SQUARE, WALKSAT
from walksat_plugin import Walksat, random_kcnf
from walksat_plugin.bench import Answer, run_bench
from walksat_plugin.bench.definitions import parse_solvers
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.cautions import cautions
from walksat_plugin.bench.versions import identify

SMALL, LARGE = SQUARE, random_kcnf(3, 30, 9, model="distinct")  # neither has a model


def record(name, given):
    [solver] = parse_solvers({name: given})
    return identify(solver, "search")


def gives_up(formula, seed, time_limit):
    return None


@pytest.mark.parametrize("name", [None, "mine", "walksat", "fix", "my:own"])
@pytest.mark.parametrize(
    ("given", "kind", "options"),
    [
        ("walksat", "walk", {}),
        ("walksat:rule=skc, max-flips=9", "walk", {"rule": "skc", "max_flips": "9"}),
        ("walksat:fallback=m22", "walk", {"fallback": "m22"}),
        (functions.skc, "walk", {"rule": "tests.support.functions:skc"}),
        ("scb:tries=3", "rival", {"tries": "3"}),
        (gives_up, "python", {}),
        (Minisat22, "pysat", {}),
    ],
)
def test_the_kind_and_options_owe_nothing_to_the_name(name, given, kind, options):
    parsed = record(name, given)._parsed
    assert (parsed.kind, parsed.options) == (kind, options)
    assert record(name, given).is_same_as(record("other", given))


@pytest.mark.parametrize("name", ["noise=0.5", "fallback=m22", "walksat:a,b"])
def test_a_name_that_looks_like_options_gives_none(name):
    assert record(name, gives_up)._parsed.options == {}
    assert record(name, Minisat22).unsat_source == "minisat22"


def test_a_program_has_no_options_of_ours():
    program = record("walksat", "echo walksat:max_flips=5,fallback=m22 {seed}")
    assert (program._parsed.kind, program._parsed.options) == ("program", {})
    assert program.takes_seed
    assert not program.is_papers_walk


@pytest.mark.parametrize(
    "options",
    [
        "threads=1",
        "threads=1.0",
        "total_time_limit=5",
        "simplify=false",
        "restart=inf",
        "rule=paper, init=true, max-flips=1e5, time_limit=2m",
    ],
)
def test_limits_and_defaults_leave_it_the_papers_walk(options):
    assert record(None, f"walksat:{options}").is_papers_walk
    assert record("mine", f"walksat:{options}").is_papers_walk


@pytest.mark.parametrize(
    "given",
    [
        *(f"walksat:{o}" for o in ("threads=2", "simplify=true", "restart=99", "init=random")),
        *("walksat:rule=schoening", "walksat:fallback=m22", functions.uniform, "scb", Walksat),
    ],
)
def test_any_other_option_makes_it_another_walk(given):
    assert not record("walksat", given).is_papers_walk


def test_the_verdict_is_about_the_papers_walk_on_one_thread():
    solvers = ["minisat22", "walksat:threads=1,max_flips=0"]
    assert Study(run_bench("f.cnf", solvers=solvers)).subject == solvers[1]


def refutes_only_small_formulas(formula, seed, time_limit):
    return False if formula.variables < 10 else None


def walks_and_then_refutes_small_formulas(formula, seed, time_limit):
    return Answer(refutes_only_small_formulas(formula, seed, time_limit), flips=50)


@pytest.mark.parametrize(
    ("given", "is_only_a_walk"),
    [
        (gives_up, False),
        (refutes_only_small_formulas, False),
        (walks_and_then_refutes_small_formulas, False),
        (lambda formula, seed, time_limit: Answer(None, flips=50), True),
        (partial(Walksat, max_flips=50), True),
        (f"{shlex.quote(WALKSAT)} {{file}} --max-flips 50", True),
        ("walksat:max_flips=50", True),
        ("unit-clause", True),
    ],
)
def test_only_a_walk_is_told_that_a_walk_cannot_refute(given, is_only_a_walk):
    results = run_bench({"small": SMALL, "large": LARGE}, solvers={"a": given, "b": "minisat22"})
    assert results.runs[2].result.status == "unknown"
    told = [text for text in cautions(Study(results)) if "a walk cannot show that" in text]
    assert len(told) == is_only_a_walk
