"""The rule `levels`, against a plain version that counts everything afresh at each flip."""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np
import pytest

from tests.support import probe, reference
from tests.support.commands import ROOT
from tests.support.engines import BREAK_ENGINES, LEVEL_ENGINES, forced, planned, started
from tests.support.plain_rules import Stream
from tests.support.reference import SIGNIFICANCE, fit
from walksat_plugin import Walksat, random_kcnf, sample_runs

MILD = {
    "break_power": 2.0,
    "break_offset": 1.5,
    "make_rate": 0.5,
    "second_rate": 0.3,
    "undo_factor": 0.3,
}
WITHOUT_LEVELS = MILD | {"make_rate": 0, "second_rate": 0}
WRONG = [{name: 2 * value} for name, value in MILD.items()]


def by_true_literals(copies, literal, true):
    """Counts the clauses that hold the literal. `copies` says how often each clause occurs."""
    counts = Counter()
    for clause, count in copies.items():
        if literal in clause:
            counts[len(true.intersection(clause))] += count
    return counts


def chances(copies, true, clause, flipped, parameters):
    """For each position of an unsatisfied clause. `flipped` has this try's variables, in order."""
    undoing = next((v for v in reversed(flipped) if v in map(abs, clause)), None)
    exponents = []
    for literal in clause:
        gaining = by_true_literals(copies, literal, true)
        losing = by_true_literals(copies, -literal, true)
        exponent = -parameters["break_power"] * math.log1p(losing[1] / parameters["break_offset"])
        exponent += parameters["make_rate"] * gaining[0]
        exponent += parameters["second_rate"] * (gaining[1] - losing[2])
        if abs(literal) == undoing:
            exponent += math.log(parameters["undo_factor"])
        exponents.append(exponent)
    weights = np.exp(np.array(exponents) - max(exponents))
    return weights / weights.sum()


def agrees(clauses, choices, parameters, restart=math.inf):
    """Whether the plain rule makes the same choices, given the core's clauses and random words."""
    stream, copies = Stream(0, 4), Counter(map(tuple, clauses))
    for flips, (index, position) in enumerate(choices):
        if flips % restart == 0:
            true, flipped = {abs(x) for clause in clauses for x in clause}, []
        clause = clauses[index]
        assert true.isdisjoint(clause)
        sums = np.cumsum(chances(copies, true, clause, flipped, parameters))
        if position != np.searchsorted(sums, stream.word() / 2**64):
            return False
        true = reference.flipped(true, clause[position])
        flipped.append(abs(clause[position]))
    return True


def logged(clauses, engine, flips=120, **options):
    with forced(engine):
        walk = planned(clauses, rule="levels", init="true", max_flips=flips, **options)
    choices = list(walk.logged_choices())
    assert len(choices) == flips
    return choices, walk.parameters


def distinct(k, n, density):
    return list(random_kcnf(k, n, density, model="distinct"))


FORMULAS = {
    "k = 3": distinct(3, 60, 9),
    "k = 4": distinct(4, 30, 20),
    "k = 5": distinct(5, 24, 40),
    "k = 7": distinct(7, 14, 140),
    "mixed widths": [*distinct(2, 30, 2), *distinct(3, 30, 5), *distinct(9, 30, 5)],
    "counts past the tables": [clause for clause in distinct(3, 5, 12) for _ in range(700)],
}


@pytest.mark.parametrize("engine", LEVEL_ENGINES)
@pytest.mark.parametrize("name", FORMULAS)
def test_it_makes_the_plain_versions_flips(name, engine):
    clauses = FORMULAS[name]
    scale = 1 / 700 if name == "counts past the tables" else 1  # or one literal would take all
    soft = MILD | {"make_rate": 0.5 * scale, "second_rate": 0.3 * scale}
    for options in ({}, soft):
        assert agrees(clauses, *logged(clauses, engine, **options))


@pytest.mark.parametrize("engine", BREAK_ENGINES)
def test_without_the_levels_every_engine_serves(engine):
    clauses = FORMULAS["k = 3"]
    assert agrees(clauses, *logged(clauses, engine, **WITHOUT_LEVELS))


@pytest.mark.parametrize("wrong", WRONG)
def test_that_comparison_sees_each_term(wrong):
    clauses = FORMULAS["k = 4"]
    choices, parameters = logged(clauses, "auto", **MILD)
    assert not agrees(clauses, choices, parameters | wrong)


@pytest.mark.parametrize(
    "extreme",
    [
        {"break_power": 1e6},
        {"break_power": 400, "make_rate": 10, "second_rate": 10},
        {"break_offset": 1e-300},
        {"undo_factor": 1e-300},
        {"break_power": 0, "make_rate": 0, "undo_factor": 1e6},
    ],
)
def test_weights_beyond_the_range_of_floats(extreme):
    clauses = FORMULAS["k = 5"]
    assert agrees(clauses, *logged(clauses, "auto", **MILD | extreme))


@pytest.mark.parametrize("engine", ["counters", "prefetch"])
def test_clauses_too_long_for_a_byte(engine):
    clauses = [*FORMULAS["k = 3"], list(range(1, 301)), [-v for v in range(1, 301)]]
    assert agrees(clauses, *logged(clauses, engine, **MILD))


def test_a_restart_forgets_the_flips_before_it():
    clauses = distinct(3, 8, 15)
    choices, parameters = logged(clauses, "auto", restart=6, **MILD)
    assert agrees(clauses, choices, parameters, restart=6)


def test_repeats_and_tautologies_play_no_part():
    clean = distinct(4, 40, 8)
    untidy = [*([*clause, clause[0]] for clause in clean), [1, -1, 2], [3, 4, -3, 4]]
    runs = [sample_runs(clauses, 30, rule="levels", **MILD) for clauses in (clean, untidy)]
    assert runs[0].success.all()
    assert list(runs[0].flips) == list(runs[1].flips)


SMALL = [[-1, -2, -3], [-3, -4, -2], [-3, -4, -2], [2, 4, -3], [-1, 4, -2], [2, -1, -4], [3, 2, 4],
         [1, -4, 2], [1, 2, 3], [1, -2, 3], [-1, -2], [1, 3]]  # fmt: skip
LIMIT = 12


@cache
def exact_lengths(**parameters):
    """From the Markov chain whose state has the assignment, and the order of the latest flips."""
    copies = Counter(map(tuple, SMALL))

    @cache
    def successors(true, flipped):
        indices, after = reference.unsatisfied(SMALL, true), Counter()
        for clause in (SMALL[index] for index in indices):
            for x, p in zip(
                clause, chances(copies, true, clause, flipped, parameters), strict=True
            ):
                order = (*(v for v in flipped if v != abs(x)), abs(x))
                after[frozenset(reference.flipped(true, x)), order] += p / len(indices)
        return after

    mass = {(frozenset(start), ()): 1 / 16 for start in reference.all_assignments(4)}
    lengths = []
    for _ in range(LIMIT + 1):
        lengths.append(sum(p for state, p in mass.items() if not successors(*state)))
        later = Counter()
        for state, p in mass.items():
            for successor, chance in successors(*state).items():
                later[successor] += p * chance
        mass = later
    return [*lengths, 1 - sum(lengths)]


def observed(**parameters):
    flips, success = sample_runs(SMALL, 200_000, rule="levels", max_flips=LIMIT, **parameters)
    return np.bincount(flips + ~success, minlength=LIMIT + 2)


@pytest.mark.parametrize("engine", LEVEL_ENGINES)
def test_run_lengths_are_those_of_the_exact_chain(engine):
    with forced(engine):
        assert fit(observed(**MILD), exact_lengths(**MILD)) > SIGNIFICANCE


@pytest.mark.parametrize("wrong", WRONG)
def test_the_chain_rejects_each_wrong_term(wrong):
    assert fit(observed(**MILD | wrong), exact_lengths(**MILD)) < SIGNIFICANCE


def test_the_manual_has_the_defaults():
    page = (ROOT / "docs/solving.md").read_text("utf-8")
    table = page.partition("| Width | Clauses |")[2].splitlines()[2:12]
    rows = [[cell.strip() for cell in line.split("|")[2:-1]] for line in table]
    for k, small, large in zip(range(3, 8), rows[::2], rows[1::2], strict=True):
        bound = int(small[0].removeprefix("under ").replace(",", ""))
        for clauses, row in ((bound - 1, small), (bound, large)):
            used = planned(random_kcnf(k, 100, m=clauses), rule="levels").parameters
            assert [used[name] for name in MILD] == list(map(float, row[1:]))


def test_rates_of_zero_leave_it_the_engine_of_probsat():
    formula = random_kcnf(3, 2000, 4)
    assert probe.engine_of(started(formula, rule="levels", **WITHOUT_LEVELS)) == "cached"
    assert probe.engine_of(started(formula, rule="levels", **MILD)) == "counters"


@pytest.mark.parametrize(
    ("threads", "warm_start", "simplify"), list(itertools.product([1, 2], *[[False, True]] * 2))
)
def test_with_assumptions_and_new_clauses(threads, warm_start, simplify):
    clauses = distinct(5, 60, 15)
    options = {"threads": threads, "warm_start": warm_start, "simplify": simplify}
    with Walksat(clauses, rule="levels", **options) as solver:
        assumptions = []
        for variable in range(1, 4):
            assert solver.solve(assumptions)
            model = solver.get_model()
            assert reference.satisfies(model, [*clauses, *([x] for x in assumptions)])
            assumptions = [-model[variable]]
            clauses.append([-x for x in model[10:13]])
            solver.add_clause(clauses[-1])
