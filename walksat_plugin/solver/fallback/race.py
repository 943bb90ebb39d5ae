"""One call of a solver that has a fallback: a race of the two, or one after the other."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter

from walksat_plugin.errors import HelperFailed
from walksat_plugin.solver.fallback import Fallback, Query
from walksat_plugin.solver.fallback.pacing import Pacing

# In seconds: how long a fallback may take to end its search, and so keep what it has learnt.
_LEAST_PATIENCE = 0.01
_PATIENCE = 0.15
# A fallback without a helper process cannot search beside the walk, which then gets this many
# times its head start.
_TURN_IN_PROCESS = 30

# Walks until the function that it is given returns True, and says whether it found the answer.
Walking = Callable[[Callable[[], bool] | None], bool]


class FallbackRace:
    """Call `side_by_side` or `in_turn`, once.

    They return the fallback's answer, or None if the walk has answered or nobody has.
    """

    def __init__(self, fallback: Fallback, query: Query) -> None:
        self._fallback = fallback
        self._query = query
        self._stop = query.stop
        self._deadline = query.deadline
        self._began = perf_counter()
        self._head_start = 0.0
        self._fallback_began: float | None = None

    def _wait(self, until: float) -> bool:
        try:
            return self._fallback.wait(self._stop, until)
        except HelperFailed:
            if not self._stop:  # else the signal that stops this solve has ended the helper too
                raise
            return False

    def _begin_fallback(self) -> None:
        self._fallback_began = perf_counter()
        self._fallback.begin(self._query)

    def start_or_poll(self) -> bool:
        """The walk calls this often. It starts the fallback once the walk has had its head start.

        Returns whether the walk should end, because the fallback has answered or needs its turn.
        """
        elapsed = perf_counter() - self._began
        if self._fallback_began is None:
            if elapsed < self._head_start:
                return False
            self._begin_fallback()
        if self._fallback.is_in_process:
            return elapsed > _TURN_IN_PROCESS * abs(self._head_start)
        return self._wait(0)

    def _answer(self) -> bool | None:
        fallback = self._fallback
        has_begun = self._fallback_began is not None
        while has_begun or self._query.may_go_on():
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
        has_walk_won = walk(None)
        if has_walk_won:
            return None
        return self._answer()

    def _let_fallback_go_first(self, pacing: Pacing) -> bool:
        """Returns whether it has answered before the walk is to join."""
        self._begin_fallback()
        if not self._fallback.is_in_process:
            # The walk keeps half of a time limit, since it may be the only one that can answer.
            seconds = min(-self._head_start, (self._deadline - self._began) / 2)
            return self._wait(self._began + seconds)
        if pacing.is_on_trial:  # a search in this process might never give the walk its turn
            return False
        return self._wait(self._deadline)

    def side_by_side(self, walk: Walking, pacing: Pacing) -> bool | None:
        fallback = self._fallback
        walked = 0.0
        self._head_start = pacing.head_start(self._query.clauses.size)
        is_over = False
        is_fallback_first = self._head_start < 0
        if is_fallback_first and self._query.may_go_on():
            is_over = self._let_fallback_go_first(pacing)
        if not is_over:
            began = perf_counter()
            has_walk_won = walk(self.start_or_poll)
            walked = perf_counter() - began
            if has_walk_won:
                searched = perf_counter() - self._fallback_began if self._fallback_began else 0
                invested = fallback.invested_seconds
                pacing.note_walk_won(walked, searched, invested)
                fallback.cancel(_LEAST_PATIENCE + min(invested, _PATIENCE + searched))
                return None
        answer = self._answer()
        if answer is not None:
            pacing.note_fallback_won(walked, fallback.last_seconds)
        return answer
