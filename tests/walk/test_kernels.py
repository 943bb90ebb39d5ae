"""Many runs in a kernel make the very walks that are made alone."""

import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.engines import RULES_AND_KERNELS, forced, forced_kernel, planned
from tests.support.plain_rules import GAMMA, MASK, Stream, mix
from walksat_plugin import Walksat, random_kcnf, sample_runs


def alone(formula, runs, engine="auto", **options):
    """Each run's flips and model, from one solve after another."""
    with forced(engine), Walksat(formula, **options) as solver:
        return [
            (solver.solve_limited() and [x > 0 for x in solver.get_model()], solver.get_report())
            for _ in range(runs)
        ]


def assert_same(sampled, solves):
    assert list(sampled.flips) == [report.flips for _, report in solves]
    assert list(sampled.success) == [bool(model) for model, _ in solves]
    assert sampled.models.tolist() == [model for model, _ in solves if model]


def assert_same_in(kernel, formula, runs, **options):
    """Returns the share of runs with a model."""
    with forced_kernel(kernel) as engine:
        sampled = sample_runs(formula, runs, models=True, **options)
    assert_same(sampled, alone(formula, runs, engine, **options))
    return sampled.success.mean()


@pytest.mark.parametrize(("rule", "kernel"), RULES_AND_KERNELS)
@pytest.mark.parametrize(
    ("n", "model", "restart"),
    [(30, "distinct", None), (30, "paper", 40), (130, "paper", None), (300, "distinct", 4500)],
)
def test_each_run_is_that_solve(rule, kernel, n, model, restart):
    """There are more runs than seats, and the longest have several batches."""
    if kernel.startswith("interleaved") and rule != "paper":
        model = "distinct"  # dropping repeats would leave short clauses, which it does not take
    density = {30: 3.5, 130: 3.3, 300: 3}[n] if rule == "paper" else 4
    formula = random_kcnf(3, n, density, seed=3, model=model)
    options = {"rule": rule, "restart": restart, "max_flips": n * n // 10}
    assert 0 < assert_same_in(kernel, formula, 300, **options) < 1


TRIPLES = st.lists(st.sampled_from([1, 2, 3, 4, 5, -1, -2, -3, -4, -5]), min_size=2, max_size=3)


@pytest.mark.parametrize(
    ("rule", "kernel"), [pair for pair in RULES_AND_KERNELS if "interleaved" not in pair[1]]
)
@settings(max_examples=25)
@given(
    st.lists(TRIPLES, max_size=12),
    st.sampled_from([1, 1, 40]),
    st.sampled_from(["true", "random", [-1, 2], [0.2, 0.9, 0.5, 0.5, 0.7]]),
    st.none() | st.integers(1, 4),
    st.integers(0, 8),
)
def test_short_clauses_repeats_starts_and_limits(rule, kernel, some, copies, init, restart, limit):
    clauses = [*some, [-1, -2, -5]] * copies
    options = {"rule": rule, "init": init, "restart": restart, "max_flips": limit}
    assert_same_in(kernel, clauses, 9, **options)


@pytest.mark.parametrize(("rule", "kernel"), RULES_AND_KERNELS)
def test_long_rows_and_many_unsatisfied_clauses(rule, kernel):
    """Counts need every digit here, and each literal several lines."""
    clauses = [[-abs(x) for x in clause] for clause in random_kcnf(3, 24, 83, model="distinct")]
    clauses += [[1, 2, 3], [4, 5, 6]]
    assert assert_same_in(kernel, clauses, 12, rule=rule, init="true", max_flips=400) > 0


@pytest.mark.vector
@pytest.mark.parametrize("rule", ["paper", "schoening", "skc", "probsat"])
@pytest.mark.parametrize(
    ("n", "runs"), [(20, 900), (127, 700), (128, 5), (255, 400), (256, 20), (1023, 30), (1024, 13)]
)
def test_runs_go_from_kernel_to_kernel_to_walker_on_any_threads(rule, n, runs):
    formula = random_kcnf(3, n, 2.6 if rule in ("paper", "schoening") else 3.9, model="distinct")
    options = {"rule": rule, "max_flips": 20 * n, "restart": 7 * n, "seed": 5}
    solves = alone(formula, runs, **options)
    for threads in (1, 2, 7):
        assert_same(sample_runs(formula, runs, models=True, threads=threads, **options), solves)


@pytest.mark.vector
@pytest.mark.parametrize(
    ("rule", "n", "density", "runs", "flips"),
    [
        ("paper", 20, 3.5, 1000, 80410),
        ("paper", 250, 2.5, 1000, 386534),
        ("schoening", 50, 3, 1000, 106182),
        ("skc", 50, 4, 1000, 117881),
        ("probsat", 250, 4, 100, 1012898),
        ("probsat", 1000, 3.8, 40, 322832),
    ],
)
def test_the_runs_are_those_of_release_0_4_0(rule, n, density, runs, flips):
    sampled = sample_runs(random_kcnf(3, n, density), runs, rule=rule, max_flips=20_000)
    assert sampled.flips.sum() == flips


@pytest.mark.parametrize(("rule", "kernel"), RULES_AND_KERNELS)
def test_the_report_is_that_of_the_shortest_run(rule, kernel):
    formula = random_kcnf(3, 20, 3.6, model="distinct")
    options = {"rule": rule, "restart": 6, "init": "random", "max_flips": 10**5}
    with forced_kernel(kernel) as engine:
        walk = planned(formula, **options)
        walk.sample(20)
    shortest = min((r for _, r in alone(formula, 20, engine, **options)), key=lambda r: r.flips)
    for fact in ("seed", "flips", "restarts", "best_unsatisfied"):
        assert getattr(walk.report, fact) == getattr(shortest, fact)


def unmixed(word):
    """The inverse of `mix`."""
    for shift, factor in ((31, 0x94D049BB133111EB), (27, 0xBF58476D1CE4E5B9), (30, 1)):
        word ^= word >> shift ^ word >> 2 * shift
        word = word * pow(factor, -1, 2**64) & MASK
    return word


@pytest.mark.parametrize(("rule", "kernel"), RULES_AND_KERNELS)
def test_a_biased_word_is_drawn_again(rule, kernel):
    """About one draw in 10^8 is biased, so these seeds are worked out from their first word."""
    formula = random_kcnf(3, 40, 3, seed=1, model="distinct")
    unsatisfied = sum(max(clause) < 0 for clause in formula)
    assert 2**32 % unsatisfied  # so a word whose high half is 0 is biased
    for word in range(1, 6):
        seed = unmixed(unmixed(unmixed(word) - GAMMA & MASK) - mix(3) & MASK) - GAMMA & MASK
        assert Stream(seed, 3).word() == word
        assert assert_same_in(kernel, formula, 3, rule=rule, init="true", seed=seed) == 1


@pytest.mark.parametrize("kernel", dict.fromkeys(kernel for _, kernel in RULES_AND_KERNELS))
def test_each_walk_has_the_whole_time_limit(kernel):
    began = time.perf_counter()
    with forced_kernel(kernel):
        runs = sample_runs(random_kcnf(3, 50, 20, model="distinct"), 6, rule="skc", time_limit=0.02)
    assert not runs.success.any()
    assert time.perf_counter() - began >= 6 * 0.02


@pytest.mark.parametrize(("rule", "kernel"), RULES_AND_KERNELS)
def test_with_no_time_a_run_still_gets_its_first_batch(rule, kernel):
    formula = random_kcnf(3, 30, 2, model="distinct")
    assert assert_same_in(kernel, formula, 10, rule=rule, time_limit=0) == 1


def test_a_forced_kernel_that_does_not_fit_is_refused():
    """Otherwise these tests might pass without any kernel."""
    with forced_kernel("sliced-portable"), pytest.raises(ValueError, match="too large"):
        sample_runs(random_kcnf(4, 30, 2), 10)
