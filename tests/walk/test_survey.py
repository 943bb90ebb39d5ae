"""Survey propagation's messages, and the rule that decimates by them."""

import itertools
import math
import random
from collections import defaultdict

import pytest

from tests.support import reference
from tests.support.commands import walksat
from tests.support.engines import planned
from tests.support.moments import after_next_call
from tests.support.probe import Surveys
from walksat_plugin import Formula, Walksat, random_kcnf, sample_runs, write_dimacs
from walksat_plugin._native import machine, search

HARD = random_kcnf(4, 5000, 9.4)  # in the paper's model, with repeats and tautologies


def surveys_of(clauses, sweeps=0, **options):
    walk = planned(clauses, **options)
    surveys = Surveys(walk.clauses, walk.settings)
    for _ in range(sweeps):
        surveys.sweep()
    return surveys


def edges_of(clauses):
    return [(index, literal) for index, clause in enumerate(clauses) for literal in clause]


def plain_update(clauses, messages, swaps_signs=False):
    """Every message anew from the present ones, by the defining equations."""
    calms = defaultdict(dict)
    for (index, literal), message in zip(edges_of(clauses), messages, strict=True):
        calms[literal][index] = 1 - message

    def forced(index, literal):
        same = math.prod(calm for other, calm in calms[literal].items() if other != index)
        opposite = math.prod(calms[-literal].values())
        if swaps_signs:
            same, opposite = opposite, same
        return (1 - opposite) * same / (same + opposite - same * opposite)

    return [
        math.prod(forced(index, other) for other in clauses[index] if other != literal)
        for index, literal in edges_of(clauses)
    ]


@pytest.mark.parametrize("k", [2, 3, 7])
def test_a_sweep_of_one_group_is_the_plain_update(k, vector_level):
    clauses = list(random_kcnf(k, 30, m=64, model="distinct"))
    surveys = surveys_of(clauses)
    for _ in range(3):
        before = surveys.messages()
        surveys.sweep()
        assert surveys.messages() == pytest.approx(plain_update(clauses, before), abs=1e-5)


@pytest.mark.vector
def test_settled_messages_of_mixed_widths_are_a_fixed_point():
    clauses = [
        *random_kcnf(3, 3000, 3.4, model="distinct"),
        *random_kcnf(4, 3000, 1.9, seed=1, model="distinct"),
    ]
    messages = surveys_of(clauses, sweeps=400).messages()
    assert max(messages) > 0.5
    assert messages == pytest.approx(plain_update(clauses, messages), abs=1e-3)
    assert messages != pytest.approx(plain_update(clauses, messages, swaps_signs=True), abs=0.1)


def warnings_of(clauses):
    """Warning propagation: a clause warns a literal if all its others are warned off."""
    warned = set()
    for _ in clauses:
        warned = {
            (index, literal)
            for index, literal in edges_of(clauses)
            if all(
                any(w == -other for _, w in warned) for other in clauses[index] if other != literal
            )
        }
    return [float(edge in warned) for edge in edges_of(clauses)]


@pytest.mark.vector
def test_on_trees_the_messages_are_warnings():
    warned = 0
    for seed in range(30):
        chance, clauses, fresh = random.Random(seed), [[1]], itertools.count(2)
        for _ in range(25):
            joint = abs(chance.choice(chance.choice(clauses)))
            variables = [joint, *itertools.islice(fresh, chance.choice([0, 1, 1, 1, 2]))]
            clause = [chance.choice([-1, 1]) * v for v in variables]
            if reference.propagate([*clauses, clause]) is not None:
                clauses.append(clause)
        expected = warnings_of(clauses)
        assert surveys_of(clauses, sweeps=60).messages() == pytest.approx(expected, abs=1e-4)
        warned += sum(expected) - sum(len(clause) == 1 for clause in clauses)
    assert warned > 30


def test_surveys_are_trivial_below_the_clustering_of_solutions():
    low, high = (surveys_of(random_kcnf(3, 20_000, r, model="distinct"), 100) for r in (3.7, 4.1))
    assert low.strength() < 1e-4 < 0.4 < high.strength()


@pytest.mark.vector
def test_also_on_a_formula_so_large_that_sweeps_prefetch():
    low, high = (surveys_of(random_kcnf(3, 130_000, r, model="distinct"), 30) for r in (3, 4.1))
    assert low.strength() < 1e-4 < 0.4 < high.strength()


@pytest.mark.vector
def test_contradicting_units_and_underflow_make_no_nan():
    surveys = surveys_of([[1], [-1], [1, 2], [-1, 2]] * 200, sweeps=20)
    assert all(0 <= message <= 1 for message in surveys.messages())


def solved(formula, assumptions=(), **options):
    solver = Walksat(formula, rule="survey", **options)
    assert solver.solve(assumptions)
    return solver.get_report().flips, solver.get_model()


def test_it_solves_what_probsat_cannot_in_ten_times_the_flips():
    flips, model = solved(HARD)
    assert HARD.first_unsatisfied(model) is None
    assert Walksat(HARD, rule="probsat", max_flips=10 * flips).solve_limited() is None


def test_neither_vectors_nor_threads_change_a_bit(monkeypatch):
    results = [solved(HARD, threads=3)]
    for level in range(len(machine.vector_levels())):
        monkeypatch.setattr(machine, "vector_level", lambda level=level: level)
        results.append(solved(HARD))
    assert all(result == results[0] for result in results)
    assert results[0][0] == 154999  # this release's own count


def test_it_recovers_from_a_failed_attempt():
    solvers = [Walksat(random_kcnf(4, 3000, 9.6, seed=seed), rule="survey") for seed in range(4)]
    reports = [solver.get_report() for solver in solvers if solver.solve_limited()]
    assert any(report.restarts for report in reports)


@pytest.mark.vector
def test_assumptions_and_clauses_of_any_width():
    formula = Formula([*HARD, [1, 1], [-2, 3], list(range(10, 300))])
    assumptions = [2, -7, 6000]
    _, model = solved(formula, assumptions)
    assert {1, 3, *assumptions} <= set(model)


@pytest.mark.parametrize(
    "formula",
    [
        random_kcnf(3, 5000, 3.6),
        random_kcnf(3, 300, 4),
        [[v, -v - 1, v + 2] for v in range(1, 3000)] * 4,
    ],
    ids=["sparse", "small", "structured"],
)
def test_where_surveys_say_nothing_it_is_probsat(formula):
    plain = Walksat(formula, rule="probsat")
    assert plain.solve()
    assert solved(formula) == (plain.get_report().flips, plain.get_model())


def test_a_warm_start_needs_no_sweep():
    solver = Walksat(HARD, rule="survey", warm_start=True)
    assert solver.solve()
    assert solver.solve()
    assert solver.get_report().flips == 0


HOPELESS = random_kcnf(3, 3000, 4.5, model="distinct")


def test_it_ends_without_claiming_unsat():
    solver = Walksat(HOPELESS, rule="survey", max_flips=2e6)
    assert solver.solve_limited() is None
    best, count = solver.get_best()
    assert solver.get_report().flips == 2e6
    assert count == len(reference.unsatisfied(list(HOPELESS), set(best)))


@pytest.mark.parametrize(
    ("limit", "reason"), [({"max_flips": 500}, "flip limit"), ({"time_limit": 0}, "time limit")]
)
def test_a_limit_that_ends_the_surveys_leaves_an_assignment_and_no_best(limit, reason):
    """The formula is too small for the watchdog, so no limit can end its set-up."""
    solver = Walksat(random_kcnf(4, 3000, 9.4), rule="survey", **limit)
    assert solver.solve_limited() is None
    assert solver.get_report().reason == reason
    assert len(solver.get_assignment()) == 3000
    assert solver.get_best() is None


def test_an_interrupt_ends_it(monkeypatch):
    solver = Walksat(HOPELESS, rule="survey", max_flips=math.inf)
    after_next_call(monkeypatch, search.Solve, "run", solver.interrupt)
    assert (solver.solve_limited(), solver.get_report().reason) == (None, "interrupt")


def test_the_command_and_samples_make_the_same_runs(folder):
    solver = Walksat(HARD, rule="survey")
    flips = [solver.solve() and solver.get_report().flips for _ in range(3)]
    assert sample_runs(HARD, 3, rule="survey", threads=2).flips.tolist() == flips
    write_dimacs(HARD, "hard.cnf")
    assert f"c flips: {flips[0]}\n" in walksat("hard.cnf", "--rule", "survey").out


@pytest.mark.long
@pytest.mark.parametrize(("k", "density"), [(5, 17), (6, 33), (7, 60)])
def test_where_surveys_fade_early_the_walk_suits_the_long_clauses_left(k, density):
    """With the weights for clauses of three, these take over three million flips."""
    solver = Walksat(random_kcnf(k, 10_000, density), rule="survey", max_flips=1.5e6)
    assert solver.solve_limited()
    assert solver.get_report().restarts == 0
