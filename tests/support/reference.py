"""Slow and obvious versions of what the package does quickly."""

import itertools
from collections import Counter
from functools import cache

import numpy as np
from scipy.stats import chisquare

# Every statistical test is seeded. A right algorithm falls below this once in 10,000 seeds.
SIGNIFICANCE = 1e-4


def satisfies(literals, clauses):
    true = set(literals)
    return all(true.intersection(clause) for clause in clauses)


def all_assignments(n):
    return list(itertools.product(*((v, -v) for v in range(1, n + 1))))


def models(clauses, n):
    return [list(a) for a in all_assignments(n) if satisfies(a, clauses)]


def unsatisfied(clauses, true):
    return list(itertools.compress(itertools.count(), map(true.isdisjoint, clauses)))


def flipped(true, literal):
    return (true - {-literal}) | {literal}


def propagate(clauses, assumptions=()):
    """The literals that unit propagation assigns, or None at a conflict."""
    true = set(assumptions)
    while not any(-literal in true for literal in true):
        open_ = [{x for x in c if -x not in true} for c in clauses if true.isdisjoint(c)]
        if set() in open_:
            return None
        if not (units := [x for c in open_ if len(c) == 1 for x in c]):
            return true
        true.update(units)
    return None


def literal_chances(clauses, true, clause, rule="paper", noise=0.5, cb=None, eps=None):
    """For each literal of an unsatisfied clause, the chance that the rule flips it."""
    if rule in ("paper", "schoening"):
        return {literal: count / len(clause) for literal, count in Counter(clause).items()}
    breaks = {}
    for x in clause:
        at_risk = [c for c in clauses if -x in c]
        breaks[x] = sum(x not in c and true.intersection(c) == {-x} for c in at_risk)
    least = min(breaks.values())
    if rule == "probsat":
        weights = {x: (eps + b) ** -cb if eps else cb ** (least - b) for x, b in breaks.items()}
        return {x: weight / sum(weights.values()) for x, weight in weights.items()}
    if least == 0:  # a flip that breaks nothing is always taken
        noise = 0
    chances = dict.fromkeys(breaks, noise / len(breaks))
    best = [x for x in breaks if breaks[x] == least]
    for x in best:
        chances[x] += (1 - noise) / len(best)
    return chances


@cache
def _transitions(clauses, n, **rule):
    """The chance of each flip from each assignment. Every engine is tested on the same ones."""
    states = [frozenset(a) for a in all_assignments(n)]
    steps = np.zeros((len(states), len(states)))
    for row, true in enumerate(states):
        indices = unsatisfied(clauses, true)
        for clause, copies in Counter(clauses[i] for i in indices).items():
            for literal, chance in literal_chances(clauses, true, clause, **rule).items():
                steps[row, states.index(flipped(true, literal))] += chance * copies / len(indices)
    return steps


def flip_distribution(clauses, n, limit, init="true", restart=None, **rule):
    """P(T = 0), ..., P(T = limit), P(T > limit), from the walk's exact Markov chain."""
    steps = _transitions(tuple(map(tuple, clauses)), n, **rule)
    is_model = steps.sum(axis=1) == 0
    uniform = np.full(2**n, 1 / 2**n)
    all_true, *_, all_false = np.eye(2**n)
    start = {"random": uniform, "true": all_true, "false": all_false}[init]
    later_start = uniform if rule.get("rule") == "schoening" else start
    mass, chances = start, []
    for flips in range(limit + 1):
        chances.append(mass[is_model].sum())
        if restart and flips and flips % restart == 0:
            mass = mass[~is_model].sum() * later_start
            chances[-1] += mass[is_model].sum()
        mass = mass @ steps
    return np.array([*chances, max(0, 1 - sum(chances))])


def fit(counts, chances):
    """The chi-square test's p-value, with rare outcomes pooled."""
    counts, expected = np.asarray(counts), np.asarray(chances) * np.sum(counts)
    if counts[expected < 1e-9].any():
        return 0.0
    order = np.argsort(expected)
    pooled = max(
        np.count_nonzero(expected < 10), np.searchsorted(np.cumsum(expected[order]), 10) + 1
    )
    assert len(order) - pooled >= 1, "too few outcomes for a test"
    seen, due = ([x[order[:pooled]].sum(), *x[order[pooled:]]] for x in (counts, expected))
    return chisquare(seen, due).pvalue
