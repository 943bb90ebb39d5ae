"""Fails each allocation of each scenario in turn. Runs on a core built with failing_memory.c."""

import ctypes
import gc
import io
import itertools

from engines import ENGINES, forced

from walksat_plugin import Formula, Walksat, random_kcnf, read_dimacs, sample_runs, write_dimacs
from walksat_plugin._native import _core
from walksat_plugin.bench.rivals import run_rival

core = ctypes.CDLL(_core.__file__)
live_blocks = ctypes.c_long.in_dll(core, "live_blocks")
allocations_left = ctypes.c_long.in_dll(core, "allocations_left")

SMALL = Formula([*random_kcnf(3, 60, 2), [61], [-61, 62, 62], [5, 6, 7, 8]])
LARGE = Formula([*random_kcnf(3, 200_000, 0.5), [1, 2]])
write_dimacs(LARGE, "large.cnf")
write_dimacs(SMALL, text := io.BytesIO())
SMALL_TEXT = text.getvalue()


def exhaust(name, action, prepare=lambda: None):
    """Each failure must be a MemoryError, after which the same object gives the right result."""
    expected = action(prepare())
    for number in itertools.count():
        gc.collect()
        before, subject = live_blocks.value, prepare()
        allocations_left.value = number
        try:
            result = action(subject)
        except MemoryError:
            assert allocations_left.value < 0
            result = action(subject)
        else:
            if allocations_left.value >= 0:
                break
            assert "threads" in name, f"{name}: failure {number} went unnoticed"
        assert result == expected, (name, number)
        del subject, result
        gc.collect()
        assert live_blocks.value == before, f"{name}: failure {number} leaks"
    allocations_left.value = -1
    assert number > 0, name
    print(name, number)


def solves(solver):
    is_solved = solver.solve([9, -70])
    return is_solved, SMALL.first_unsatisfied(solver.get_model())


def grows(solver):
    solver.append_formula([list(range(1, 500)), [1, 2]])
    return solver.nof_clauses()


def adds(solver):
    solver.add_clause(range(1, 500))
    return solver.nof_clauses()


gc.freeze()
exhaust("lists", lambda _: list(Formula([[1, 2], [3]] * 99)))
exhaust("generator", lambda _: list(random_kcnf(40, 50, m=9, model="planted")))
exhaust("stream", lambda _: list(read_dimacs(io.BytesIO(SMALL_TEXT))))
exhaust("file", lambda _: read_dimacs("large.cnf").literals.tobytes())
exhaust("append", grows, lambda: Walksat(SMALL))
exhaust("add", adds, lambda: Walksat(SMALL))
exhaust("propagate", lambda solver: solver.propagate([3, 4]), lambda: Walksat(SMALL))
exhaust("index", lambda solver: solver.solve(), lambda: Walksat(LARGE))
exhaust("rival", lambda _: run_rival("shortest-clause", SMALL, 0, 9))
exhaust("fix", lambda _: bool(run_rival("fix", SMALL, 0, 1)))
exhaust("sample", lambda _: sample_runs(SMALL, 5, rule="skc").flips.tolist())
exhaust("sample on threads", lambda _: sample_runs(SMALL, 5, threads=3).flips.tolist())
exhaust("kernels", lambda _: sample_runs(random_kcnf(3, 20, 3), 300, rule="skc").flips.tolist())
exhaust("solve on threads", solves, lambda: Walksat(SMALL, threads=3))
exhaust(
    "warm start",
    lambda solver: [solver.solve([x, -x - 1]) for x in range(1, 30, 7)],
    lambda: Walksat(SMALL, warm_start=True),
)
DENSE = random_kcnf(3, 2100, 4.1)
exhaust(
    "survey",
    lambda solver: solver.solve_limited([5]),
    lambda: Walksat(DENSE, rule="survey", init=[1], max_flips=7e4),
)
exhaust("small survey", lambda _: sample_runs(SMALL, 2, rule="survey").flips.tolist())
for rule in ("adaptnovelty+", "saps", "tassat", "auto"):
    exhaust(rule, solves, lambda rule=rule: Walksat(SMALL, rule=rule, simplify=rule != "tassat"))
exhaust("propagated start", solves, lambda: Walksat(SMALL, init="propagate"))
exhaust("levels", solves, lambda: Walksat(SMALL, rule="levels", make_rate=1))
NO_MODEL = Formula([*random_kcnf(3, 20, 9), [1, 2]])
exhaust(
    "schedule",
    lambda solver: solver.solve_limited(),
    lambda: Walksat(NO_MODEL, rule="auto", max_flips=3e4),
)
PLANTED = random_kcnf(3, 60, 9)
exhaust(
    "beliefs and mirroring",
    lambda solver: solver.solve_limited(),
    lambda: Walksat(PLANTED, rule="auto", max_flips=3e4),
)
exhaust("power law", lambda _: list(random_kcnf(3, 50, m=9, model="power-law")))
exhaust("regular", lambda _: list(random_kcnf(3, 50, model="3r3x")))
for engine in ENGINES[1:]:
    rule = "paper" if engine == "watch" else "probsat"
    with forced("watch-brief" if engine == "watch" else engine):
        exhaust(engine, solves, lambda rule=rule: Walksat(SMALL, rule=rule))
