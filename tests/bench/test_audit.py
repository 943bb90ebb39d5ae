"""Every claim of a report is checked against the truth, in random simulated studies."""

import itertools
import math
import re
from collections import Counter

import numpy as np
import pytest

from tests.bench.simulated import Simulated
from walksat_plugin.bench.report import contests, verdict
from walksat_plugin.bench.report.claims import sentences
from walksat_plugin.bench.report.comparison import Comparison
from walksat_plugin.bench.report.families import Families, Turn
from walksat_plugin.bench.report.findings import growth
from walksat_plugin.bench.report.horizons import Horizon
from walksat_plugin.bench.report.study import Study

pytestmark = pytest.mark.long

STUDIES = 1000
ROUNDING = 1e-9


def truth_on(world, claim, families):
    """The solver's true lead in the share solved, and the true logarithm of its speed-up."""
    limit = world.results.limits.seconds
    if world.metric == "flips":  # a claim about flips must hold whatever the clock did
        limit = claim.figures["horizon"]
    duels = [world.duel(claim.solver, claim.rival, family, limit) for family in families]
    leads, shares, logs = np.array(duels).T
    return leads.mean(), logs @ shares / max(shares.sum(), ROUNDING)


def truths(world, claim):
    """An overall claim is about the average. Any other must hold on each of its families."""
    if claim.figures["is_overall"]:
        return [truth_on(world, claim, claim.families)]
    return [truth_on(world, claim, [family]) for family in claim.families]


def names_the_cause(world, claim):
    """Whether some win and some loss, outside the stated range, differ in the parameter alone."""
    figures = claim.figures
    parameter = figures["parameter"]
    below, above = figures["won"], figures["lost"]
    if not figures["is_won_below"]:
        below, above = above, below
    return any(
        first | {parameter: 0} == second | {parameter: 0}
        and first[parameter] <= figures["low"]
        and second[parameter] >= figures["high"]
        for first in map(world.families.get, below)
        for second in map(world.families.get, above)
    )


def does_change(world, claim):
    won = all(max(truth_on(world, claim, [f])) > ROUNDING for f in claim.figures["won"])
    lost = all(min(truth_on(world, claim, [f])) < -ROUNDING for f in claim.figures["lost"])
    return won and lost and (not claim.figures["parameter"] or names_the_cause(world, claim))


HOLDS = {
    "solves-more": lambda w, c: all(lead > ROUNDING for lead, _ in truths(w, c)),
    "faster": lambda w, c: all(log > ROUNDING for _, log in truths(w, c)),
    "about-as-fast": lambda w, c: all(abs(log) <= math.log(1.2) for _, log in truths(w, c)),
    "changes": does_change,
    "exponent": lambda w, c: c.figures["law"] == w.law,
}


def solved_by(world, solver, families, horizon=math.inf):
    return sum(
        run.is_solved and (run.result.flips or 0) <= horizon
        for run in world.results.runs
        if run.solver.name == solver and run.instance.family in families
    )


def has_its_counts(world, claim):
    """Whether the sentence has the counts of runs solved that it needs, as they really were."""
    if claim.kind in ("changes", "withheld", "exponent"):
        return True
    families = claim.families if claim.kind in ("solved", "solves-more") else world.families
    solvers = filter(None, (claim.solver, claim.rival))
    counts = {solved_by(world, name, families, claim.figures["horizon"]) for name in solvers}
    if claim.rival and len(counts) == 1:
        return True
    numbers = re.findall(r"\d[\d,.]*\d|\d", claim.sentence)
    return all(f"{count:,}" in numbers for count in counts)


def covers_the_truth(world, claim):
    """Whether the claim's interval holds the truth; None if it has none that can be judged."""
    figures = claim.figures
    if claim.kind == "exponent" and world.law == "power":
        return figures["low"] <= world.rates[claim.solver] <= figures["high"]
    if claim.kind == "faster" and figures["is_overall"] and world.seeds == 1:
        [(_, log)] = truths(world, claim)
        return figures["low"] <= math.exp(log) <= figures["high"]
    return None


def audit(studies, wanted=lambda world: True):
    """How many studies had each kind of tested claim, and each kind of fault."""
    found = Counter(studies=studies)
    for world in itertools.islice(filter(wanted, map(Simulated, itertools.count())), studies):
        study = Study(world.results)
        claims = study.summary.claims
        tested = [claim for claim in claims if claim.is_tested]
        false = {claim.kind for claim in tested if not HOLDS[claim.kind](world, claim)}
        found.update({claim.kind for claim in tested})
        found.update(f"false {kind}" for kind in false)
        found["any false"] += bool(false)
        found["without counts"] += not all(has_its_counts(world, claim) for claim in claims)
        found.update((claim.kind, covers_the_truth(world, claim)) for claim in claims)
        shown = verdict.sentences(study)
        assert 1 <= len(shown) <= 6
        assert set(shown) <= {claim.sentence for claim in claims}
    return found


def complaints(found):
    """What the audit has against the reports. A rare kind of claim cannot hide among the others."""
    fails = {
        "any false": found["any false"] > 0.05 * found["studies"],
        "without counts": found["without counts"] > 0,
    }
    for kind in HOLDS:
        fails[f"false {kind}"] = found[f"false {kind}"] > 0.05 * found[kind]
    for kind in ("faster", "exponent"):
        fails[f"interval of {kind}"] = found[kind, True] < 9 * found[kind, False]
    return [complaint for complaint in fails if fails[complaint]]


def test_at_most_5_percent_of_studies_hold_a_false_claim():
    found = audit(STUDIES)
    assert complaints(found) == []
    for kind in HOLDS:  # a report that says nothing would draw no complaint
        assert found[kind] >= 15


def untested_wins(monkeypatch):
    tested = contests.Tally.winner.fget

    def winner(tally):
        most = max(tally.solved, tally.rival_solved)
        if not min(tally.solved, tally.rival_solved) and 2 * most >= tally.runs:
            return 1 if tally.solved else -1
        return tested(tally)

    monkeypatch.setattr(contests.Tally, "winner", property(winner))


def first_parameter_that_fits(monkeypatch):
    def turn(families, won, lost):
        for parameter in families._varied:
            wins, losses = (
                [families.parameters[f][parameter] for f in side] for side in (won, lost)
            )
            below, above = sorted((wins, losses), key=min)
            if max(below) < min(above):
                return Turn(parameter, max(below), min(above), below is wins, won + lost)
        return None

    monkeypatch.setattr(Families, "turn", turn)


def clock_decides_counts(monkeypatch):
    monkeypatch.setattr(Comparison, "horizon", lambda *_: Horizon())


def coarse_resolution_is_a_tie(monkeypatch):
    monkeypatch.setattr(contests, "_AS_FAST", math.log(3))


def no_fixed_cost(monkeypatch):
    fit_law = growth.fit_law
    monkeypatch.setattr(growth, "fit_law", lambda *given: fit_law(*given[:3], False))


def speed_without_counts(monkeypatch):
    monkeypatch.setattr(sentences._Sentence, "_counts", lambda *_, **__: [])


def has_few_formulas_and_a_limit(world):
    return world.formulas <= 4 and world.cut_off


def has_sizes_and_a_fixed_cost(world):
    sizes = {cell["n"] for cell in world.families.values()}
    return world.varied == ["n"] and len(sizes) >= 5 and any(world.fixed.values())


@pytest.mark.parametrize(
    ("fault", "wanted", "complaint"),
    [
        (untested_wins, has_few_formulas_and_a_limit, "false changes"),
        (first_parameter_that_fits, lambda w: w.varied[1:] and w.formulas >= 12, "false changes"),
        (clock_decides_counts, lambda world: world.metric == "flips", "false solves-more"),
        (coarse_resolution_is_a_tie, lambda world: True, "false about-as-fast"),
        (no_fixed_cost, has_sizes_and_a_fixed_cost, "interval of exponent"),
        (speed_without_counts, lambda world: world.cut_off, "without counts"),
    ],
)
def test_the_audit_catches_each_fault_of_0_4_0(fault, wanted, complaint, monkeypatch):
    """Each fault is put back, and audited on studies in which it can show."""
    fault(monkeypatch)
    assert complaint in complaints(audit(100, wanted))
