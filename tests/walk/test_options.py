"""Rules' parameters, starts, limits, threads and samples."""

import inspect
import math

import numpy as np
import pytest

from tests.support import reference
from tests.support.commands import SQUARE, easy
from tests.support.engines import BREAK_ENGINES, forced, planned
from walksat_plugin import Formula, Walksat, random_kcnf, read_dimacs, sample_runs
from walksat_plugin.options import DECLARATIONS
from walksat_plugin.sampling import censored_quantile


def report_of(clauses, **options):
    solver = Walksat(clauses, **options)
    solver.solve_limited()
    return solver.get_report()


def test_options_are_declared_once():
    for function in (Walksat, sample_runs):
        assert set(DECLARATIONS) < set(inspect.signature(function).parameters)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"noise": 0.5}, "noise applies to the rule skc, not to paper"),
        ({"rule": "skc", "cb": 2}, "cb applies"),
        ({"rule": "schoening", "eps": 1}, "eps applies"),
        ({"rule": "probsat", "noise": 0.1}, "noise applies"),
        ({"rule": "gsat"}, "paper, schoening, skc, probsat"),
        ({"rule": "skc", "noise": 1.5}, "from 0 to 1"),
        ({"rule": "skc", "noise": math.nan}, "noise"),
        ({"rule": "probsat", "cb": 0.5}, "at least 1"),
        ({"rule": "probsat", "cb": math.inf}, "cb"),
        ({"rule": "probsat", "eps": 0}, "above 0"),
        ({"seed": -1}, "seed"),
        ({"seed": 2**64}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"seed": 10**5000}, "seed"),
        ({"seed": True}, "seed"),
        ({"max_flips": -1}, "max_flips"),
        ({"max_flips": 2.5}, "max_flips"),
        ({"max_flips": math.nan}, "max_flips"),
        ({"max_flips": "1e999999999"}, "max_flips"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"restart": 0}, "restart"),
        ({"threads": 0}, "threads"),
        ({"threads": 10**6}, "threads"),
        ({"init": "maybe"}, "true, false, random"),
        ({"init": [1, -1]}, "both 1 and -1"),
        ({"init": [0]}, "non-zero"),
        ({"flips": 3}, "unknown option 'flips'"),
    ],
    ids=lambda value: "" if isinstance(value, dict) else value,
)
def test_bad_options_are_refused_by_name(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        Walksat(**options)


@pytest.mark.parametrize(
    ("widths", "weights"),
    [
        ([2], {"cb": 2.06, "eps": 0.9}),
        ([3], {"cb": 2.06, "eps": 0.9}),
        ([4], {"cb": 2.85}),
        ([5], {"cb": 3.7}),
        ([6], {"cb": 5.1}),
        ([9], {"cb": 5.4}),
        ([2] * 20 + [20], {"cb": 2.06, "eps": 0.9}),
        ([4, 6], {"cb": 3.7}),
    ],
)
def test_probsats_defaults_follow_the_mean_width(widths, weights):
    parameters = report_of([range(1, width + 1) for width in widths], rule="probsat").parameters
    assert {name: parameters[name] for name in ("cb", "eps") if name in parameters} == weights


@pytest.mark.filterwarnings("ignore:solve_limited")
def test_default_limits():
    assert report_of(SQUARE).flips == 10**7
    assert planned(random_kcnf(3, 10**5, 2)).parameters["max_flips"] == 100 * 200_000
    assert planned(SQUARE, time_limit=1).parameters["max_flips"] == math.inf
    assert report_of(SQUARE, time_limit=0.02).reason == "time limit"
    assert report_of([[-1]], max_flips=math.inf, time_limit=math.inf).status


@pytest.mark.parametrize("rule", ["paper", "schoening", "skc", "probsat"])
def test_max_flips_allows_exactly_that_many(rule):
    needed = report_of(easy(), rule=rule).flips
    assert report_of(easy(), rule=rule, max_flips=needed).status is True
    short = report_of(easy(), rule=rule, max_flips=needed - 1)
    assert (short.status, short.flips, short.reason) == (None, needed - 1, "flip limit")


@pytest.mark.parametrize(
    ("init", "start"),
    [("true", [1, 2, 3, 4]), ("false", [-1, -2, -3, -4]), ([-2, -4], [1, -2, 3, -4])],
)
def test_start_assignments_cover_unused_variables(init, start):
    solver = Walksat(Formula(SQUARE, variables=4), init=init, max_flips=0)
    assert solver.solve_limited() is None
    assert solver.get_assignment() == start


@pytest.mark.parametrize("engine", BREAK_ENGINES)
@pytest.mark.parametrize("restart", [None, 700])
def test_the_best_assignment_is_the_first_with_the_fewest_unsatisfied(engine, restart):
    clauses = list(random_kcnf(3, 40, 7, model="distinct"))
    options = {"rule": "skc", "init": "true", "max_flips": 9000, "restart": restart}
    with forced(engine), Walksat(clauses, **options) as solver:
        assert solver.solve_limited() is None
        best, count = solver.get_best()
        choices = list(planned(clauses, **options).logged_choices())
    seen = np.ones((len(choices) + 1, 41), bool)  # a row for each flip, a column for each variable
    for flips, (index, position) in enumerate(choices, 1):
        has_restarted = restart and (flips - 1) % restart == 0
        seen[flips] = seen[0] if has_restarted else seen[flips - 1]
        literal = clauses[index][position]
        seen[flips, abs(literal)] = literal > 0
    are_false = seen[:, np.abs(clauses)] != (np.array(clauses) > 0)
    first_best = seen[are_false.all(axis=2).sum(axis=1).argmin()]
    assert [literal > 0 for literal in best] == first_best[1:].tolist()
    assert count == len(reference.unsatisfied(clauses, set(best)))


def test_the_papers_rule_keeps_no_best_assignment():
    solver = Walksat(SQUARE, max_flips=5)
    assert solver.solve_limited() is solver.get_best() is None


@pytest.mark.parametrize("rule", ["paper", "probsat"])
def test_the_winners_seed_repeats_its_walk_on_one_thread(rule):
    formula = random_kcnf(3, 60, 4.2, model="planted")
    for seed in range(10):
        racing = Walksat(formula, rule=rule, threads=4, seed=seed)
        assert racing.solve()
        won = racing.get_report()
        alone = Walksat(formula, rule=rule, seed=won.seed)
        assert alone.solve()
        assert (alone.get_report().flips, alone.get_model()) == (won.flips, racing.get_model())


def test_the_first_model_stops_the_other_walkers():
    trap = [[1, v] for v in range(2, 60)] + [[-1, -v] for v in range(2, 60)] + [[1, 60], [1, -60]]
    trap += [[-1, v, 61] for v in range(2, 60)]
    options = {"rule": "skc", "noise": 0, "max_flips": 10**5}
    success = sample_runs(trap, 16, **options).success
    assert success.any()
    assert not success.all(), "some of these walkers would never end"
    assert Walksat(trap, **options | {"max_flips": math.inf, "threads": 16}).solve()


def test_each_walker_has_the_whole_flip_limit():
    report = report_of(SQUARE, threads=3, max_flips=1000)
    assert (report.flips, report.total_flips) == (1000, 3000)


@pytest.mark.vector
@pytest.mark.parametrize("rule", ["paper", "schoening", "skc", "probsat"])
def test_samples_are_successive_solves_on_any_number_of_threads(rule):
    formula, options = (
        random_kcnf(3, 50, 4, model="planted"),
        {"rule": rule, "seed": 5, "max_flips": 150},
    )
    solver = Walksat(formula, **options)
    solves = [(bool(solver.solve_limited()), solver.get_report().flips) for _ in range(100)]
    for threads in (1, 2, 7):
        flips, success = sample_runs(formula, 100, threads=threads, **options)
        assert (flips.dtype, success.dtype) == (np.int64, np.bool_)
        assert list(zip(success, flips, strict=True)) == solves
    assert 0 < success.sum() < 100


def test_samples_at_the_edges():
    assert sample_runs([[1]], 0).flips.shape == (0,)
    assert sample_runs([], 2).success.all()
    assert not sample_runs([[1], []], 2).success.any()
    assert not sample_runs(SQUARE, 3, time_limit=0.01).success.any()


def test_a_quantile_is_exact_only_below_every_censored_run():
    ranked = [(1, False), (2, False), (3, True), (9, False)]
    assert [censored_quantile(ranked, q) for q in (0.5, 0.75, 1)] == [
        (2, False),
        (3, True),
        (9, True),
    ]


def test_probsat_solves_the_corpus_threshold_formulas(corpus):
    files = [*corpus.glob("uf250*/*.cnf"), *corpus.glob("lran/*.cnf")]
    assert len(files) >= 11
    assert all(Walksat(read_dimacs(file), rule="probsat", max_flips=1e9).solve() for file in files)
