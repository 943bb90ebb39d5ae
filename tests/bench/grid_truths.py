"""What the audit holds a grid's sentences, table and map against. None of it uses `Grid`."""

import itertools
import math
import operator
import re
from collections import defaultdict

from walksat_plugin.bench.report.text.grid_table import row_scores
from walksat_plugin.bench.report.winners import winners

NUMBER = r"(\d[\d,.]*\d|\d)"
RELATIONS = {"=": operator.eq, "≤": operator.le, "≥": operator.ge}
WORDS = {"at": "=", "up to": "≤", "from": "≥"}


def conditions_in(sentence):
    """Each as a parameter, a relation and a value."""
    pattern = rf"(?:(at|up to|from) )?\b([knr]) ([=≤≥]) {NUMBER}(?: to {NUMBER})?"
    for word, name, sign, first, last in re.findall(pattern, sentence.lower()):
        first = float(first.replace(",", ""))
        if last:
            yield name, operator.ge, first
            yield name, operator.le, float(last.replace(",", ""))
        else:
            yield name, RELATIONS[WORDS.get(word, sign)], first


def says_where(world, claim):
    """Whether a reader of the sentence would arrive at just the claim's cells."""
    conditions = list(conditions_in(claim.sentence))

    def is_meant(cell):
        return all(holds(cell[name], value) for name, holds, value in conditions)

    meant = {family for family, cell in world.families.items() if is_meant(cell)}
    if counted := re.search(r"[Ii]n (\d+) of the (\d+) cells", claim.sentence):
        numbers = tuple(map(int, counted.groups()))
        return numbers == (len(claim.families), len(meant)) and meant > set(claim.families)
    if claim.sentence.startswith("For every"):
        values = [{cell[name] for cell in world.families.values()} for name in "knr"]
        cells = (dict(zip("knr", each, strict=True)) for each in itertools.product(*values))
        is_whole = sum(map(is_meant, cells)) == len(meant)
        if not is_whole or any(name != "r" for name, _, _ in conditions):
            return False
    return meant == set(claim.families)


def reaches_of(world, solver):
    """For each k and n, the density up to which it solved more than half of the runs."""
    balance = defaultdict(int)
    for run in world.results.runs:
        if run.solver.name == solver:
            balance[run.instance.family] += 1 if run.is_solved else -1
    reaches, stopped = {}, set()
    for family, cell in sorted(world.families.items(), key=lambda item: item[1]["r"]):
        row = cell["k"], cell["n"]
        reaches.setdefault(row, -math.inf)
        if balance[family] <= 0:
            stopped.add(row)
        if row not in stopped:
            reaches[row] = cell["r"]
    return reaches


def reaches_as_said(world, claim):
    own, other = reaches_of(world, claim.solver), reaches_of(world, claim.rival)
    relation = operator.ge if "at least as far" in claim.sentence else operator.gt
    return all(relation(own[row], other[row]) for row in own)


def has_true_reaches(world, study):
    reaches = {solver: reaches_of(world, solver) for solver in world.names}
    scores = (score for row in row_scores(study) for score in row)
    return all(score.reach.density == reaches[score.solver][score.row] for score in scores)


def wins_on_the_map(world, study):
    """For each cell that is not hatched, whether its winner truly solves more or is faster."""
    limit = world.results.limits.seconds
    for cell, win in winners(study, study.grid).items():
        if win.is_shown:
            beaten = study.rivals if win.solver == study.subject else [study.subject]
            duels = (world.duel(win.solver, other, cell, limit, True) for other in beaten)
            yield all(max(lead, log) > 1e-9 for lead, _, log in duels)
