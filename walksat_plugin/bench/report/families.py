"""Naming families, and sets of them, in as few words as will do."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from walksat_plugin.bench.naming import FamilyNames, is_at_threshold, symbol, varied
from walksat_plugin.bench.records import InstanceRecord, Results, grouped
from walksat_plugin.bench.report.grid import grid_of
from walksat_plugin.bench.report.wording import count, equation, interval_in_words, listed

NOUNS = {"model": "model", "k": "clause width", "n": "size", "r": "density", "rho": "density"}
_PLURALS = {"density": "densities", "family": "families"}
_MOST_NAMED = 3


class Turn(NamedTuple):
    """Where the winner changes, among families that differ in one parameter alone."""

    parameter: str
    low: float  # up to this value one side has its wins, and from `high` on the other
    high: float
    is_won_below: bool
    lines: list[str]  # all families that differ only in the parameter from some on both sides


class Families(FamilyNames):
    def __init__(self, results: Results, compared: Collection[str]) -> None:
        super().__init__(run.instance for run in results.runs)
        self._values = {
            parameter: sorted({each[parameter] for each in self.parameters.values()})
            for parameter in ("model", "k", "n", self.density)
        }
        self._varied = varied(self.parameters)
        self.grid = grid_of(self, compared)
        # Files have no parameters, so a parameter orders the families only if all are random.
        self._axes: list[str] = []
        if len(self.parameters) == len(self.names):
            self._axes = self._varied
        self.noun = "family"
        if len(self._axes) == 1:
            self.noun = NOUNS[self._axes[0]]
        elif self._axes and self.grid:
            self.noun = "cell"

    def in_order(self, families: Collection[str]) -> list[str]:
        chosen = set(families)
        return [family for family in self.names if family in chosen]

    def counted(self, number: int) -> str:
        return count(number, self.noun, _PLURALS.get(self.noun))

    def common(self) -> str:
        """What all the random formulas share, such as "3-CNF, n = 50,000"."""
        if not self.parameters:
            return ""
        fixed = {p: values[0] for p, values in self._values.items() if p not in self._varied}
        model = fixed.get("model", "paper")
        kind = f"{fixed.get('k', 'k')}-CNF"
        if model != "paper":
            kind += f" ({model})"
        equations = (equation(p, fixed[p]) for p in ("n", self.density) if p in fixed)
        return ", ".join([kind, *equations])

    def at_one_density(self, of: InstanceRecord) -> str:
        """What a random family shares with those that differ only in size."""
        value = self.parameters[of.family][self.density]
        density = "at the threshold"
        if not is_at_threshold(of):
            density = f"{symbol(self.density)} = {value:g}"
        return f"k = {of.k}, {density}, {of.model} model"

    def _range(self, families: Collection[str]) -> tuple[str, int, int] | None:
        """The only parameter that picks out just these, and the places of its first and last value.

        If parameters vary together, naming one of them would make it look like the cause.
        """
        found = []
        for parameter in self._axes:
            values = self._values[parameter]
            place = {f: values.index(each[parameter]) for f, each in self.parameters.items()}
            first = min(place[family] for family in families)
            last = max(place[family] for family in families)
            inside = sum(first <= each <= last for each in place.values())
            if inside == len(families):
                found.append((parameter, first, last))
        if len(found) != 1 or found[0][0] == "model":
            return None
        return found[0]

    def place(self, families: Collection[str]) -> str:
        """Where these families lie, such as " up to r = 2.5". It is empty for none or all."""
        if len(families) in (0, len(self.names)):
            return ""
        if self.grid and self.grid.cells.keys() >= set(families):
            return self.grid.place(families) or " on the whole grid"
        found = self._range(families)
        if found:
            parameter, first, last = found
            values = self._values[parameter]
            return interval_in_words(parameter, values[first], values[last], values)
        if len(families) > _MOST_NAMED:
            if self.parameters and set(families) == self.names.keys() - self.parameters.keys():
                return " on the files"
            return f" on {len(families):,} of the {self.counted(len(self.names))}"
        return f" on {listed([self.names[family] for family in self.in_order(families)])}"

    def _turn_along(
        self, parameter: str, won: Collection[str], lost: Collection[str]
    ) -> Turn | None:
        def others(family: str) -> tuple[Any, ...]:
            return tuple(v for name, v in self.parameters[family].items() if name != parameter)

        turns = []
        for line in grouped(self.parameters, others).values():
            wins = [self.parameters[family][parameter] for family in line if family in won]
            losses = [self.parameters[family][parameter] for family in line if family in lost]
            if not wins or not losses:
                continue
            below, above = sorted((wins, losses), key=min)
            if max(below) > min(above):  # the winner changes more than once
                return None
            turns.append(Turn(parameter, max(below), min(above), below is wins, line))
        if len({turn.is_won_below for turn in turns}) != 1:
            return None
        return turns[0]._replace(
            low=min(turn.low for turn in turns),
            high=max(turn.high for turn in turns),
            lines=[family for turn in turns for family in turn.lines],
        )

    def turn(self, won: Collection[str], lost: Collection[str]) -> Turn | None:
        """Where wins turn into losses, if some on each side differ in just one number."""
        numbers = [parameter for parameter in self._varied if parameter != "model"]
        turns = (self._turn_along(parameter, won, lost) for parameter in numbers)
        return max(filter(None, turns), key=lambda turn: len(turn.lines), default=None)
