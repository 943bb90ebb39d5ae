"""The rivals as the manual words them, with no thought for speed."""

import math
from functools import cache
from statistics import fmean


def plain(clauses):
    return [list(dict.fromkeys(c)) for c in clauses if not any(-x in c for x in c)]


def without_pure_literals(clauses):
    present = {x for clause in clauses for x in clause}
    rest = [clause for clause in clauses if all(-x in present for x in clause)]
    return clauses if rest == clauses else without_pure_literals(rest)


def shortest_clause_chance(clauses, n, reversed_part):
    """The exact chance of success, if this slice of a failed run gets the opposite values."""

    def remains(true):
        return [[x for x in c if -x not in true] for c in clauses if not true.intersection(c)]

    @cache
    def chance(true, run):
        rest = remains(true)
        if [] in rest:
            opposite = {-x for x in run[reversed_part]}
            return chance(true.difference(run) | opposite, ()) if opposite else 0
        if not rest:
            return 1
        if units := [c[0] for c in rest if len(c) == 1]:
            return fmean(chance(true | {x}, run and (*run, x)) for x in units)
        free = [x for v in range(1, n + 1) if not true & {v, -v} for x in (v, -v)]
        choices = [x for c in rest if len(c) == 2 for x in c] or free
        return fmean(chance(true | {x}, (x,)) for x in choices)

    return chance(frozenset(), ())


def _first_phase(clauses):
    z = set()

    def is_safe(v):
        return not any([x for x in c if (x > 0) != (abs(x) in z)] == [v] for c in clauses if v in c)

    for clause in clauses:
        if all(x < 0 and -x not in z for x in clause):
            h = math.ceil(len(clause) / 2)
            z.add(next((-x for x in clause[: h - 1] if is_safe(-x)), -clause[h - 1]))
    return z


def _second_phase(clauses, z):
    y, safe_choices = set(), 0

    def is_safe(v):
        def is_no_help(x):
            return x in z | y if x > 0 else -x not in z

        is_needed = any(v in c and all(is_no_help(x) for x in c if x != v) for c in clauses)
        return v not in z | y and not is_needed

    while True:
        endangered = [
            c for c in clauses if not any((x > 0) != (abs(x) in z) and abs(x) not in y for x in c)
        ]
        lacking = (c for c in endangered if sum(abs(x) in y for x in c) < min(3, len(c)))
        if not (variables := list(map(abs, next(lacking, [])))):
            return y, endangered, safe_choices
        safe = list(filter(is_safe, variables[math.ceil(len(variables) / 2) : -5]))
        safe_choices += len(safe) >= 3
        y.update(safe[:3] if len(safe) >= 3 else [v for v in variables[-5:] if v not in y][:3])


def _can_match(clauses, y):
    owners = {}

    def place(number, seen):
        for v in map(abs, clauses[number]):
            if v in y and v not in seen:
                seen.add(v)
                if v not in owners or place(owners[v], seen):
                    owners[v] = number
                    return True
        return False

    return all(place(number, set()) for number in range(len(clauses)))


def fix(clauses):
    """Whether it succeeds; Z and Y; and how often the second phase chose safe variables."""
    z = _first_phase(clauses)
    y, endangered, safe_choices = _second_phase(clauses, z)
    return _can_match(endangered, y), z, y, safe_choices
