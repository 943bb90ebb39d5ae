import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import reference
from tests.support.commands import easy, walksat, walksat_in_process
from tests.support.engines import planned
from tests.support.strategies import formulas
from walksat_plugin import Walksat, random_kcnf, theory, write_dimacs
from walksat_plugin.theory.rich_assignment import extend_rich

# The paper's worked example, with the places that it never reveals filled from x8, x9 and x10.
EXAMPLE = [
    [-2, -3, -4, -5, -1],
    [-8, 1, -7, -9, -10],
    [-7, -8, -9, -10, -5],
    [1, 5, -6, -4, -3],
    [8, -7, -1, 3, 4],
    [7, 9, 6, 2, 1],
]
CHOICES = [(1, 5), (2, 2), (1, 1), (3, 1)]
MAPS = {
    0: "- - - - - | - + - - - | - - - - - | + + - - - | + - - + + | + + + + +",
    1: "- - - - -1 | - 1 - - - | - - - - - | 1 + - - - | + - -1 + + | + + + + 1",
    3: "-2 -3 -4 -5 -1 | - 1 - - - | - - - - -5 | 1 5 -6 -4 -3 | + - -1 3 4 | + + 6 2 1",
    4: "-2 -3 -4 -5 -1 | - 1 -7 - - | -7 - - - -5 | 1 5 -6 -4 -3 | + -7 -1 3 4 | 7 + 6 2 1",
}


def test_the_papers_worked_example():
    """One intermediate table of the paper has x̄2 at (3, 3), which its π_3 and π_4 do not."""
    trace = theory.trace(EXAMPLE, k1=2, lam=2, choices=CHOICES)
    six = set(range(1, 7))
    assert trace.stopping_time == 4
    assert [trace.A(t) for t in range(5)] == [set(), {1}, {1}, set(), {7}]
    assert [trace.N(t) for t in range(5)] == [set(), set(), set(), six, six]
    assert [trace.Z(t) for t in range(5)] == [set(), set(), set(), {1, 4}, {1, 4}]
    assert [row.unsatisfied for row in trace.rows] == [2, 2, 2, 1, 0]
    for t, text in (MAPS | {2: MAPS[1]}).items():
        assert " | ".join(" ".join(map(str, clause)) for clause in trace.pi(t)) == text


def figure_2(clauses, n, choices, k1, lam):
    """To the letter. Yields the unsatisfied clauses, A, N, Z and D."""

    def is_negative(clause, variables):
        return all(x < 0 or x in variables for x in clause)

    def state():
        d = {i for i, clause in enumerate(clauses) if is_negative(clause, a | zeroed)}
        return reference.unsatisfied(clauses, true), set(a), set(zeroed), {i + 1 for i in z}, d

    def is_admitted(clause, starred):
        counts = [sum(abs(x) in group for x in clause) for group in (starred, zeroed)]
        return is_negative(clause, starred | zeroed) and (counts[0] >= k1 or counts[1] > lam)

    true, a, zeroed, z = set(range(1, n + 1)), set(), set(), set()
    yield state()
    for index, position in choices:
        true = reference.flipped(true, clauses[index][position])
        starred = a | {abs(clauses[index][position])}
        while waiting := [
            i for i, c in enumerate(clauses) if i not in z and is_admitted(c, starred)
        ]:
            z.add(min(waiting))
            zeroed |= set(map(abs, clauses[min(waiting)]))
        a = starred - zeroed
        yield state()


RANDOM = st.builds(
    lambda k, r, seed: list(random_kcnf(k, 25, r, seed=seed)),
    st.integers(3, 5),
    st.integers(1, 6),
    st.integers(0, 999),
)


@settings(max_examples=300)
@given(
    formulas(12, 2, 5, 40) | RANDOM,
    st.integers(0, 99),
    st.sampled_from([1, 1.71, 2, 3, 4]),
    st.sampled_from([0, 1, 2.2, 3, 9]),
)
def test_the_incremental_process_equals_the_literal_one(clauses, seed, k1, lam):
    trace = theory.trace(clauses, seed, max_flips=25, k1=k1, lam=lam)
    choices = planned(clauses, seed=seed, max_flips=25).logged_choices()
    for row, (unsatisfied, a, n, z, d) in zip(
        trace.rows, figure_2(clauses, 25, choices, k1, lam), strict=True
    ):
        assert (trace.A(row.t), trace.N(row.t), trace.Z(row.t)) == (a, n, z)
        assert row[1:7] == (len(unsatisfied), len(a), len(n), len(z), len(d), len(d) - len(a))
        assert row.unsatisfied <= row.S


@pytest.mark.parametrize(("k", "n", "density"), [(3, 3000, 2.3), (7, 3000, 6), (10, 20_000, 4.09)])
def test_the_trace_is_the_solvers_walk(k, n, density):
    formula = random_kcnf(k, n, density)
    solver, trace = Walksat(formula, seed=3), theory.trace(formula, 3)
    assert solver.solve()
    assert trace.stopping_time == solver.get_report().flips
    assert all(row.unsatisfied <= row.S for row in trace.rows)


def test_h_is_the_distance_from_the_rich_assignment():
    """Clause 1 enters Z at step 2 and τ makes all its literals true; then one is flipped back."""
    clauses = [[-1, -2, -3], [1, -4, -5], [-2, -6, -7], [2, -8, -9], [1, 2, -10]]
    trace = theory.trace(clauses, k1=2, lam=2, choices=[(1, 1), (3, 1), (2, 1)])
    assert [(row.Z, row.H) for row in trace.rows[:2]] == [(0, 0), (0, 0)]
    assert (trace.rows[2].Z, trace.rows[2].H) == (2, None), (
        "the clauses 1 and 5 pull against each other"
    )
    trace = theory.trace(clauses[:4], k1=2, lam=2, choices=[(1, 1), (3, 1), (2, 1)])
    assert [(row.Z, row.H) for row in trace.rows] == [(0, 0), (0, 0), (1, 1), (1, 2)]


def test_the_potential_is_s_plus_h_and_bounds_the_unsatisfied_clauses():
    rows = theory.trace(random_kcnf(8, 5000, 15)).rows
    assert min(rows[-1].N, rows[-1].Z, rows[-1].H) > 0
    assert all(row.unsatisfied <= row.potential == row.S + row.H for row in rows)
    assert theory.trace(easy(), 2).rows[-1].potential is None


def test_the_matching_shares_out_common_variables():
    first, second = list(range(-10, 0)), [1, 2, *range(11, 19)]
    assert extend_rich(tau := {}, [first, second], list(range(1, 19)))
    assert sorted([tau[1], tau[2]]) == [False, True]
    assert not extend_rich({}, [first, [1, 2, 3, *range(11, 18)]], list(range(1, 18)))
    assert not extend_rich(dict.fromkeys((1, 2, 3), True), [first], list(range(4, 11)))


def test_the_first_flip_breaks_about_rho_clauses():
    k, n, rho, broken = 5, 400, 0.5, []
    for seed in range(600):
        formula = random_kcnf(k, n, rho * 2**k / k, seed=seed)
        matrix = formula.literals.reshape(-1, k)
        [(index, position)] = planned(formula, seed=seed, max_flips=1).logged_choices()
        rows = theory.trace(formula, seed, max_flips=1).rows
        mended = np.sum((matrix < 0).all(axis=1) & (matrix == matrix[index, position]).any(axis=1))
        broken.append(rows[1].unsatisfied - rows[0].unsatisfied + mended)
    assert abs(np.mean(broken) - rho) < 4 * math.sqrt(rho / len(broken))


def test_choices_must_follow_the_algorithm():
    for choices, words in (([(2, 1)], "satisfied"), ([(1, 6)], "position"), ([(0, 1)], "clause")):
        with pytest.raises(ValueError, match=words):
            theory.trace(EXAMPLE, choices=choices)


@pytest.mark.parametrize("clauses", [[], [[]], [[1], [-1]]])
def test_formulas_without_a_walk(clauses):
    assert len(theory.trace(clauses).rows) == 1


def test_the_command(folder):
    write_dimacs(easy(), "f.cnf")
    done = walksat_in_process("trace", "f.cnf", "--seed", 2, "--csv", "t.csv", "--plot", "t.svg")
    head, *rows = csv.reader((folder / "t.csv").read_text().splitlines())
    assert head == ["t", "unsatisfied", "A", "N", "Z", "D", "S", "H", "S+H"]
    assert rows[0][-1] == rows[0][1]
    assert f"c flips: {rows[-1][0]}\n" in walksat("f.cnf", "--seed", 2).out
    assert (rows[0][0], rows[-1][1], rows[-1][-1]) == ("0", "0", "")
    assert f"T = {rows[-1][0]}" in done.out
    assert "bound on Z" in (folder / "t.svg").read_text()
    write_dimacs(EXAMPLE, "example.cnf")
    assert "π_1" in walksat_in_process("trace", "example.cnf", "--pi", "--k1", 2, "--lambda", 2).out
    assert walksat_in_process("trace", "f.cnf", "--pi").returncode == 2
