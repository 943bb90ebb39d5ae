"""Short names for solvers that the user did not name, and whose definitions are long."""

from __future__ import annotations

from collections.abc import Sequence

from walksat_plugin.bench.records import SolverRecord, grouped

_FEWEST_IN_A_SWEEP = 3
_LONGEST_NAME = 24


def _differences(alike: list[SolverRecord]) -> dict[str, str]:
    """For each solver, its values of the options in which they differ, such as "noise=0.3"."""
    settings = {solver.name: solver._parsed.options for solver in alike}
    varied = [
        option
        for option in alike[0]._parsed.options
        if len({own[option] for own in settings.values()}) > 1
    ]
    return {
        label: ",".join(f"{option}={own[option]}" for option in varied)
        for label, own in settings.items()
    }


def _by_rule(solver: SolverRecord) -> str:
    """A name made of the solver's rule and fallback, such as "auto+cadical195"."""
    options = solver._parsed.walk_options
    rule = options.get("rule", solver._parsed.algorithm)
    if "fallback" in options:
        return f"{rule}+{options['fallback']}"
    return rule


def _alike(solvers: Sequence[SolverRecord]) -> list[list[SolverRecord]]:
    """The unnamed solvers that have options, grouped by their algorithm and the options' names."""
    unnamed = [each for each in solvers if each._parsed.options and each.name == each.definition]
    groups = grouped(unnamed, lambda each: (each._parsed.algorithm, *each._parsed.options))
    return list(groups.values())


class Aliases:
    def __init__(self, solvers: Sequence[SolverRecord]) -> None:
        self.short: dict[str, str] = {}
        self.has_sweep = False
        self._explained: list[str] = []
        taken = {solver.name for solver in solvers}
        for alike in _alike(solvers):
            is_sweep = len(alike) >= _FEWEST_IN_A_SWEEP
            names = {each.name: _by_rule(each) for each in alike if len(each.name) > _LONGEST_NAME}
            names_clash = len(set(names.values())) < len(names)
            if is_sweep or names_clash:
                names = _differences(alike)
            if not names or taken.intersection(names.values()):
                continue
            taken.update(names.values())
            self.short |= names
            if is_sweep:
                self.has_sweep = True
                self._explained.append(alike[0].name)
            else:
                self._explained += names

    def explanations(self) -> list[str]:
        """One example stands for a whole sweep."""
        return [f"{self.short[label]} is short for {label}." for label in self._explained]
