"""Seeded simulations: intervals cover the truth, and identical solvers are seldom told apart."""

import math
from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from tests.bench.helpers import from_matrices
from walksat_plugin.bench import summarise
from walksat_plugin.bench.report import intervals, statistics

TRIALS = 300
SPEEDUP = 2
SHAPES = [
    (1, 1),
    (1, 6),
    (1, 25),
    (2, 25),
    (3, 1),
    (6, 1),
    (6, 5),
    (12, 1),
    (12, 25),
    (50, 1),
    (50, 5),
]
NOISE = {
    "exponential": lambda random, shape: random.exponential(size=shape),
    "log-normal": lambda random, shape: random.lognormal(0, 1, shape),
}


def draw(random, kind, instances, seeds, solvers):
    """With several seeds on several instances, the instances differ in hardness too."""
    hardness = random.lognormal(0, 0.5 if min(instances, seeds) > 1 else 0, (instances, 1))
    return hardness * NOISE[kind](random, (solvers, instances, seeds))


@cache
def truths(kind, is_mixed, limit):
    own, other = draw(np.random.default_rng(1), kind, 10**6, 1 + is_mixed, 2)
    mine, theirs = (np.where(t < limit, t, np.inf) for t in (own, SPEEDUP * other))
    return {
        "share": np.mean(own < limit),
        "par2": np.where(own < limit, own, 2 * limit).mean(),
        "median": np.median(mine),
        "lead": np.mean(mine * 1.02 < theirs) - np.mean(theirs * 1.02 < mine),
        "speedup": SPEEDUP,
    }


def coverage(kind, instances, seeds, limit, trials=TRIALS):
    """For each statistic, whether each interval that was given covers the truth."""
    random, hits = np.random.default_rng(0), defaultdict(list)
    truth = truths(kind, min(instances, seeds) > 1, limit)
    for _ in range(trials):
        own, other = draw(random, kind, instances, seeds, 2)
        summary = summarise(from_matrices({"a": own, "b": SPEEDUP * other}, limit))
        score, duel = summary.scores[0], summary.duels[0]
        estimates = [*score[4:7], duel.lead, duel.speedup]
        for (name, value), estimate in zip(truth.items(), estimates, strict=True):
            if estimate is None or estimate.low is None:
                assert duel.withheld if name == "speedup" else score.withheld
            else:
                hits[name].append(estimate.low <= value <= estimate.high)
    return hits


def lacks_coverage(hits):
    """A rule that is applied only now and then is judged by how often it misleads."""
    misses = {name: len(own) - sum(own) for name, own in hits.items()}
    return {n: m for n, m in misses.items() if m > 0.1 * max(len(hits[n]), TRIALS / 4)}


@pytest.mark.parametrize("limit", [2.5, 1000], ids=["timeouts", "none"])
@pytest.mark.parametrize("kind", NOISE)
@pytest.mark.parametrize(("instances", "seeds"), SHAPES)
def test_every_interval_covers_90_percent_or_is_withheld(instances, seeds, kind, limit):
    hits = coverage(kind, instances, seeds, limit)
    assert not lacks_coverage(hits)
    if instances >= 12 or (instances, seeds) == (1, 25):
        assert [len(hits[name]) for name in ("share", "par2", "median", "lead")] == [TRIALS] * 4
        assert len(hits["speedup"]) > 0.95 * TRIALS


def test_that_test_catches_an_interval_that_trusts_its_sample(monkeypatch):
    monkeypatch.setattr(intervals, "_UNSEEN", 0.2)
    assert "par2" in lacks_coverage(coverage("log-normal", 12, 1, 1000))


def false_alarms(solvers, instances, seeds, limit, trials=200):
    random, alarms = np.random.default_rng(0), 0
    for _ in range(trials):
        times = draw(random, "exponential", instances, seeds, solvers)
        results = from_matrices(dict(zip("abcdefghijkl", times, strict=False)), limit, families=2)
        alarms += any(duel.winner or duel.family_winners for duel in summarise(results).duels)
    return alarms / trials


@pytest.mark.parametrize(
    ("solvers", "instances", "seeds", "limit"),
    [(2, 3, 1, 99), (2, 1, 25, 99), (2, 50, 1, 1), (5, 20, 3, 99), (12, 30, 1, 2)],
)
def test_identical_solvers_are_seldom_called_different(solvers, instances, seeds, limit):
    assert false_alarms(solvers, instances, seeds, limit) <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / 200)


def test_that_test_catches_a_missing_correction(monkeypatch):
    monkeypatch.setattr(statistics, "holm", lambda chances, level: [p <= level for p in chances])
    assert false_alarms(12, 30, 1, 2, trials=30) > 0.3


def test_different_solvers_are_told_apart():
    own, other = draw(np.random.default_rng(0), "exponential", 30, 5, 2)
    assert summarise(from_matrices({"a": 3 * own, "b": other}, 99)).duels[0].winner == "b"
