"""The program of a helper process: one PySAT solver at a time, driven by pickled requests.

It is run as a script and imports nothing of the package, so that it starts quickly. Requests come
on descriptor 0, and replies go to 3, each with the number of the request that it answers.
Descriptor 4 is a pipe that closes when the parent ends.
"""

from __future__ import annotations

import ctypes
import fcntl
import math
import os
import pickle
import resource
import select
import signal
import struct
import sys
import threading
import time
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from itertools import pairwise
from typing import Any

_REQUESTS, _REPLIES, _LIFELINE = 0, 3, 4
_CONFLICTS_PER_PIECE = 2000


def _supports(method: Callable[..., object], *arguments: object) -> bool:
    try:
        method(*arguments)
    except NotImplementedError:
        return False
    return True


class Server:
    def __init__(self) -> None:
        self._solver: Any = None
        self._is_interruptible = False
        self._changing = threading.Lock()
        # A time limit, which may be infinite, makes it search in pieces. None is one whole search.
        self.seconds: float | None = None

    def open(self, name: str) -> None:
        from pysat.solvers import Solver

        self.close()
        with self._changing:
            self._solver = Solver(name=name)
            self._is_interruptible = _supports(self._solver.clear_interrupt)

    def close(self) -> None:
        with self._changing:
            self._solver, self._is_interruptible = None, False

    def load(self, literals: bytes, starts: Sequence[int], phases: list[int]) -> None:
        add_clause = self._solver.solver.add_clause
        flat = array("i", literals)
        base = starts[0]
        for start, end in pairwise(starts):
            add_clause(flat[start - base : end - base].tolist())
        if phases:
            _supports(self._solver.set_phases, phases)

    def _is_kissat(self) -> bool:
        return type(self._solver.solver).__name__.startswith("Kissat")

    def _search(self, assumptions: list[int], conflicts: int) -> Any:
        solver = self._solver
        if self._is_kissat():  # it takes no assumptions, and is never asked twice
            solver.append_formula([[literal] for literal in assumptions])
            assumptions = []
        if type(solver.solver).__name__ == "CryptoMinisat":
            highest = max(map(abs, assumptions), default=0)
            if highest > solver.nof_vars():
                solver.add_clause([highest, -highest])  # it refuses variables that it has not seen
            if conflicts:  # PySAT's solve_limited passes it arguments that it refuses
                own = solver.solver
                own.status, own.model = own.cryptosat.solve(assumptions, confl_limit=conflicts)
                return own.status
        if self._is_interruptible:  # never solve(): after an interrupt, MiniSat's answers False
            solver.clear_interrupt()
            solver.conf_budget(conflicts or -1)
            return solver.solve_limited(assumptions, True)
        if not conflicts or not _supports(solver.conf_budget, conflicts):
            return solver.solve(assumptions)
        return solver.solve_limited(assumptions)

    def _search_in_pieces(self, assumptions: list[int], conflicts: int, seconds: float) -> Any:
        """Ctrl-C is raised between pieces. They run in another thread, because in the main one
        PySAT answers Ctrl-C by jumping out of the solver, even from within malloc."""
        from concurrent.futures import ThreadPoolExecutor

        # PySAT never jumps out of a solver that it can interrupt.
        if self._is_interruptible and seconds == math.inf:
            return self._search(assumptions, conflicts)
        is_main = threading.current_thread() is threading.main_thread()
        deadline = time.perf_counter() + seconds
        left = conflicts or sys.maxsize
        with ThreadPoolExecutor(1) as thread:
            while True:
                piece = min(left, _CONFLICTS_PER_PIECE)
                search = partial(self._search, assumptions, piece)
                status = thread.submit(search).result() if is_main else search()
                left -= piece
                if status is not None or not left or time.perf_counter() >= deadline:
                    return status

    def solve(self, assumptions: list[int], conflicts: int) -> tuple[Any, ...]:
        """The status, the model or core, the counters, and the search's seconds."""
        solver = self._solver
        began = time.perf_counter()
        literals = None
        if self.seconds is None:
            status = self._search(assumptions, conflicts)
        else:
            status = self._search_in_pieces(assumptions, conflicts, self.seconds)
        if status:
            literals = solver.get_model()
        elif status is False and assumptions:
            literals = assumptions if self._is_kissat() else solver.get_core()
        counters = solver.accum_stats() if _supports(solver.accum_stats) else {}
        literals = literals or ()
        packed = struct.pack(f"{len(literals)}i", *literals)  # `array` alone is far slower at this
        return status, array("i", packed), counters, time.perf_counter() - began

    def serve(self, calls: list[tuple[Any, ...]]) -> Any:
        """Returns the last call's result."""
        result = None
        for name, *arguments in calls:
            result = getattr(self, name)(*arguments)
        return result

    def pass_interrupts_on(self) -> None:
        while signal.sigwait([signal.SIGUSR1]):
            with self._changing:
                if self._is_interruptible:
                    self._solver.interrupt()


def _end_with_parent() -> None:
    """Makes this process end when the lifeline closes.

    A search may hold the GIL for hours, so no Python code can watch for that. The pipe's closing
    raises SIGIO, which macOS would ignore, so C's `_exit` is made its handler.
    """
    libc = ctypes.CDLL(None)
    libc.signal(signal.SIGIO, libc._exit)
    fcntl.fcntl(_LIFELINE, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(_LIFELINE, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([_LIFELINE], [], [], 0)[0]:
        sys.exit()


def _detach_from_parent() -> None:
    """Closes the parent's files and sockets, and prevents a core dump at a CPU limit."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.closerange(_LIFELINE + 1, min(os.sysconf("SC_OPEN_MAX"), 4096))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main() -> None:
    _end_with_parent()
    _detach_from_parent()
    server = Server()
    threading.Thread(target=server.pass_interrupts_on, daemon=True).start()
    with open(_REQUESTS, "rb") as requests, open(_REPLIES, "wb") as replies:
        sys.path[:] = pickle.load(requests)
        try:
            import_module("pysat.solvers")
        except Exception:  # the parent can import it, and will search by itself
            os._exit(1)
        os.write(_REPLIES, b"!")
        while requests.peek(1):
            number, calls = pickle.load(requests)
            try:
                outcome = server.serve(calls)
            except Exception as error:
                outcome = f"{type(error).__name__}: {error}"
            if calls[-1][0] == "solve":
                message = pickle.dumps((number, outcome, time.process_time()))
                replies.write(len(message).to_bytes(8, "little") + message)
                replies.flush()


if __name__ == "__main__":
    try:
        main()
    except (EOFError, ConnectionError, pickle.UnpicklingError):  # the parent has gone
        sys.exit()
