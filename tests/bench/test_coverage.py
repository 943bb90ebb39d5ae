"""Seeded simulations: intervals cover the truth, and tests find real differences and no others."""

import math
from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from tests.bench.helpers import from_matrices
from walksat_plugin.bench import summarise
from walksat_plugin.bench.report import contests, intervals
from walksat_plugin.bench.report.findings import restarts

pytestmark = pytest.mark.long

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


@pytest.fixture(autouse=True)
def without_restart_findings(monkeypatch):
    """They would take most of the time, and test_finding_coverage.py simulates them."""
    monkeypatch.setattr(restarts, "restarts", lambda study: [])


def draw(random, kind, instances, seeds, solvers):
    """With several seeds on several instances, the instances differ in hardness too."""
    hardness = random.lognormal(0, 0.5 if min(instances, seeds) > 1 else 0, (instances, 1))
    return hardness * NOISE[kind](random, (solvers, instances, seeds))


@cache
def truths(kind, seeds, limit):
    own, other = draw(np.random.default_rng(1), kind, 10**6 // seeds, seeds, 2)
    mine, theirs = (np.where(t < limit, t, np.inf) for t in (own, SPEEDUP * other))
    both = (own < limit) & (SPEEDUP * other < limit)
    logs = np.ma.array(np.log(SPEEDUP * other / own), mask=~both)
    return {
        "share": np.mean(own < limit),
        "par2": np.where(own < limit, own, 2 * limit).mean(),
        "median": np.median(mine),
        "lead": np.mean(mine * 1.02 < theirs) - np.mean(theirs * 1.02 < mine),
        "speedup": math.exp(logs.mean(axis=1).mean()),
    }


def coverage(kind, instances, seeds, limit, trials=TRIALS):
    """For each statistic, whether each interval that was given covers the truth."""
    random, hits = np.random.default_rng(0), defaultdict(list)
    truth = truths(kind, seeds if instances > 1 else 1, limit)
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
        assert len(hits["speedup"]) > (0.95 if limit > 100 else 0.5) * TRIALS


def test_that_test_catches_an_interval_that_trusts_its_sample(monkeypatch):
    monkeypatch.setattr(intervals, "_UNSEEN", 0.2)
    assert "par2" in lacks_coverage(coverage("log-normal", 12, 1, 1000))


def claims(summary):
    duels = summary.duels
    return any(d.winner or d.solves_more or d.faster or d.family_winners for d in duels)


def false_alarms(solvers, instances, seeds, limit, families=2, trials=400):
    random, alarms = np.random.default_rng(0), 0
    names = ["walksat", *"bcdefghijkl"] if solvers == 3 else "abcdefghijkl"
    for _ in range(trials):
        times = draw(random, "exponential", instances, seeds, solvers)
        results = from_matrices(dict(zip(names, times, strict=False)), limit, families)
        alarms += claims(summarise(results))
    return alarms / trials


@pytest.mark.parametrize(
    ("solvers", "instances", "seeds", "limit", "families"),
    [
        (2, 3, 1, 99, 1),
        (2, 12, 1, 99, 1),
        (2, 1, 25, 99, 1),
        (2, 50, 1, 1, 2),
        (3, 15, 1, 99, 5),
        (3, 56, 1, 1, 7),
        (5, 20, 3, 99, 2),
        (12, 30, 1, 2, 2),
    ],
)
def test_twins_get_a_false_claim_in_at_most_5_percent(solvers, instances, seeds, limit, families):
    trials = 400 if solvers < 5 else 150
    assert false_alarms(solvers, instances, seeds, limit, families, trials) <= 0.05


def test_that_test_catches_a_missing_correction(monkeypatch):
    monkeypatch.setattr(
        contests, "holm", lambda ps, _, level: {t: level for t in ps if ps[t] <= level}
    )
    assert false_alarms(12, 30, 1, 2, trials=30) > 0.3


def power(times_of, holds, trials=200, families=1):
    random = np.random.default_rng(0)
    studies = (from_matrices(times_of(random), 99, families) for _ in range(trials))
    return sum(holds(summarise(results).duels[0]) for results in studies) / trials


def with_bystanders(random, times, count):
    return times | {f"other{n}": random.lognormal(0, 0.3, times["a"].shape) for n in range(count)}


@pytest.mark.parametrize("bystanders", [0, 1])
def test_solving_twice_as_many_is_concluded(bystanders):
    def times(random):
        own, other = random.lognormal(0, 0.3, (2, 24, 1))
        other = np.where(random.permutation(24)[:, None] < 12, 0.9 * other, 99)
        return with_bystanders(random, {"a": own, "b": other}, bystanders)

    assert power(times, lambda duel: duel.solves_more == duel.winner == "a") >= 0.9


def twice_as_fast(random, bystanders=0):
    own, other = random.lognormal(0, 0.3, (2, 12, 1))
    return with_bystanders(random, {"a": own, "b": 2 * other}, bystanders)


@pytest.mark.parametrize("bystanders", [0, 1])
def test_being_twice_as_fast_is_concluded(bystanders):
    assert power(lambda random: twice_as_fast(random, bystanders), lambda d: d.faster == "a") >= 0.9


def test_that_test_catches_a_needless_correction(monkeypatch):
    monkeypatch.setattr(contests, "_LEVEL", 1e-4)
    assert power(twice_as_fast, lambda duel: duel.faster == "a", trials=50) < 0.7


def test_families_of_eight_are_decided_where_they_cancel_out():
    def times(random):
        own, other = random.lognormal(0, 0.3, (2, 16, 1))
        return {"a": own, "b": other * np.tile([[3], [1 / 3]], (8, 1))}

    expected = {"g0": "a", "g1": "b"}
    assert power(times, lambda duel: duel.family_winners == expected, families=2) >= 0.9


def test_about_as_fast_needs_a_narrow_interval():
    def concluded(count, ratio):
        def times(random):
            own, other = random.lognormal(0, 0.3, (2, count, 1))
            return {"a": own, "b": ratio * other}

        return power(times, lambda duel: duel.conclusion == "about as fast", trials=100)

    assert concluded(100, 1) >= 0.9
    assert max(concluded(6, 1), concluded(25, 1.25)) <= 0.05
