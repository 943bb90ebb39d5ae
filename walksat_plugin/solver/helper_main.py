"""The program of a helper process: one PySAT solver at a time, driven by pickled requests.

It is run as a script and imports nothing of the package, so that it starts quickly. Descriptor 0
is the channel. Descriptor 1 is a pipe that closes when the parent ends.
"""

from __future__ import annotations

import fcntl
import os
import pickle
import select
import signal
import sys
import threading
import time
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from itertools import pairwise
from typing import Any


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
        add_clause, flat, base = self._solver.solver.add_clause, array("i", literals), starts[0]
        for start, end in pairwise(starts):
            add_clause(flat[start - base : end - base].tolist())
        if phases:
            _supports(self._solver.set_phases, phases)

    def _search(self, assumptions: list[int], conflicts: int) -> Any:
        solver = self._solver
        if type(solver.solver).__name__ == "CryptoMinisat":
            if (highest := max(map(abs, assumptions), default=0)) > solver.nof_vars():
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

    def solve(self, assumptions: list[int], conflicts: int) -> tuple[Any, ...]:
        """The status, the model or core, and the counters."""
        solver, status = self._solver, self._search(assumptions, conflicts)
        literals = None
        if status:
            literals = solver.get_model()
        elif status is False and assumptions:
            literals = solver.get_core()
        counters = solver.accum_stats() if _supports(solver.accum_stats) else {}
        return status, array("i", literals or ()), counters

    def pass_interrupts_on(self) -> None:
        while signal.sigwait([signal.SIGUSR1]):
            with self._changing:
                if self._is_interruptible:
                    self._solver.interrupt()


def _end_with_parent() -> None:
    """A search may hold the GIL for hours, so the kernel has to do it: SIGIO ends a process."""
    lifeline = os.dup(1)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([lifeline], [], [], 0)[0]:
        sys.exit()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main() -> None:
    _end_with_parent()
    server, seconds = Server(), 0.0
    threading.Thread(target=server.pass_interrupts_on, daemon=True).start()
    with open(0, "rb") as requests, open(0, "wb", closefd=False) as replies:
        sys.path[:] = pickle.load(requests)
        with suppress(Exception):  # `open` will report it
            import_module("pysat.solvers")
        while requests.peek(1):
            calls = pickle.load(requests)
            try:
                outcome = [getattr(server, name)(*arguments) for name, *arguments in calls][-1]
            except Exception as error:
                outcome = f"{type(error).__name__}: {error}"
            if calls[-1][0] == "solve":
                before, seconds = seconds, time.process_time()
                pickle.dump((outcome, seconds - before), replies)
                replies.flush()


if __name__ == "__main__":
    try:
        main()
    except (EOFError, ConnectionError, pickle.UnpicklingError):  # the parent has gone
        sys.exit()
