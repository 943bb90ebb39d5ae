import math

import pytest

from tests.support import reference
from tests.support.commands import walksat_in_process
from tests.support.engines import UNIFORM_ENGINES, forced
from walksat_plugin import Walksat, random_kcnf, theory
from walksat_plugin.theory.rates import predicted_end


@pytest.mark.parametrize(("k", "density"), [(3, 1), (3, 10), (5, 4), (12, 900)])
def test_the_equation_solves_its_differential_equation(k, density):
    """A flip mends its own clause, and in the mean breaks and mends those of a fresh sample."""
    from scipy.integrate import solve_ivp

    def slope(t, _):
        return [-(((1 + math.exp(-2 * density * t)) / 2) ** (k - 1)) * math.exp(-2 * density * t)]

    t = 0.1 / density
    [[*_, share]] = solve_ivp(slope, (0, t), [2**-k], rtol=1e-9, atol=1e-14).y
    assert theory.rate_equation(k, density, t) == pytest.approx(share)


@pytest.mark.parametrize("k", [2, 3, 7])
def test_the_equation_reaches_zero_just_below_its_threshold(k):
    threshold = (2**k - 1) / k
    assert predicted_end(k, 1.001 * threshold) is None
    assert theory.rate_equation(k, 2 * threshold, math.inf) == pytest.approx(2**-k / 2)
    for density in (0.01, 0.999 * threshold):
        end = predicted_end(k, density)
        assert theory.rate_equation(k, density, 0.999 * end) > 0
        assert theory.rate_equation(k, density, 1.001 * end) == 0


@pytest.mark.parametrize(
    ("k", "density", "measured", "predicted"),
    [(3, 10, 0.0935, 0.0958), (4, 8, 0.0313, 0.0332), (5, 15, 0.0177, 0.0183)],
)
def test_plateaus_agree_with_another_implementations(k, density, measured, predicted):
    late = theory.rate(k, 100_000, density, length=10)[-40:]
    assert sum(row.measured for row in late) / len(late) == pytest.approx(measured, rel=0.015)
    assert late[-1].predicted == pytest.approx(predicted, abs=5e-5)


@pytest.mark.parametrize("engine", UNIFORM_ENGINES)
@pytest.mark.parametrize("density", [2, 5])
def test_the_shares_are_those_of_the_solvers_walk(engine, density):
    formula = random_kcnf(3, 300, density, seed=4)
    with forced(engine):
        rows = theory.rate(3, 300, density, seed=4)
        for row in (*rows[::12], rows[-1]):
            solver = Walksat(formula, seed=4, max_flips=row.flips)
            solver.solve_limited()
            unsatisfied = reference.unsatisfied(list(formula), set(solver.get_assignment()))
            assert (row.flips, row.measured) == (
                solver.get_report().flips,
                len(unsatisfied) / len(formula),
            )
    assert [row.measured for row in rows].count(0) == (density == 2)
    assert density == 2 or rows[-1].flips == 900


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("-r 0", 2, "above 0"),
        ("--length -1", 2, "above 0"),
        ("-k 40", 2, "GiB of memory"),
    ],
)
def test_bad_arguments(arguments, code, words):
    done = walksat_in_process("rate", *arguments.split())
    assert done.returncode == code
    assert words in done.err


def test_it_walks_on_2_cnf_that_propagation_refutes():
    assert Walksat(random_kcnf(2, 10**4, 6, seed=0), max_flips=0).solve_limited() is False
    last = {row.density: row for row in theory.rate(k=2, n=10**4)}
    assert last[6].flips == 30_000
    assert last[6].measured == pytest.approx(last[6].predicted, abs=0.01)
