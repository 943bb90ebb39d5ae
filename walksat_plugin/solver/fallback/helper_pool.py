"""The helpers of this process. Solver objects take turns with them, which bounds their number.

A signal's handler may raise an exception between any two steps, and leave a request half sent or a
reply half read. So a helper is used only while it is borrowed, and is put back only after a whole
exchange. One that was not put back is in doubt, and all that can be done with it is to end it.

There is no lock, which such an exception could leave held. Borrowing is one atomic step.
"""

from __future__ import annotations

import atexit
import os
import sys
from contextlib import suppress

from walksat_plugin.errors import NoHelper
from walksat_plugin.solver.fallback.helper import Helper

_MOST_HELPERS = 8  # unless more threads than that search at once
# Starting Python takes longer than most searches, and tools make solvers by the hundred. Helpers
# that have worked for long may hold much memory, and are not kept.
_MOST_SPARES = 3
_SPARE_SECONDS = 1.0


class _Pool:
    def __init__(self) -> None:
        # Whose solver each helper holds, or None for a spare. The one used longest ago is first.
        self._owners: dict[Helper, object] = {}
        self._borrowers: dict[Helper, object] = {}  # who is using each helper right now
        self._has_exit_hook = False
        self.can_start = True

    def _owned_by(self, owner: object) -> list[Helper]:
        return [helper for helper, its_owner in self._owners.copy().items() if its_owner is owner]

    def _start(self, borrower: object) -> Helper:
        if not self.can_start:
            raise NoHelper
        # The workers of multiprocessing end without running `atexit`.
        if not self._has_exit_hook and (util := sys.modules.get("multiprocessing.util")):
            util.Finalize(None, self.end_all, exitpriority=0)
            self._has_exit_hook = True
        helper = Helper()
        self._borrowers[helper] = borrower
        self._owners[helper] = None
        helper.start()
        return helper

    def _try_to_borrow(self, helper: Helper, borrower: object) -> bool:
        if self._borrowers.setdefault(helper, borrower) is not borrower:
            return False
        if helper.is_ready():
            return True
        self._drop(helper)
        return False

    def _borrow_any(self, borrower: object, last: Helper | None) -> Helper:
        if last and self._owners.get(last) is borrower and self._try_to_borrow(last, borrower):
            return last
        for spare in self._owned_by(None):
            if self._try_to_borrow(spare, borrower):
                return spare
        for helper in list(self._owners):
            if len(self._owners) >= _MOST_HELPERS and self._try_to_borrow(helper, borrower):
                return helper
        return self._start(borrower)

    def borrow(self, owner: object, last: Helper | None) -> tuple[Helper, bool]:
        """A helper, and whether it still holds the solver that the owner left in the last one."""
        helper = self._borrow_any(owner, last)
        earlier_owner = self._owners.pop(helper, None)  # so that it moves to the end of the order
        is_kept = earlier_owner is owner and helper is last
        self._owners[helper] = owner
        return helper, is_kept

    def put_back(self, helper: Helper) -> None:
        """Lets others borrow it. Call this only when no reply is still to come."""
        self._borrowers.pop(helper, None)

    def end_borrowed(self, borrower: object) -> float:
        """Ends the helpers that it has not put back. Returns their unreported CPU seconds."""
        seconds = 0.0
        for helper, its_borrower in self._borrowers.copy().items():
            if its_borrower is borrower:
                self._drop(helper)
                seconds += max(0, helper.unreported_seconds)
        return seconds

    def warm_up(self) -> None:
        """Starts a helper now, so that it is ready by the time that it is needed."""
        if self._owned_by(None) or len(self._owners) >= _MOST_HELPERS:
            return
        borrower = object()
        try:
            with suppress(NoHelper):
                self.put_back(self._start(borrower))
        finally:
            self.end_borrowed(borrower)

    def release(self, owner: object, seconds: list[float]) -> None:
        """Ends a departed owner's helpers, or keeps them as spares. They worked `seconds[0]`."""
        self.end_borrowed(owner)
        try:
            for helper in self._owned_by(owner):
                is_wanted = len(self._owned_by(None)) < _MOST_SPARES and seconds[0] < _SPARE_SECONDS
                if self._try_to_borrow(helper, owner) and is_wanted:
                    helper.send([("close",)])
                    self._owners[helper] = None
                    self.put_back(helper)
        finally:
            self.end_borrowed(owner)  # which ends a helper that is not wanted as a spare

    def _drop(self, helper: Helper) -> None:
        helper.end()
        self._owners.pop(helper, None)
        self._borrowers.pop(helper, None)

    def end_all(self) -> None:
        for helper in self._owners | self._borrowers:
            self._drop(helper)

    def leave_to_the_parent(self) -> None:
        """After a fork, the child must neither use nor end the parent's helpers."""
        for helper in self._owners | self._borrowers:
            helper.forget()
        _Pool.__init__(self)


POOL = _Pool()
atexit.register(POOL.end_all)
os.register_at_fork(after_in_child=POOL.leave_to_the_parent)
