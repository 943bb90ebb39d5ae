"""Naming families, and sets of them, in as few words as will do."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from walksat_plugin.bench.records import InstanceRecord, Results, shortest_names
from walksat_plugin.bench.report.wording import count, listed
from walksat_plugin.generate.models import THRESHOLD

_NOUNS = {"model": "model", "k": "clause width", "n": "size", "r": "density"}
_PLURALS = {"density": "densities", "family": "families"}


def is_at_threshold(of: InstanceRecord) -> bool:
    return bool(of.model) and of.family.endswith(f"-r{THRESHOLD}")


def _parameters(of: InstanceRecord) -> dict[str, Any]:
    return {"model": of.model, "k": of.k, "n": of.variables, "r": of.density}


def _word(parameter: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{parameter}={value:.10g}"


def _equation(parameter: str, value: float | str) -> str:
    if isinstance(value, str):
        return "at the threshold"
    return f"{parameter} = {value:,.10g}"


class Families:
    def __init__(self, results: Results) -> None:
        self.examples = {run.instance.family: run.instance for run in results.runs}
        generated = ((f, _parameters(of)) for f, of in self.examples.items() if of.model)
        self._generated = dict(sorted(generated, key=lambda item: list(item[1].values())))
        if all(is_at_threshold(self.examples[family]) for family in self._generated):
            for each in self._generated.values():  # one density, though it moves with the size
                each["r"] = THRESHOLD
        self._values = {p: sorted({each[p] for each in self._generated.values()}) for p in _NOUNS}
        self._varied = [parameter for parameter in _NOUNS if len(self._values[parameter]) > 1]
        # In order: random formulas by their parameters, and then folders.
        self.names = {
            family: " ".join(_word(p, each[p]) for p in self._varied or ["r"])
            for family, each in self._generated.items()
        }
        self.names |= shortest_names(sorted(set(self.examples) - set(self.names)))
        # Files have no parameters, so the families form a grid only if all are random.
        self._grid_axes: list[str] = []
        if len(self._generated) == len(self.names):
            self._grid_axes = self._varied
        self.axis: str | None = None
        self.noun = "family"
        if len(self._grid_axes) == 1:
            self.axis = self._grid_axes[0]
            self.noun = _NOUNS[self.axis]

    def counted(self, number: int) -> str:
        return count(number, self.noun, _PLURALS.get(self.noun))

    def common(self) -> str:
        """What all the random formulas share, such as "3-CNF, n = 50,000"."""
        if not self._generated:
            return ""
        fixed = {p: values[0] for p, values in self._values.items() if p not in self._varied}
        model = fixed.get("model", "paper")
        kind = f"{fixed.get('k', 'k')}-CNF"
        if model != "paper":
            kind += f" ({model})"
        return ", ".join([kind, *(_equation(p, fixed[p]) for p in "nr" if p in fixed)])

    def _range(self, families: Collection[str]) -> tuple[str, int, int] | None:
        """A parameter, and the places of its first and last value, that pick out just these."""
        for parameter in self._grid_axes:
            values = self._values[parameter]
            place = {f: values.index(each[parameter]) for f, each in self._generated.items()}
            first = min(place[family] for family in families)
            last = max(place[family] for family in families)
            inside = sum(first <= each <= last for each in place.values())
            if parameter != "model" and inside == len(families):
                return parameter, first, last
        return None

    def place(self, families: Collection[str]) -> str:
        """Where these families lie, such as " up to r = 2.5". It is empty for none or all."""
        if len(families) in (0, len(self.names)):
            return ""
        found = self._range(families)
        if not found:
            return f" on {listed([name for f, name in self.names.items() if f in families], 3)}"
        parameter, first, last = found
        values = self._values[parameter]
        if first == last:
            return f" at {_equation(parameter, values[first])}"
        if first == 0:
            return f" up to {_equation(parameter, values[last])}"
        start = f" from {_equation(parameter, values[first])}"
        if last == len(values) - 1:
            return start
        return f"{start} to {values[last]:,.10g}"

    def dependence(self, won: Collection[str], lost: Collection[str]) -> str:
        """What tells these two sets apart, and if that is a number, where the change lies."""
        for parameter in self._grid_axes:
            sides = ({self._generated[f][parameter] for f in side} for side in (won, lost))
            low, high = sorted(sides, key=min)
            if parameter != "model" and max(low) < min(high):
                ends = (_equation(parameter, value) for value in (max(low), min(high)))
                return f"the {_NOUNS[parameter]}, and changes between {' and '.join(ends)}"
        return f"the {self.noun}"
