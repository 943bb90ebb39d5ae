"""Who goes first, the walk or the fallback, as learnt from the earlier calls on one solver."""

_LEAST_LOADING_SECONDS = 0.03
_LOADING_SECONDS_PER_LITERAL = 5e-7
_HEAD_START_SHARE = 0.1  # of the time for loading
_CALL_SECONDS = 1e-4  # what a request to a helper process costs
_RESTART_SECONDS = 0.1  # what starting a new helper process costs
_TRIAL_CALLS = 3  # a solver's first search says little about its later ones
_TRIAL_SHARE = 1 / 4  # of the time that walks have had to themselves
_TRIAL_GROWTH = 4


def loading_seconds(literals: int) -> float:
    """About what a fallback needs to take a formula in."""
    return _LEAST_LOADING_SECONDS + _LOADING_SECONDS_PER_LITERAL * literals


class Pacing:
    """It keeps an account of the seconds that walking has saved, less those that it has wasted.

    In credit, the walk goes first. In debt, it joins a call only once the fallback has searched for
    as long as that debt. So on calls that only the fallback can answer, all the walks together
    take about as long as the longest call.

    While the walk wins every call, nobody knows whether the fallback would be quicker. So now and
    then it gets a *trial*, in which it goes first for a few calls.
    """

    def __init__(self) -> None:
        self._credit = 0.0
        self._walk_seconds = 0.0  # of the last walk that won
        self._fallback_seconds: float | None = None  # for the last call that it was given
        self._lone_seconds = 0.0  # of all walks that won before the fallback began
        self._next_trial = 0.0  # the value of `_lone_seconds` from which one is due
        self._trial_calls = 0  # that are left after the present call
        self.is_on_trial = False  # in the present call

    def head_start(self, literals: int) -> float:
        """The seconds for which the walk goes alone. If negative, the fallback goes alone.

        Ask once for each call of the solver, since this counts the calls of a trial.
        """
        least = _HEAD_START_SHARE * loading_seconds(literals)
        allowance = _TRIAL_SHARE * self._lone_seconds
        if self._lone_seconds > self._next_trial and allowance > loading_seconds(literals):
            self._next_trial = _TRIAL_GROWTH * self._lone_seconds
            self._trial_calls = _TRIAL_CALLS
        self.is_on_trial = self._trial_calls > 0
        if self.is_on_trial:
            self._trial_calls -= 1
            return min(self._credit, -allowance)
        if self._credit < 0:
            return min(self._credit, -_HEAD_START_SHARE * _LEAST_LOADING_SECONDS)
        return max(least, 2 * self._walk_seconds)

    def note_walk_won(self, walked: float, searched: float, invested: float) -> None:
        """In seconds: the fallback has `searched` in this call, and `invested` in earlier ones."""
        self._walk_seconds = walked
        self._trial_calls = 0
        if searched:  # it would have needed longer still, and may have to be rebuilt
            self._fallback_seconds = max(2 * searched, 2 * walked)
            self._credit = searched + invested + _RESTART_SECONDS
            return
        self._lone_seconds += walked
        if self._fallback_seconds is not None:
            # The credit is capped, or old gains would last for ever.
            most = max(self._credit, 10 * self._fallback_seconds)
            self._credit = min(self._credit + self._fallback_seconds - walked, most)

    def note_fallback_won(self, walked: float, searched: float) -> None:
        self._credit -= walked
        ends_a_trial = self.is_on_trial and not self._trial_calls
        if ends_a_trial and searched < self._walk_seconds:
            self._credit = min(self._credit, -_TRIAL_SHARE * self._lone_seconds)
        self._fallback_seconds = searched + _CALL_SECONDS
