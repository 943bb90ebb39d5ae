"""The rich assignments τ_t, built by a matching as in the paper's proof that they exist."""

from __future__ import annotations

import numpy as np


def _matched_literals(clauses: list[list[int]]) -> list[int] | None:
    """A 0.9k-fold matching from the clauses to their variables, as literals."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    # Each clause takes part once for each of the ⌈0.9k⌉ variables that it needs.
    copies = [clause for clause in clauses for _ in range(-(-9 * len(clause) // 10))]
    if len(copies) > len({abs(literal) for clause in clauses for literal in clause}):
        return None
    variables, columns = np.unique(np.abs(np.concatenate(copies)), return_inverse=True)
    rows = np.repeat(np.arange(len(copies), dtype=np.int32), list(map(len, copies)))
    graph = csr_array((np.ones(len(rows), np.int32), (rows, columns.astype(np.int32))))
    partners = maximum_bipartite_matching(graph, perm_type="column")
    if partners.min() < 0:
        return None
    matched = zip(variables[partners].tolist(), copies, strict=True)
    return [variable if variable in clause else -variable for variable, clause in matched]


def extend_rich(tau: dict[int, bool], clauses: list[list[int]], variables: list[int]) -> bool:
    """Gives the new variables values. False unless each new clause then has 0.8k true literals."""
    literals = _matched_literals(clauses)
    if literals is None:
        return False
    new = dict.fromkeys(variables, True)
    tau.update(new | {abs(literal): literal > 0 for literal in literals if abs(literal) in new})
    for clause in clauses:
        true_literals = sum(tau[abs(literal)] == (literal > 0) for literal in clause)
        if 10 * true_literals < 8 * len(clause):
            return False
    return True
