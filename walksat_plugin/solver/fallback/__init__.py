"""The complete PySAT solver that searches beside a walk, or after it."""

from __future__ import annotations

import signal
import struct
import weakref
from array import array
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

from walksat_plugin._base.pysat_access import pysat_names
from walksat_plugin._native.clauses import Clauses, to_values
from walksat_plugin._native.status import StopFlag
from walksat_plugin._native.table import Watches
from walksat_plugin.assignment import Assignment
from walksat_plugin.errors import HelperFailed, NoHelper, WrongModel
from walksat_plugin.solver.fallback import twin
from walksat_plugin.solver.fallback.pacing import loading_seconds

if TYPE_CHECKING:
    from walksat_plugin.solver.fallback.helper import Call, Helper
    from walksat_plugin.solver.fallback.helper_main import Server

COUNTERS = ("restarts", "conflicts", "decisions", "propagations")

# Kissat is not incremental. PySAT lets Lingeling eliminate variables, and it aborts when a later
# call names one of them.
_SOLVES_ONCE = ("kissat", "lingeling")
_POLL_SECONDS = 0.01  # between two looks at the stop flag
_QUICK_SECONDS = 5e-4  # a search this short costs about as much as asking a helper for it
_QUICK_CALLS_FOR_A_TWIN = 50


def checked_name(name: object) -> str:
    names = pysat_names()
    if not isinstance(name, str) or name.lower() not in names:
        valid = ", ".join(sorted(set(names.values())))
        raise ValueError(f"fallback must name a PySAT solver ({valid}), not {name!r}")
    return names[name.lower()]


def expect_fallback() -> None:
    """Starts a helper process early, so that it is ready when a fallback needs it."""
    from walksat_plugin.solver.fallback.helper_pool import POOL

    POOL.warm_up()


class Query(NamedTuple):
    clauses: Clauses
    phases: Callable[[], list[int]]
    assumptions: list[int]
    conflicts: int  # 0 is no limit
    stop: StopFlag
    deadline: float  # a value of `perf_counter`

    def may_go_on(self) -> bool:
        return not self.stop and perf_counter() < self.deadline


class Fallback:
    """Searches just as its solver would alone. It is handed each clause once, when it is needed.

    After `begin`, call `wait` until it returns True, or else `cancel`. After an exception, call
    `abandon` before anything else.
    """

    def __init__(self, name: str) -> None:
        from walksat_plugin.solver.fallback.helper_pool import POOL

        self._name, self._pool = name, POOL
        self.is_incremental = not name.startswith(_SOLVES_ONCE)
        self._owner = object()
        self._helper: Helper | None = None
        self._server: Server | None = None  # in this process, where there is no helper
        self._twin: twin.Twin | None = None
        self._quick_calls = 0  # so far, but each slow call halves this count
        self._watches = Watches()  # for checking its models
        self._query: Query | None = None  # the one that is being searched
        self._loaded = 0  # the number of clauses that the present solver has been given
        self._phases: list[int] = []
        self._counts: Counter[str] = Counter()  # of the present solver
        self._total_counts: Counter[str] = Counter()  # with those of solvers that it has replaced
        self._invested = [0.0]  # CPU seconds in the present solver; a list, for the finaliser
        self.seconds = 0.0  # of CPU time, in other processes
        self.last_seconds = 0.0  # of its last search, without loading
        self.status: bool | None = None
        self.literals = array("i")  # the last model or core
        self._release = weakref.finalize(self, POOL.release, self._owner, self._invested)
        self._release.atexit = False

    def close(self) -> None:
        """Gives up its helper now.

        The garbage collector would do that too, but would drop a signal handler's exception.
        """
        self._release()
        self._twin = None

    def statistics(self) -> dict[str, int]:
        counts = self._total_counts + Counter(self._twin.statistics() if self._twin else {})
        return {name: counts[name] for name in COUNTERS}

    def _count_call(self, is_quick: bool) -> None:
        if is_quick:
            self._quick_calls = min(self._quick_calls + 1, 4 * _QUICK_CALLS_FOR_A_TWIN)
        else:
            self._quick_calls //= 2

    @property
    def is_quick(self) -> bool:
        """Whether its calls have been so short that `search_at_once` is worth trying."""
        return self._quick_calls >= _QUICK_CALLS_FOR_A_TWIN and self._name in twin.NAMES

    def search_at_once(self, query: Query) -> bool | None:
        """In place of `begin`: a short search by its twin. None if that was not enough."""
        own, self._twin = self._twin, None  # put back below, if nothing is raised
        own = own or twin.Twin(self._name)
        self.status = None
        if own.catch_up(query.clauses):
            self._search_with(own, query)
        self._twin = own
        return self.status

    def _search_with(self, own: twin.Twin, query: Query) -> None:
        # The helper lacks clauses by now, so asking it may cost as much as loading them all.
        end = perf_counter() + loading_seconds(query.clauses.size)
        while query.may_go_on():
            self.status, literals = own.solve(query.assumptions, query.phases())
            if self.status is not None:
                # For a long list, this takes a quarter of the time of `array("i", literals)`.
                self.literals = array("i", struct.pack(f"{len(literals)}i", *literals))
                self._count_call(is_quick=True)
                return
            if perf_counter() > end:
                self._count_call(is_quick=False)
                return

    def _calls(self, query: Query, is_kept: bool) -> list[Call]:
        """The calls that bring a `Server`'s solver up to date with the query, and make it search.

        `is_kept` says that the server still holds the solver that the last calls left in it.
        """
        calls: list[Call] = []
        if not is_kept or not self.is_incremental:
            self._loaded = 0
            self._phases = []
            self._counts = Counter()
            self._invested[0] = 0
            calls.append(("open", self._name))
        clauses, phases = query.clauses, query.phases()
        has_new_phases = phases is not self._phases and phases != self._phases
        if self._loaded < len(clauses) or has_new_phases:
            starts: Any = clauses.starts()[self._loaded :]
            literals = clauses.literals()[starts[0] :].tobytes()
            if isinstance(starts, memoryview):
                starts = array("I", starts.tobytes())
            calls.append(("load", literals, starts, phases if has_new_phases else []))
        self._loaded, self._phases = len(clauses), phases
        return [*calls, ("solve", query.assumptions, min(query.conflicts, 2**31 - 1))]

    def begin(self, query: Query) -> None:
        self._query, self.status = query, None
        if self._server is None:
            try:
                self._helper, is_kept = self._pool.borrow(self._owner, self._helper)
            except NoHelper:
                self._helper = None
            else:
                self._helper.send(self._calls(query, is_kept))

    @property
    def is_in_process(self) -> bool:
        """Whether the search has no helper, and so goes on only during `wait`."""
        return self._query is not None and self._helper is None

    def _note(self, outcome: tuple[Any, ...]) -> None:
        self.status, self.literals, counts, self.last_seconds = outcome
        self._total_counts += Counter(counts) - self._counts
        self._counts, self._query = Counter(counts), None
        self._count_call(is_quick=self.status is not None and self.last_seconds < _QUICK_SECONDS)

    def _has_ended(self) -> bool:
        if self._query is None:
            return True
        if self._helper is None or not self._helper.is_alive:
            return False
        try:
            reply = self._helper.reply()
        except NoHelper:
            self._pool.can_start, self._helper = False, None
            return False
        if reply is None:
            return False
        outcome, seconds = reply
        self.seconds += seconds
        self._invested[0] += seconds
        self._note(outcome)
        self._pool.put_back(self._helper)
        return True

    def _search_in_process(self, query: Query, deadline: float) -> None:
        import ctypes

        from walksat_plugin.solver.fallback.helper_main import Server

        server, self._server = self._server, None  # put back below, if nothing is raised
        calls = self._calls(query, is_kept=server is not None)
        server = server or Server()
        server.seconds = deadline - perf_counter() if self.is_incremental else None
        try:
            self._note(server.serve(calls))
        except Exception as error:
            if "keyboard interrupt" not in str(error):
                raise
            # Only solvers that cannot search in pieces get here. This one may be half changed,
            # so it must never be freed, not even at exit.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(server))
            # PySAT has jumped out of a handler of its own, which is still in place and blocked.
            signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
            signal.raise_signal(signal.SIGINT)
            return
        self._server = server

    def wait(self, stop: StopFlag, deadline: float) -> bool:
        """Whether the search has ended before the stop flag was raised or the deadline came.

        The deadline is a value of `perf_counter`. If it has passed, this looks once and returns.
        """
        while self._query:
            left = deadline - perf_counter()
            if stop or left <= 0:
                return self._has_ended()
            if self._helper:
                self._helper.wait(min(left, _POLL_SECONDS))
                self._has_ended()
            else:
                self._search_in_process(self._query, deadline)
        return True

    def cancel(self, patience: float) -> None:
        """Ends any search. It waits this long at most, to keep the learnt clauses."""
        deadline = perf_counter() + patience
        if helper := self._helper:
            with suppress(HelperFailed):  # its answer is no longer wanted
                while not self._has_ended() and helper.is_alive and perf_counter() < deadline:
                    helper.interrupt()
                    helper.wait(min(patience, _POLL_SECONDS / 5))
        self.abandon()

    def abandon(self) -> None:
        """Ends a helper whose reply has not been taken. It is safe in any state."""
        self._query = None
        self.seconds += self._pool.end_borrowed(self._owner)

    @property
    def invested_seconds(self) -> float:
        """What rebuilding its solver would lose, apart from the search under way."""
        return self._invested[0]

    def checked_model(self, clauses: Clauses, variables: int, assumptions: list[int]) -> Assignment:
        values = to_values(self.literals, variables).replace(b"\2", b"\1")
        for literal in assumptions:
            if values[abs(literal)] != (literal > 0):
                raise WrongModel
        self._watches.check_model(clauses, values)
        return Assignment(values, variables)
