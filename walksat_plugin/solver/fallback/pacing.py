"""Who goes first, the walk or the fallback, as learnt from the earlier calls on one solver."""

# A walk's head start is about a tenth of what the fallback needs to take the formula in.
_LEAST_HEAD_START = 0.003
_HEAD_START_PER_LITERAL = 5e-8
_CALL_SECONDS = 1e-4  # what a request to a helper process costs
_RESTART_SECONDS = 0.1  # what starting a new helper process costs


class Pacing:
    """It keeps an account of the seconds that walking has saved, less those that it has wasted.

    In credit, the walk goes first. In debt, it joins a call only once the fallback has searched for
    as long as that debt. So on calls that only the fallback can answer, all the walks together
    take about as long as the longest call.
    """

    def __init__(self) -> None:
        self._credit = 0.0
        self._walk_seconds = 0.0  # of the last walk that won
        self._fallback_seconds: float | None = None  # for the last call that it was given

    def head_start(self, literals: int) -> float:
        """The seconds for which the walk goes alone. If negative, the fallback goes alone."""
        if self._credit < 0:
            return self._credit
        return max(_LEAST_HEAD_START + _HEAD_START_PER_LITERAL * literals, 2 * self._walk_seconds)

    def note_walk_won(self, walked: float, searched: float, invested: float) -> None:
        """In seconds: the fallback has `searched` in this call, and `invested` in earlier ones."""
        self._walk_seconds = walked
        if searched:  # it would have needed longer still, and may have to be rebuilt
            self._fallback_seconds = max(2 * searched, 2 * walked)
            self._credit = searched + invested + _RESTART_SECONDS
        elif self._fallback_seconds is not None:
            # The credit is capped, or old gains would last for ever.
            most = max(self._credit, 10 * self._fallback_seconds)
            self._credit = min(self._credit + self._fallback_seconds - walked, most)

    def note_fallback_won(self, walked: float, searched: float) -> None:
        self._credit -= walked
        self._fallback_seconds = searched + _CALL_SECONDS
