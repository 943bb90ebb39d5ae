"""Instances: files, formulas in memory, and grids of random formulas."""

from __future__ import annotations

import hashlib
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from walksat_plugin._base import iterables, quantities
from walksat_plugin._base.files import printable, storable
from walksat_plugin._native.text import clause_lines
from walksat_plugin.bench.records import InstanceRecord
from walksat_plugin.dimacs.reader import read_with_remarks
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.generate.models import THRESHOLD
from walksat_plugin.generate.recipe import Recipe, derived_seed

MOST_INSTANCES = 10**6


def gbd_hash(formula: Formula) -> str:
    """The MD5 of the clauses' tokens, joined by single spaces."""
    digest, separator = hashlib.md5(usedforsecurity=False), b""
    for lines in clause_lines(clauses_of(formula)):
        digest.update(separator + lines[:-1].replace(b"\n", b" "))
        separator = b" "
    return digest.hexdigest()


class FileInstance(NamedTuple):
    path: str
    relaxed: bool
    hash: str
    folder: str  # its whole path, so that it does not depend on the working folder
    name: str
    content: bytes | None = None  # for workers that cannot see the file

    @property
    def key(self) -> str:
        return self.hash

    def load(self) -> tuple[Formula, InstanceRecord]:
        source = self.path if self.content is None else io.BytesIO(self.content)
        formula, _ = read_with_remarks(source, self.relaxed)
        if gbd_hash(formula) != self.hash:
            raise ValueError(f"{printable(self.path)} has changed since the benchmark began")
        name, family = storable(self.name), storable(self.folder)
        return formula, InstanceRecord(self.hash, name, family, formula.variables, len(formula))


class GivenInstance(NamedTuple):
    """A formula that was handed over in Python."""

    name: str
    hash: str
    formula: Formula

    @property
    def key(self) -> str:
        return self.hash

    def load(self) -> tuple[Formula, InstanceRecord]:
        name, sizes = storable(self.name), (self.formula.variables, len(self.formula))
        family = name.rpartition("/")[0] or "formulas"
        return self.formula, InstanceRecord(self.hash, name, f"{family}/", *sizes)


class RandomInstance(NamedTuple):
    recipe: Recipe
    density: float
    asked: str = ""  # "m91" or "rthreshold", if it was not asked for by its density

    @property
    def key(self) -> str:
        """The store maps this to the hash, so that resuming need not generate the formula."""
        return "k={} n={} m={} seed={} model={}".format(*self.recipe)

    @property
    def family(self) -> str:
        k, n, _, _, model = self.recipe
        return f"{model}-k{k}-n{n}-{self.asked or f'r{self.density:.10g}'}"

    @property
    def name(self) -> str:
        return f"{self.family}-s{self.recipe.seed}"

    def load(self) -> tuple[Formula, InstanceRecord]:
        k, n, _, seed, model = self.recipe
        formula = self.recipe.formula()
        names = gbd_hash(formula), self.name, self.family
        return formula, InstanceRecord(*names, n, len(formula), k, self.density, model, seed)


Instance = FileInstance | GivenInstance | RandomInstance


def _expand(name: str, item: Any) -> list[Decimal]:
    parts = [quantities.decimal(name, part) for part in str(item).split(":")]
    if len(parts) == 1:
        return parts
    first, last, step = [*parts, Decimal(1)][:3]
    if len(parts) > 3 or not all(map(Decimal.is_finite, parts)) or step <= 0 or last < first:
        raise ValueError(
            f"a range of {name} is FIRST:LAST or FIRST:LAST:STEP, rising, not {item!r}"
        )
    if (last - first) / step >= MOST_INSTANCES:
        raise ValueError(f"the range {item!r} has more than {MOST_INSTANCES} values")
    return [first + i * step for i in range(int((last - first) / step) + 1)]


def number_list(name: str, given: Any, word: str = "") -> list[str]:
    """From a number, text such as "2,3:4:0.5", or several of those. Ranges include their ends.
    `word` may stand in place of a number."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    items = iterables.listed(name, given) if is_several else [given]
    parts = [part for item in items for part in str(item).split(",")]
    words = [word] if word and word in parts else []
    numbers = (number for part in parts if part not in words for number in _expand(name, part))
    return [f"{number.normalize():f}" for number in dict.fromkeys(numbers)] + words


def random_instances(
    k: Any, n: Any, r: Any, model: str, seed: int, m: Any = None
) -> Iterator[RandomInstance]:
    """Without end. With one seed for all, sparser formulas would be prefixes of denser ones."""
    cell = Recipe.checked(k, n, r, m, seed, model)
    asked = f"m{cell.m}" if r is None else f"r{r}" * (r == THRESHOLD)
    density = cell.m / cell.n if asked else float(r)
    seeds = (derived_seed(*cell, number) for number in itertools.count())
    return (RandomInstance(cell._replace(seed=each), density, asked) for each in seeds)


class Grid:
    """Checked at once, but made as it is gone through. `axes` has k, n, and either r or m."""

    def __init__(self, axes: dict[str, list[str]], model: str, count: int, seed: int) -> None:
        self._axes, self._model, self.count, self._seed = axes, model, count, seed
        self._size = count * math.prod(map(len, axes.values()))
        if self._size > MOST_INSTANCES:
            raise ValueError(f"the grid has more than {MOST_INSTANCES} instances")
        for name in axes.keys() - {"r"}:
            for value in axes[name]:
                quantities.whole(name, value, 0 if name == "m" else 1)
        corners = {name: _extremes(values) for name, values in axes.items()}
        list(self._cells(corners))

    def _cells(self, axes: dict[str, list[str]]) -> Iterator[Iterator[RandomInstance]]:
        for values in itertools.product(*axes.values()):
            cell: dict[str, Any] = {"r": None, **dict(zip(axes, values, strict=True))}
            yield random_instances(**cell, model=self._model, seed=self._seed)

    def cells(self) -> Iterator[Iterator[RandomInstance]]:
        """For each combination, its instances without end."""
        return self._cells(self._axes)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[RandomInstance]:
        for cell in self.cells():
            yield from itertools.islice(cell, self.count)


def _extremes(values: list[str]) -> list[str]:
    numbers = sorted((value for value in values if value != THRESHOLD), key=float)
    return numbers[:1] + numbers[-1:] + [THRESHOLD] * (THRESHOLD in values)
