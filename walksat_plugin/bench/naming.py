"""What families are called, and finding families and solvers by name.

A random family is named by the parameters that vary in its study, and a folder by its last parts.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from walksat_plugin._base import iterables
from walksat_plugin.bench.records import InstanceRecord, shortest_names
from walksat_plugin.generate.models import THRESHOLD

# A random family's "model", "k" and "n", and last its density, as either "r" or "rho".
Parameters = dict[str, Any]

_ROUNDING = 0.01  # by this share, a density that was worked out by hand may miss its ρ
_EXACT_DIGITS = 10
_MOST_NAMES = 30  # in an error message


def symbol(parameter: str) -> str:
    return "ρ" if parameter == "rho" else parameter


def rho_of(k: int, r: float) -> float:
    return float(f"{math.ldexp(r * k, -k):.{_EXACT_DIGITS}g}")


def is_at_threshold(of: InstanceRecord) -> bool:
    return bool(of.model) and of.family.endswith(f"-r{THRESHOLD}")


def _was_given_as_rho(family: str) -> bool:
    return "-rho" in family


def _rounded(rho: float) -> float:
    """The shortest decimal that is near enough."""
    candidates = (float(f"{rho:.{digits}g}") for digits in range(1, _EXACT_DIGITS + 1))
    return next(near for near in candidates if abs(near - rho) <= _ROUNDING * rho)


def _line_up(by_r: Mapping[str, Parameters], rhos: Mapping[str, float]) -> bool:
    """Whether most families share their ρ with another k, and none with another r."""
    cells = {(each["model"], each["k"], each["n"], rhos[f]) for f, each in by_r.items()}
    if len(cells) < len(by_r):
        return False
    widths_at = Counter(rho for _, rho in {(each["k"], rhos[f]) for f, each in by_r.items()})
    sharing = sum(widths_at[rho] > 1 for rho in rhos.values())
    is_tidier_than_r = len(widths_at) < len({each["r"] for each in by_r.values()})
    return is_tidier_than_r and 2 * sharing > len(by_r)


def _rhos(by_r: Mapping[str, Parameters]) -> dict[str, float] | None:
    """Each family's ρ, or None if r suits the study better."""
    exact = {family: rho_of(each["k"], each["r"]) for family, each in by_r.items()}
    rounded = {
        family: rho if _was_given_as_rho(family) else _rounded(rho) for family, rho in exact.items()
    }
    if _line_up(by_r, rounded):
        return rounded
    if any(map(_was_given_as_rho, by_r)):
        return exact
    return None


def varied(parameters: Mapping[str, Parameters]) -> list[str]:
    """The parameters in which these families differ."""
    first = next(iter(parameters.values()), {})
    return [name for name in first if any(own[name] != first[name] for own in parameters.values())]


def _short_names(parameters: Mapping[str, Parameters]) -> dict[str, str]:
    def word(parameter: str, value: Any) -> str:
        if isinstance(value, str):
            return value
        return f"{symbol(parameter)}={value:.10g}"

    telling = varied(parameters)
    names = {}
    for family, own in parameters.items():
        *_, density = own
        names[family] = " ".join(word(name, own[name]) for name in telling or [density])
    return names


def _in_order(parameters: Mapping[str, Parameters]) -> dict[str, Parameters]:
    return dict(sorted(parameters.items(), key=lambda item: list(item[1].values())))


def with_tidy_families(instances: list[InstanceRecord]) -> list[InstanceRecord]:
    """Folders lose the start of their paths. Random formulas of one kind and size join the first
    one's family, whether their density was given as r, rho or m."""
    short = shortest_names({of.family for of in instances if of.family.endswith("/")})
    firsts: dict[tuple[object, ...], InstanceRecord] = {}
    tidy = []
    for of in instances:
        if of.model:
            first = firsts.setdefault((of.model, of.k, of.variables, of.clauses), of)
            tidy.append(of._replace(family=first.family, density=first.density))
        else:
            tidy.append(of._replace(family=short.get(of.family, of.family)))
    return tidy


class FamilyNames:
    """Families go by the names that a store has for them. `names` has the short ones."""

    def __init__(self, instances: Iterable[InstanceRecord]) -> None:
        self.examples = {instance.family: instance for instance in instances}
        generated = {family: of for family, of in self.examples.items() if of.model}
        by_r: dict[str, Parameters] = {
            family: {"model": of.model, "k": of.k, "n": of.variables, "r": of.density}
            for family, of in generated.items()
        }
        rhos = None
        if all(map(is_at_threshold, generated.values())):
            for each in by_r.values():  # one density, though it moves with the size
                each["r"] = THRESHOLD
        else:
            rhos = _rhos(by_r)
        self._names_by_r = _short_names(by_r)
        self.density = "rho" if rhos else "r"  # the parameter that stands for it
        for family, rho in (rhos or {}).items():
            del by_r[family]["r"]
            by_r[family]["rho"] = rho
        self.parameters = _in_order(by_r)
        # In order: random formulas by their parameters, and then folders.
        self.names = _short_names(self.parameters)
        self.names |= shortest_names(sorted(set(self.examples) - set(self.names)))

    def matching(self, patterns: str | Iterable[str]) -> set[str]:
        """The families with these names. A density may be spelt with r, ρ or rho."""
        spellings = {
            family: [name, name.replace("ρ=", "rho="), self._names_by_r.get(family, name), family]
            for family, name in self.names.items()
        }
        return matching("family", patterns, spellings)


def matching(kind: str, patterns: str | Iterable[str], names: Mapping[str, list[str]]) -> set[str]:
    """The keys with a name that is one of the patterns, or failing that, fits it.

    An error lists the first name of each key.
    """
    chosen = set()
    for pattern in iterables.texts(kind, patterns):
        found = {key for key, own in names.items() if pattern in own}
        if not found:
            found = {key for key, own in names.items() if any(fnmatchcase(n, pattern) for n in own)}
        if not found:
            known = ", ".join(repr(own[0]) for own in list(names.values())[:_MOST_NAMES])
            if len(names) > _MOST_NAMES:
                known += ", ..."
            raise ValueError(f"there is no {kind} {pattern!r}, only {known or 'none'}")
        chosen |= found
    return chosen
