"""The process PI0–PI3 of the paper's Figure 2, kept up to date step by step.

Each clause has counters, and a step touches only the clauses of the variables whose labels change.
PI2's conditions only ever become true within a step, so the order of its additions does not matter.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from walksat_plugin.formula import Formula, clauses_of

NEVER = np.iinfo(np.int64).max

Indices = NDArray[np.intp]
Counters = NDArray[np.int32]


def _spans(starts: Indices, rows: Indices) -> Indices:
    """The positions starts[row] .. starts[row + 1] - 1 of all the rows, one after another."""
    lengths = starts[rows + 1] - starts[rows]
    ends = np.cumsum(lengths)
    shifts: Indices = np.repeat(starts[rows] - ends + lengths, lengths)
    return shifts + np.arange(len(shifts))


# Pickles of `Trace` hold `Process` and `_Occurrences`: keep all three's names and attribute names.
class _Occurrences:
    """For each variable, the clauses that hold it at the chosen positions, and how often."""

    def __init__(self, variables: Indices, clauses: Indices, shape: tuple[int, int]) -> None:
        from scipy.sparse import csr_array

        matrix = csr_array((np.ones(len(clauses), np.int32), (variables, clauses)), shape)
        self._starts: Indices = matrix.indptr.astype(np.intp)
        self._clauses: Indices = matrix.indices.astype(np.intp)
        self._counts: Counters = matrix.data

    def add(self, counters: Counters, variable: int, sign: int) -> Indices:
        """Adds or subtracts the variable's occurrences, and returns its clauses."""
        row = slice(self._starts[variable], self._starts[variable + 1])
        clauses = self._clauses[row]
        if sign > 0:
            counters[clauses] += self._counts[row]
        else:
            counters[clauses] -= self._counts[row]
        return clauses

    def add_all(self, counters: Counters, variables: Indices, sign: int) -> Indices:
        """Like `add`, for many variables. A clause is returned once for each one that it holds."""
        entries = _spans(self._starts, variables)
        clauses = self._clauses[entries]
        np.add.at(counters, clauses, sign * self._counts[entries])
        return clauses

    def clauses(self, variable: int) -> Indices:
        return self._clauses[self._starts[variable] : self._starts[variable + 1]]


def _count_zeros(counters: Counters, clauses: Indices) -> int:
    return len(clauses) - int(np.count_nonzero(counters[clauses]))


class Process:
    def __init__(self, formula: Formula, k1: float, lam: float) -> None:
        self._k1 = k1
        self._lam = lam
        self._literals = formula.literals
        self._offsets = formula.offsets.astype(np.intp)
        n = clauses_of(formula).highest_variable
        m = len(formula)
        self._variables = variables = np.abs(self._literals).astype(np.intp)
        clauses = np.repeat(np.arange(m), np.diff(self._offsets))
        is_positive = self._literals > 0
        self._positive, self._negative, self._either = (
            _Occurrences(variables[chosen], clauses[chosen], (n + 1, max(1, m)))
            for chosen in (is_positive, ~is_positive, slice(None))
        )
        # For each clause, the number of its positions that are true; that are positive and in
        # neither A nor N; that are starred; and that are zeroed.
        self._true = np.bincount(clauses[is_positive], minlength=m).astype(np.int32)
        self._hidden_positive = self._true.copy()
        self._starred = np.zeros(m, np.int32)  # in A, or the variable being flipped
        self._zeroed = np.zeros(m, np.int32)  # in N

        self.values = [True] * (n + 1)
        self.revealed_at = np.full(n + 1, NEVER)  # the step at which a variable entered A or N
        self.zeroed_at = np.full(n + 1, NEVER)  # the step at which a variable entered N
        self.conditioned_at = np.full(m, NEVER)  # the step at which a clause entered Z
        self.t = self.size_a = self.size_n = self.size_z = 0
        self.unsatisfied = self.size_d = m - int(np.count_nonzero(self._true))

    def clause(self, index: int) -> list[int]:
        return self._literals[self._offsets[index] : self._offsets[index + 1]].tolist()  # type: ignore[no-any-return]

    def is_unsatisfied(self, index: int) -> bool:
        return not self._true[index]

    def _flip(self, variable: int) -> None:
        """PI1: flips the variable, and updates the counts of true literals."""
        value = not self.values[variable]
        self.values[variable] = value
        if value:
            gaining, losing = self._positive, self._negative
        else:
            gaining, losing = self._negative, self._positive
        self.unsatisfied -= _count_zeros(self._true, gaining.clauses(variable))
        gaining.add(self._true, variable, +1)
        weakened = losing.add(self._true, variable, -1)
        self.unsatisfied += _count_zeros(self._true, weakened)

    def _admitted(self, clauses: Indices) -> Indices:
        """Returns those of the clauses that meet PI2's condition, and are not yet in Z."""
        clauses = clauses[self._hidden_positive[clauses] == 0]
        is_heavy = (self._starred[clauses] >= self._k1) | (self._zeroed[clauses] > self._lam)
        return np.compress(is_heavy & (self.conditioned_at[clauses] == NEVER), clauses)

    def _zero(self, variables: Indices) -> Indices:
        """Adds new variables to N, and returns their clauses."""
        fresh = variables[self.revealed_at[variables] == NEVER]
        self.zeroed_at[variables] = self.t
        self.revealed_at[fresh] = self.t
        touched = self._positive.add_all(self._hidden_positive, fresh, -1)
        self.size_d += len(np.unique(touched[self._hidden_positive[touched] == 0]))
        return self._either.add_all(self._zeroed, variables, +1)

    def _close(self, admitted: Indices) -> tuple[Indices, Indices]:
        """PI2, a wave of clauses at a time. Returns what Z and N gain."""
        all_clauses, all_variables = [], []
        while len(admitted):
            clauses = np.unique(admitted)
            self.conditioned_at[clauses] = self.t
            variables = np.unique(self._variables[_spans(self._offsets, clauses)])
            variables = variables[self.zeroed_at[variables] == NEVER]
            all_clauses.append(clauses)
            all_variables.append(variables)
            if not len(variables):
                break
            admitted = self._admitted(self._zero(variables))
        return np.concatenate(all_clauses), np.concatenate(all_variables)

    def step(self, variable: int) -> tuple[list[int], list[int]]:
        """Flips the variable, and returns what Z and N gain."""
        self.t += 1
        self._flip(variable)
        is_zeroed = self.zeroed_at[variable] != NEVER
        if self.revealed_at[variable] == NEVER:
            self.revealed_at[variable] = self.t
            touched = self._positive.add(self._hidden_positive, variable, -1)
            self.size_d += _count_zeros(self._hidden_positive, touched)
            self.size_a += 1
        elif not is_zeroed:  # in A already, so PI2 has nothing new to see
            return [], []
        admitted = self._admitted(self._either.add(self._starred, variable, +1))
        if len(admitted):
            clauses, variables = self._close(admitted)
        else:
            clauses = variables = admitted  # both are empty

        # PI3. A variable of N counts as starred only during the step that flips it.
        if is_zeroed:
            self._either.add(self._starred, variable, -1)
        if len(variables):
            starred = variables[(self.revealed_at[variables] < self.t) | (variables == variable)]
            self._either.add_all(self._starred, starred, -1)
            self.size_a -= len(starred)
        self.size_n += len(variables)
        self.size_z += len(clauses)
        return clauses.tolist(), variables.tolist()
