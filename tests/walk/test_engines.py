"""Incremental state, and what may and may not change a walk."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import probe, reference
from tests.support.engines import RULES_AND_ENGINES, forced, planned, started
from tests.support.strategies import formulas
from walksat_plugin import Walksat, random_kcnf
from walksat_plugin._native import machine, search


@pytest.mark.parametrize(("rule", "engine"), RULES_AND_ENGINES)
@settings(max_examples=40)
@given(
    formulas(min_width=1),
    st.sampled_from([1, 1, 60]),
    st.integers(0, 99),
    st.none() | st.integers(1, 9),
)
def test_state_equals_a_recount_after_every_flip(rule, engine, clauses, copies, seed, restart):
    with forced(engine):
        running = started(clauses * copies, rule=rule, seed=seed, restart=restart, max_flips=25)
    status = search.RUNNING
    while status == search.RUNNING:
        assert probe.is_consistent(running)
        status, _ = running.log(1)
    assert probe.is_consistent(running)


@pytest.mark.parametrize(("rule", "engine"), RULES_AND_ENGINES)
@pytest.mark.parametrize(
    ("k", "n", "density"), [(3, 400, 5), (5, 80, 25), (7, 40, 110), (12, 30, 900)]
)
def test_slices_do_not_change_a_walk(rule, engine, k, n, density):
    formula = random_kcnf(k, n, density)
    with forced(engine):
        whole, sliced = (started(formula, rule=rule, max_flips=5000) for _ in range(2))
    while whole.run(math.inf) == search.RUNNING:
        pass
    while sliced.log(37)[0] == search.RUNNING:
        if sliced.flips() == 370:
            sliced.run(0)
    assert whole.position() == sliced.position()
    assert probe.is_consistent(whole)


@pytest.mark.parametrize("rule", ["paper", "skc", "probsat", "levels"])
@pytest.mark.parametrize(("k", "n", "density"), [(3, 250, 5), (5, 90, 25), (9, 30, 400)])
def test_all_vector_levels_make_the_same_flips(rule, k, n, density):
    logs = []
    for level in machine.vector_levels():
        with forced(f"bits-{level}"):
            walk = planned(random_kcnf(k, n, density), rule=rule, max_flips=3000)
        logs.append(list(walk.logged_choices()))
    assert all(log == logs[0] for log in logs)
    assert len(logs[0]) > 100


@pytest.mark.vector
@pytest.mark.parametrize(
    ("k", "n", "density", "rule", "engine", "flips"),
    [
        (3, 100, 2.4, "paper", "bits", 202),
        (3, 5000, 2.4, "paper", "counters", 7897),
        (3, 100_000, 2.4, "paper", "prefetch", 172425),
        (10, 50_000, 4.09, "paper", "watch", 204),
        (3, 2000, 4, "skc", "cached", 31975),
        (3, 2000, 4, "probsat", "cached", 54961),
        (5, 60, 19, "probsat", "bits", 147),
        (3, 100_000, 3.5, "probsat", "prefetch", 326008),
        (3, 40, 3.5, "schoening", "bits", 237),
    ],
)
def test_a_seed_gives_this_walk_on_every_machine(k, n, density, rule, engine, flips, monkeypatch):
    """The counts are this release's own. A change to an engine or to their choice may move them."""
    for threads in (1, 2):
        monkeypatch.setattr(machine, "setup_threads", lambda threads=threads: threads)
        running = started(random_kcnf(k, n, density), rule=rule)
        while running.run(1) == search.RUNNING:
            pass
        assert (probe.engine_of(running), running.flips()) == (engine, flips)


def test_a_long_walk_is_handed_over_from_watches():
    contradiction = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    running = started([*random_kcnf(10, 5000, 4), *contradiction], max_flips=300_000)
    assert probe.engine_of(running) == "watch"
    assert running.run(math.inf) == search.GAVE_UP
    assert probe.engine_of(running) != "watch"
    assert probe.is_consistent(running)


@pytest.mark.vector
@pytest.mark.parametrize("rule", ["paper", "skc", "probsat", "levels"])
@pytest.mark.parametrize("width", [31, 32, 63, 64, 127, 128, 256, 300_000])
def test_any_clause_length(rule, width):
    variables = list(range(1, width + 1))
    clauses = [variables, [-v for v in variables], [-1, -2], [-2, -3, -width], [1] * width]
    with Walksat(clauses, rule=rule, init="true") as solver:
        assert solver.solve()
        assert reference.satisfies(solver.get_model(), clauses)
    running = started([*clauses, [2, 3], [2, -3], [-2, 3], [-2, -3]], rule=rule, max_flips=50)
    assert running.run(math.inf) == search.GAVE_UP
    assert probe.is_consistent(running)


@pytest.mark.parametrize("rule", ["paper", "probsat"])
def test_rows_are_right_with_many_buckets_and_one_crowded(rule, monkeypatch):
    """Wrong rows would leave counters that a recount contradicts."""
    clauses = [*random_kcnf(3, 30_000, 5), *([7, -v, v + 1] for v in range(8, 20_000))]
    positions = []
    for threads in (1, 2):
        monkeypatch.setattr(machine, "setup_threads", lambda threads=threads: threads)
        with forced("counters"):
            running = started(clauses, rule=rule, max_flips=200_000)
        assert running.run(math.inf) == search.GAVE_UP
        assert probe.is_consistent(running)
        positions.append(running.position())
    assert positions[0] == positions[1]
