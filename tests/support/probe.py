"""The inside of the core, through tests/native/probe.c. That is compiled when first needed."""

import ctypes
import os
import subprocess
import tempfile
import weakref
from functools import cache

from tests.support.commands import ROOT
from tests.support.engines import ENGINES
from walksat_plugin._native._core import ffi
from walksat_plugin.formula import Formula, clauses_of

_SOURCES = [
    "cnf/shape.c",
    "engines/ranking.c",
    "survey/beliefs.c",
    "survey/layout.c",
    "survey/surveys.c",
    "survey/sweep.c",
    "base/maths.c",
    "base/memory.c",
    "base/parallel.c",
]
_FLAGS = ["-std=c11", "-O1", "-ffp-contract=off", "-shared", "-fPIC", "-pthread", "-DWS_ASSERTS"]


@cache
def _library():
    sources = [ROOT / "tests/native/probe.c", *(ROOT / "csrc" / name for name in _SOURCES)]
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", *_FLAGS, f"-I{ROOT}/csrc", *sources, "-lm", "-o", f"{folder}/probe.so"]
        subprocess.run(command, check=True, env=plain)
        return ctypes.CDLL(f"{folder}/probe.so")


def _call(name, returns, *arguments):
    function = getattr(_library(), name)
    function.restype = returns
    return function(*arguments)


def _address(pointer):
    return ctypes.c_void_p(int(ffi.cast("uintptr_t", pointer)))


def is_consistent(race):
    """Whether a recount confirms all the incremental state of its walkers."""
    return _call("probe_is_consistent", ctypes.c_bool, _address(race._handle))


def engine_of(race):
    return ENGINES[_call("probe_engine", ctypes.c_int, _address(race._handle))]


def unsatisfied_list(race):
    count, handle = race.unsatisfied(), _address(race._handle)
    return [_call("probe_unsatisfied_at", ctypes.c_uint32, handle, slot) for slot in range(count)]


def has_ranked(race):
    return _call("probe_has_ranked", ctypes.c_bool, _address(race._handle))


class _Shape(ctypes.Structure):
    _fields_ = (
        ("variables", ctypes.c_uint32),
        *((name, ctypes.c_double) for name in ("mean_width", "load", "typical_row")),
        *((name, ctypes.c_bool) for name in ("looks_random", "has_leaning_signs")),
    )


def shape_of(clauses):
    flat, shape = clauses_of(Formula(clauses)), _Shape()
    assert not _call(
        "ws_measure_shape", ctypes.c_int, _address(flat.handle), None, ctypes.byref(shape)
    )
    return {name: getattr(shape, name) for name, _ in shape._fields_}


class Surveys:
    """The clauses have no tautology and no repeated literal."""

    def __init__(self, clauses, settings):
        self._clauses = clauses
        given = _address(clauses.handle), _address(settings.pointer)
        given += (ctypes.byref(ctypes.c_uint64(settings.pointer.seed)),)  # a ws_random
        self._handle = ctypes.c_void_p(_call("ws_surveys_new", ctypes.c_void_p, *given))
        weakref.finalize(self, _call, "ws_surveys_free", None, self._handle)

    def sweep(self):
        """Returns the mean change of a message."""
        return _call("ws_surveys_sweep", ctypes.c_double, self._handle)

    def strength(self):
        return _call("ws_surveys_strength", ctypes.c_double, self._handle)

    def messages(self):
        return [1 - kept for kept in _messages(self._handle, self._clauses)]


def _messages(handle, clauses):
    messages = (ctypes.c_float * (clauses.size + 1))()
    _call("probe_messages", None, handle, messages)
    return messages[:-1]


class Beliefs:
    """With one guess at the weights. The clauses have no tautology and no repeated literal."""

    def __init__(self, clauses, settings):
        self._clauses, self._settings = clauses, settings
        given = _address(clauses.handle), _address(settings.pointer)
        self._handle = ctypes.c_void_p(_call("ws_beliefs_new", ctypes.c_void_p, *given))
        weakref.finalize(self, _call, "ws_beliefs_free", None, self._handle)
        _call("ws_beliefs_guess", None, self._handle, ctypes.byref(ctypes.c_uint64(1)))

    def sweep(self):
        _call("ws_beliefs_sweep", None, self._handle)

    def weights(self):
        counts = range(self._clauses.max_width + 1)
        return [_call("probe_weight", ctypes.c_float, self._handle, true) for true in counts]

    def messages(self):
        return _messages(self._handle, self._clauses)
