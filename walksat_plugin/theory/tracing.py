"""Replaying a walk through the process of the proof."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from walksat_plugin._base import iterables, quantities
from walksat_plugin.bench.progress import progress_bar
from walksat_plugin.formula import Formula, FormulaLike, clauses_of
from walksat_plugin.options import DEFAULTS
from walksat_plugin.theory.paper import THETA_TIMES_K, epsilon
from walksat_plugin.theory.process import Process
from walksat_plugin.theory.rich_assignment import extend_rich
from walksat_plugin.walk import Walk

_STEPS_PER_TICK = 1000


class Row(NamedTuple):
    """The sizes of the proof's sets after one step."""

    t: int  # flips so far
    unsatisfied: int
    A: int  # flipped variables outside N
    N: int  # variables of the clauses in Z
    Z: int  # clauses that PI2 has revealed in full
    D: int  # clauses with no positive literal outside A and N
    S: int  # D − A
    H: int | None  # variables of N that differ from τ; None once the matching gives no rich τ

    @property
    def potential(self) -> int | None:
        """S + H. Where it is 0, the walk is at a model."""
        return None if self.H is None else self.S + self.H


COLUMNS = (*Row._fields, "S+H")


def columns_of(row: Row) -> tuple[int | None, ...]:
    return (*row, row.potential)


class Trace:
    """A walk, followed through the process of the proof. Clauses count from 1.

    `rows` has the sets' sizes at each step, and the methods give the sets themselves.
    `stopping_time` is the number of flips to a model, or None. The proof bounds D by `d_bound` and
    Z by `z_bound`, up to step `t_star`.
    """

    def __init__(self, formula: Formula, process: Process, rows: list[Row]) -> None:
        self._formula = formula
        self._process = process
        self.rows = rows
        self.stopping_time = None if rows[-1].unsatisfied else rows[-1].t
        k = max(1, clauses_of(formula).max_width)
        self.d_bound = math.ldexp(len(formula), 2 - k)
        self.z_bound = epsilon(k) * formula.variables
        self.t_star = THETA_TIMES_K * formula.variables / k

    def _step(self, t: int) -> int:
        return quantities.whole("t", t, 0, len(self.rows) - 1)

    def N(self, t: int) -> set[int]:
        """The variables of the clauses in Z, after step t."""
        return set(np.flatnonzero(self._process.zeroed_at <= self._step(t)).tolist())

    def A(self, t: int) -> set[int]:
        """The flipped variables that are not in N, after step t."""
        return set(np.flatnonzero(self._process.revealed_at <= self._step(t)).tolist()) - self.N(t)

    def Z(self, t: int) -> set[int]:
        """The clauses that PI2 has revealed in full, after step t."""
        return set((np.flatnonzero(self._process.conditioned_at <= self._step(t)) + 1).tolist())

    def pi(self, t: int) -> list[list[int | str]]:
        """The clauses as far as they are revealed: a literal, or else only "+" or "-"."""
        revealed = self.A(t) | self.N(t)
        clauses = []
        for clause in self._formula:
            entries: list[int | str] = []
            for literal in clause:
                if abs(literal) in revealed:
                    entries.append(literal)
                elif literal > 0:
                    entries.append("+")
                else:
                    entries.append("-")
            clauses.append(entries)
        return clauses


def _chosen_variable(process: Process, clause: int, position: int) -> int:
    step = f"step {process.t + 1}"
    index = quantities.whole(f"the clause of {step}", clause, 1, len(process.conditioned_at)) - 1
    if not process.is_unsatisfied(index):
        raise ValueError(f"{step} chooses clause {clause}, which is satisfied")
    literals = process.clause(index)
    position = quantities.whole(f"the position of {step}", position, 1, len(literals))
    return abs(literals[position - 1])


def _pair(choice: object) -> tuple[int, int]:
    entries = iterables.listed("a choice", choice)
    if len(entries) != 2:
        raise ValueError(f"a choice is a pair (clause, position), not {choice!r}")
    return entries[0], entries[1]


def _replay(
    process: Process, choices: Iterable[tuple[int, int]], advance: Callable[[int], None]
) -> Iterator[Row]:
    def row(distance: int | None) -> Row:
        a, d = process.size_a, process.size_d
        return Row(
            process.t, process.unsatisfied, a, process.size_n, process.size_z, d, d - a, distance
        )

    tau: dict[int, bool] = {}
    is_rich = True
    distance = 0  # H: the number of variables whose values differ from τ
    yield row(0)
    for choice in choices:
        variable = _chosen_variable(process, *choice)
        clauses, variables = process.step(variable)
        if variable in tau:
            if process.values[variable] == tau[variable]:
                distance -= 1
            else:
                distance += 1
        if is_rich and clauses:
            is_rich = extend_rich(tau, list(map(process.clause, clauses)), variables)
            if is_rich:
                distance += sum(process.values[v] != tau[v] for v in variables)
        yield row(distance if is_rich else None)
        if process.t % _STEPS_PER_TICK == 0:
            advance(_STEPS_PER_TICK)


def trace(
    formula: FormulaLike,
    seed: int = 0,
    *,
    max_flips: float = 10**6,
    k1: float | None = None,
    lam: float | None = None,
    choices: Iterable[tuple[int, int]] | None = None,
    progress: bool = False,
) -> Trace:
    """The process PI0–PI3 along the very walk that `Walksat(formula, seed=seed)` makes.

    `k1` and `lam` default to the paper's 0.57·k and √k, where k is the longest clause's length.
    `choices` replaces the walk by pairs (clause, position), counted from 1 as in the paper.
    """
    formula = Formula(formula)
    k = max(1, clauses_of(formula).max_width)
    k1 = 57 * k / 100 if k1 is None else quantities.positive("k1", k1)
    lam = math.sqrt(k) if lam is None else quantities.real("lambda", lam)
    if choices is None:
        options = DEFAULTS.updated({"seed": seed, "max_flips": max_flips})
        logged = Walk(clauses_of(formula), formula.variables, options).logged_choices()
        steps = [(clause + 1, position + 1) for clause, position in logged]
    else:
        steps = list(map(_pair, iterables.listed("choices", choices)))
    process = Process(formula, k1, lam)
    with progress_bar("Steps", len(steps), progress) as advance:
        return Trace(formula, process, list(_replay(process, steps, advance)))
