"""One call of a solver that has a fallback: a race of the two, or one after the other."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter

from walksat_plugin._native.status import StopFlag
from walksat_plugin.errors import HelperFailed
from walksat_plugin.solver.fallback import Fallback, Query
from walksat_plugin.solver.fallback.pacing import Pacing

# In seconds: how long a fallback may take to end its search, and so keep what it has learnt.
_LEAST_PATIENCE, _PATIENCE = 0.01, 0.15
_TURN_IN_PROCESS = 30  # head starts, for a walk that the fallback cannot search beside

# Walks until the function that it is given returns True, and says whether it found the answer.
Walking = Callable[[Callable[[], bool] | None], bool]


class FallbackRace:
    """Both ways return the fallback's answer, or None if it is the walk's or there is none."""

    def __init__(self, fallback: Fallback, query: Query, stop: StopFlag, deadline: float) -> None:
        self._fallback, self._query, self._stop, self._deadline = fallback, query, stop, deadline
        self._began = perf_counter()
        self._head_start = 0.0
        self._searches_since: float | None = None

    def _may_go_on(self) -> bool:
        return not self._stop and perf_counter() < self._deadline

    def _wait(self, until: float) -> bool:
        try:
            return self._fallback.wait(self._stop, until)
        except HelperFailed:
            if not self._stop:  # else the signal that stops this solve has ended the helper too
                raise
            return False

    def _begin_fallback(self) -> None:
        self._searches_since = perf_counter()
        self._fallback.begin(self._query)

    def start_or_poll(self) -> bool:
        """It also starts the fallback, once the walk has had its head start."""
        elapsed = perf_counter() - self._began
        if self._searches_since is None:
            if elapsed < self._head_start:
                return False
            self._begin_fallback()
        if self._fallback.is_in_process:
            return elapsed > _TURN_IN_PROCESS * self._head_start
        return self._wait(0)

    def _answer(self) -> bool | None:
        fallback, has_begun = self._fallback, self._searches_since is not None
        while has_begun or self._may_go_on():
            if not has_begun:
                fallback.begin(self._query)
            if not self._wait(self._deadline):
                fallback.cancel(_PATIENCE if self._stop else _LEAST_PATIENCE)
                break
            if fallback.status is not None or self._query.conflicts:
                return fallback.status
            has_begun = False  # an interrupt that was meant for an earlier search has come late
        return None

    def in_turn(self, walk: Walking) -> bool | None:
        return None if walk(None) else self._answer()

    def side_by_side(self, walk: Walking, pacing: Pacing) -> bool | None:
        fallback, walked = self._fallback, 0.0
        self._head_start = pacing.head_start(self._query.clauses.size)
        is_over = False
        if self._head_start < 0 and self._may_go_on():
            self._begin_fallback()
            joins_at = self._deadline if fallback.is_in_process else self._began - self._head_start
            is_over = self._wait(min(self._deadline, joins_at))
        if not is_over:
            began, has_won = perf_counter(), walk(self.start_or_poll)
            walked = perf_counter() - began
            if has_won:
                searched = perf_counter() - self._searches_since if self._searches_since else 0
                pacing.note_walk_won(walked, searched, invested := fallback.invested_seconds)
                fallback.cancel(_LEAST_PATIENCE + min(invested, _PATIENCE + searched))
                return None
        if (answer := self._answer()) is not None:
            pacing.note_fallback_won(walked, fallback.last_seconds)
        return answer
