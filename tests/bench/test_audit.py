"""Every claim of a report is checked against the truth, in random simulated studies."""

import itertools
import math
import re
from collections import Counter

import numpy as np
import pytest

from tests.bench import grid_truths
from tests.bench.simulated import Simulated
from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report import bands, contests, grid, verdict, winners
from walksat_plugin.bench.report.claims import sentences
from walksat_plugin.bench.report.claims.pairs import PairClaims
from walksat_plugin.bench.report.comparison import Comparison, Sample
from walksat_plugin.bench.report.families import Families, Turn
from walksat_plugin.bench.report.findings import growth
from walksat_plugin.bench.report.horizons import Horizon
from walksat_plugin.bench.report.reach import Share
from walksat_plugin.bench.report.study import Study

pytestmark = pytest.mark.long

STUDIES = 1000
ROUNDING = 1e-9


def kind_of(claim):
    """A grid's claims about speed are counted apart, so that they cannot hide among the others."""
    if claim.kind == "faster" and "each_cell" in claim.figures:
        return "faster in cells" if claim.figures["each_cell"] else "faster in a band"
    return claim.kind


def is_of_one_among_several_families(claim):
    return claim.kind == "faster" and len(claim.families) == 1 and not claim.figures["is_overall"]


def limit_of(world, claim):
    if world.metric == "flips":  # a claim about flips must hold whatever the clock did
        return claim.figures["horizon"]
    return world.results.limits.seconds


def both_can_solve(world, claim, family):
    return world.duel(claim.solver, claim.rival, family, limit_of(world, claim), True)[1] > 0


def truth_on(world, claim, families, with_loading=True):
    """The solver's true lead in the share solved, and the true logarithm of its speed-up."""
    limit = limit_of(world, claim)
    duels = [world.duel(claim.solver, claim.rival, f, limit, with_loading) for f in families]
    leads, shares, logs = np.array(duels).T
    return leads.mean(), logs @ shares / max(shares.sum(), ROUNDING)


def truths(world, claim):
    """An overall claim is about the average, and a band's about each of its rows and columns.
    Any other must hold on each of its families."""
    if claim.figures["is_overall"]:
        return [truth_on(world, claim, claim.families)]
    if kind_of(claim) == "faster in a band":
        cells = world.families
        rows = grouped(claim.families, lambda f: (cells[f]["k"], cells[f]["n"]))
        columns = grouped(claim.families, lambda f: cells[f]["r"])
        return [truth_on(world, claim, own) for own in (*rows.values(), *columns.values())]
    families = claim.families
    if kind_of(claim) == "faster in cells":  # it says "where both solve"
        families = [f for f in families if both_can_solve(world, claim, f)]
    return [truth_on(world, claim, [family]) for family in families]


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


def is_faster(world, claim):
    return all(log > ROUNDING for _, log in truths(world, claim))


HOLDS = {
    "solves-more": lambda w, c: all(lead > ROUNDING for lead, _ in truths(w, c)),
    "faster": is_faster,
    "faster in cells": is_faster,
    "faster in a band": is_faster,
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
    if claim.kind in ("changes", "withheld", "exponent", "reaches"):
        return True
    is_local = claim.kind in ("solved", "solves-more") or "each_cell" in claim.figures
    families = claim.families if is_local else world.families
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
    if claim.kind == "faster" and figures["low"] and world.seeds == 1:
        _, log = truth_on(world, claim, claim.families)
        return figures["low"] <= math.exp(log) <= figures["high"]
    return None


def covers_without_loading(world, claim):
    """The same for its ratio without loading."""
    _, low, high = claim.figures.get("without_loading") or (None, None, None)
    if low is None or world.seeds > 1:
        return None
    _, log = truth_on(world, claim, claim.families, with_loading=False)
    return low <= math.exp(log) <= high


def is_a_lower_bound(world, claim):
    """Whether a ratio of "at least" so much holds for the runs; None if there is none to judge."""
    least = claim.figures.get("least_without_loading")
    if not least or world.seeds > 1:
        return None
    searches = {claim.solver: {}, claim.rival: {}}
    for run in world.results.runs:
        name = run.solver.name
        if name in searches and run.is_solved and run.instance.family in claim.families:
            searches[name][run.instance] = run.result.seconds - world.fixed[name]
    own, other = searches.values()
    logs = [math.log(other[formula] / own[formula]) for formula in own.keys() & other]
    return math.log(least) <= np.mean(logs) + ROUNDING


def audit_grid(world, study, found):
    """Reads each sentence as a reader would, and holds the table and the map against the runs."""
    for claim in study.solver_claims:
        if claim.kind in ("solved", "reaches") or "each_cell" in claim.figures:
            found["misplaced"] += not grid_truths.says_where(world, claim)
        if claim.kind == "reaches":
            found["reaches"] += 1
            found["false reach"] += not grid_truths.reaches_as_said(world, claim)
    found["false reach"] += not grid_truths.has_true_reaches(world, study)
    if world.metric == "seconds":
        found.update(("map", is_true) for is_true in grid_truths.wins_on_the_map(world, study))


def audit(studies, wanted=lambda world: True):
    """How many studies had each kind of tested claim, and each kind of fault."""
    found = Counter(studies=studies)
    for world in itertools.islice(filter(wanted, map(Simulated, itertools.count())), studies):
        study = Study(world.results)
        claims = study.summary.claims
        tested = [claim for claim in claims if claim.is_tested]
        false = {kind_of(claim) for claim in tested if not HOLDS[kind_of(claim)](world, claim)}
        found.update(set(map(kind_of, tested)))
        found.update(f"false {kind}" for kind in false)
        found["any false"] += bool(false)
        found["without counts"] += not all(has_its_counts(world, claim) for claim in claims)
        found.update((kind_of(claim), covers_the_truth(world, claim)) for claim in claims)
        of_one_family = filter(is_of_one_among_several_families, claims)
        found.update(("one family", covers_the_truth(world, claim)) for claim in of_one_family)
        found.update(("loading", covers_without_loading(world, claim)) for claim in claims)
        found.update(("bound", is_a_lower_bound(world, claim)) for claim in claims)
        if study.grid:
            audit_grid(world, study, found)
        shown = verdict.sentences(study)
        assert 1 <= len(shown) <= 6
        assert set(shown) <= {claim.sentence for claim in claims}
    return found


def complaints(found):
    """What the audit has against the reports. A rare kind of claim cannot hide among the others."""
    fails = {
        "any false": found["any false"] > 0.05 * found["studies"],
        "false bound": found["bound", False] > 0,
        "false map": found["map", True] < 19 * found["map", False],
    }
    for fault in ("without counts", "misplaced", "false reach"):
        fails[fault] = found[fault] > 0
    for kind in HOLDS:
        fails[f"false {kind}"] = found[f"false {kind}"] > 0.05 * found[kind]
    speeds = ("faster", "faster in cells", "faster in a band", "one family", "loading")
    for kind in (*speeds, "exponent"):
        fails[f"interval of {kind}"] = found[kind, True] < 9 * found[kind, False]
    return [complaint for complaint in fails if fails[complaint]]


def test_at_most_5_percent_of_studies_hold_a_false_claim():
    found = audit(STUDIES)
    assert complaints(found) == []
    # A report that says nothing would draw no complaint.
    for kind in (*HOLDS, "reaches", ("map", True), ("loading", True)):
        assert found[kind] >= 15


def has_a_program_and_loading(world):
    return world.program and world.seeds == 1 and any(world.fixed.values())


def test_ratios_of_at_least_so_much_are_true():
    """They are rare among all studies, so they are audited on those in which they can occur."""
    found = audit(200, has_a_program_and_loading)
    assert found["bound", False] == 0
    assert found["bound", True] >= 15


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


def is_no_grid(world):
    """On a grid, no change of winner is claimed."""
    return len({cell[world.varied[0]] for cell in world.families.values()}) == len(world.families)


def has_few_formulas_and_a_limit(world):
    return is_no_grid(world) and world.formulas <= 4 and world.cut_off


def has_parameters_that_vary_together(world):
    return is_no_grid(world) and world.varied[1:] and world.formulas >= 12


def has_sizes_and_a_fixed_cost(world):
    sizes = {cell["n"] for cell in world.families.values()}
    return world.varied == ["n"] and len(sizes) >= 5 and any(world.fixed.values())


@pytest.mark.parametrize(
    ("fault", "wanted", "complaint"),
    [
        (untested_wins, has_few_formulas_and_a_limit, "false changes"),
        (first_parameter_that_fits, has_parameters_that_vary_together, "false changes"),
        (clock_decides_counts, lambda world: world.metric == "flips", "false solves-more"),
        (coarse_resolution_is_a_tie, lambda world: True, "false about-as-fast"),
        (no_fixed_cost, has_sizes_and_a_fixed_cost, "interval of exponent"),
        (speed_without_counts, lambda world: world.cut_off, "without counts"),
    ],
)
def test_the_audit_catches_each_fault_of_0_4_0(fault, wanted, complaint, monkeypatch):
    """Each fault is put back, and audited on studies in which it can show.

    Few studies have two untested wins, so that fault takes more of them.
    """
    fault(monkeypatch)
    assert complaint in complaints(audit(400 if fault is untested_wins else 100, wanted))


def untested_band(monkeypatch):
    monkeypatch.setattr(bands, "LEVEL_OF_BANDS", math.inf)
    monkeypatch.setattr(bands, "_LEVEL_OF_A_CELL", 0)


def margins_taken_for_cells(monkeypatch):
    monkeypatch.setattr(bands, "_led", lambda tally: True)
    monkeypatch.setattr(bands, "Band", lambda cells, _, band=bands.Band: band(cells, True))


def place_without_rows(monkeypatch):
    monkeypatch.setattr(grid, "_bounds", lambda *_: "")


def holes_unmentioned(monkeypatch):
    monkeypatch.setattr(grid.Grid, "has_holes", lambda *_: False)


def one_run_is_a_reach(monkeypatch):
    monkeypatch.setattr(Share, "is_most", property(lambda share: share.solved > 0))


def untested_map(monkeypatch):
    monkeypatch.setattr(winners, "_FALSE_SHARE", 1)


def loading_left_in(monkeypatch):
    monkeypatch.setattr(Sample, "without_loading", lambda sample: sample)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (untested_band, "false faster in a band"),
        (margins_taken_for_cells, "false faster in cells"),
        (place_without_rows, "misplaced"),
        (holes_unmentioned, "misplaced"),
        (one_run_is_a_reach, "false reach"),
        (untested_map, "false map"),
        (loading_left_in, "interval of loading"),
    ],
)
def test_the_audit_catches_faults_on_grids(fault, complaint, monkeypatch):
    fault(monkeypatch)
    assert complaint in complaints(audit(100, lambda world: not is_no_grid(world)))


def test_the_audit_catches_a_bound_that_leaves_loading_in(monkeypatch):
    loading_left_in(monkeypatch)
    assert "false bound" in complaints(audit(200, has_a_program_and_loading))


def test_the_audit_catches_intervals_for_families_that_their_tests_singled_out(monkeypatch):
    monkeypatch.setattr(PairClaims, "_singled_out", staticmethod(lambda claim: claim))
    assert "interval of one family" in complaints(audit(STUDIES))
