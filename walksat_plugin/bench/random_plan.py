"""The random formulas that a benchmark asks for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from walksat_plugin.bench.deciding import satisfiable_instances
from walksat_plugin.bench.instances import Grid, RandomInstance, number_list
from walksat_plugin.bench.runner import Runner
from walksat_plugin.generate.models import THRESHOLD, is_planted, usual_density

# For k=3 the paper's walk stops being linear between 2.6 and 2.7.
DEFAULT_GRID = {"k": "3", "n": "50000", "r": "1,2,2.5,3,3.5"}
_FLAGS = {"k": "-k", "n": "-n", "r": "-r", "rho": "--rho", "m": "-m"}


def _grid_values(given: dict[str, Any], model: str) -> dict[str, list[str]]:
    densities = [name for name in ("r", "rho", "m") if name in given]
    if len(densities) > 1:
        raise ValueError(f"give either {' or '.join(densities)}, since each sets the density")
    axes = DEFAULT_GRID | {"r": usual_density(model) or DEFAULT_GRID["r"]} | given
    if "m" in given or "rho" in given:
        del axes["r"]
    values = {}
    for name, axis in axes.items():
        if name == "r":
            values[name] = number_list(name, axis, word=THRESHOLD)
        else:
            values[name] = number_list(name, axis)
    return values


class RandomPlan:
    def __init__(
        self,
        axes: dict[str, Any],
        model: str,
        count: int,
        seed: int,
        decision_seconds: float | None,
    ) -> None:
        """Axes that are not given are the default grid's. With `decision_seconds`, only formulas
        with a model are kept."""
        values = _grid_values(axes, model)
        self.grid = Grid(values, model, count, seed)
        self.flags: list[tuple[str, object]] = [(_FLAGS[name], values[name]) for name in values]
        self.flags += [("--model", model), ("--instances", count)]
        if decision_seconds:
            self.flags += [("--satisfiable", True), ("--decision-limit", decision_seconds)]
        # A planted formula always has a model.
        self._decision_seconds = None if is_planted(model.lower()) else decision_seconds

    @property
    def decisions(self) -> int:
        """The steps of the progress bar before any run: one for each formula that is kept."""
        return len(self.grid) if self._decision_seconds else 0

    def instances(self, runner: Runner, jobs: int) -> Iterable[RandomInstance]:
        if self._decision_seconds:
            return satisfiable_instances(runner, self.grid, self._decision_seconds, jobs)
        return self.grid
