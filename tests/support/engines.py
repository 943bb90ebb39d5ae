"""Forcing the core's engines."""

from contextlib import contextmanager
from unittest import mock

from walksat_plugin import Formula
from walksat_plugin._native import machine, search
from walksat_plugin._native._core import ffi
from walksat_plugin._native.table import Settings
from walksat_plugin.formula import clauses_of
from walksat_plugin.options import DEFAULTS
from walksat_plugin.walk import Walk

ENGINES = ("auto", "counters", "prefetch", "cached", "bits", "watch")  # as in ws_engine_kind
KERNELS = ("none", "sliced", "lookup", "interleaved", "any")  # as in ws_kernel_kind
_BITS = [f"bits-{level}" for level in machine.vector_levels()]
UNIFORM_ENGINES = ["counters", "prefetch", "watch-alone", "watch-brief", *_BITS]
BREAK_ENGINES = ["counters", "prefetch", "cached", *_BITS]
LEVEL_ENGINES = ["counters", "prefetch", *_BITS]

RULES_AND_ENGINES = [
    *(("paper", engine) for engine in UNIFORM_ENGINES),
    *((rule, engine) for rule in ("skc", "probsat") for engine in BREAK_ENGINES),
]

_VECTOR_LEVELS = machine.vector_levels()[1:]
UNIFORM_KERNELS = [
    *(f"sliced-{level}" for level in machine.vector_levels()[:2]),  # AVX-512 runs the AVX2 form
    *(f"interleaved-{level}" for level in _VECTOR_LEVELS),
]
BREAK_KERNELS = [*UNIFORM_KERNELS, *(["lookup-avx2", "listed-avx2"] if _VECTOR_LEVELS else [])]
RULES_AND_KERNELS = [
    *(("paper", kernel) for kernel in UNIFORM_KERNELS),
    *((rule, kernel) for rule in ("skc", "probsat") for kernel in BREAK_KERNELS),
]


@contextmanager
def forced(engine, kernel="none"):
    """An engine may have a form, such as "bits-avx2". The kernel is for many runs."""
    name, _, form = engine.partition("-")
    watch_work = {"alone": 2**60, "brief": 40}.get(form, 0)
    overrides, completed = (
        ffi.new("uint64_t[]", [ENGINES.index(name), watch_work, KERNELS.index(kernel)]),
        Settings.completed,
    )

    def overridden(*arguments):
        settings = completed(*arguments)
        settings._kept.append(overrides)
        settings.pointer.overrides = ffi.cast("ws_overrides *", overrides)
        if form in machine.VECTOR_LEVELS:
            settings.pointer.vector_level = machine.VECTOR_LEVELS.index(form)
        return settings

    with mock.patch.object(Settings, "completed", overridden):
        yield


@contextmanager
def forced_kernel(kernel):
    """Yields the engine that it follows. "listed" is the lookup kernel with a lazy list."""
    name, _, level = kernel.partition("-")
    engine = f"bits-{level}"
    if name == "listed":
        name, engine = "lookup", f"cached-{level}"
    with forced(engine, name):
        yield engine


def planned(clauses, **options):
    formula = Formula(clauses)
    return Walk(clauses_of(formula), formula.variables, DEFAULTS.updated(options))


def started(clauses, **options):
    walk = planned(clauses, **options)
    running = search.Race(walk.clauses, walk.settings)
    assert running.begin() == search.RUNNING
    return running
