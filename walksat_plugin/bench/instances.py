"""Instances: files, formulas in memory, and grids of random formulas."""

from __future__ import annotations

import hashlib
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from walksat_plugin._base import iterables, quantities
from walksat_plugin._base.files import printable, storable
from walksat_plugin._native.status import MAX_SIZE, TOO_LARGE
from walksat_plugin._native.text import clause_lines
from walksat_plugin.bench.records import InstanceRecord
from walksat_plugin.dimacs.reader import read_with_remarks
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.generate.models import THRESHOLD, parse_model
from walksat_plugin.generate.recipe import Recipe, derived_seed

MOST_INSTANCES = 10**6
_WIDEST_WITH_RHO = 1000


def gbd_hash(formula: Formula) -> str:
    """The MD5 of the clauses' tokens, joined by single spaces."""
    digest = hashlib.md5(usedforsecurity=False)
    separator = b""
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
        formula = self.formula
        name = storable(self.name)
        folder = name.rpartition("/")[0] or "formulas"
        record = InstanceRecord(self.hash, name, f"{folder}/", formula.variables, len(formula))
        return formula, record


class RandomInstance(NamedTuple):
    recipe: Recipe
    density: float
    asked: str = ""  # such as "m91", "rho0.5" or "rthreshold", unless it was given a number r

    @staticmethod
    def of(record: InstanceRecord) -> RandomInstance:
        """The instance whose `load` gave this record."""
        assert record.model and record.k and record.seed is not None
        k, n, model = record.k, record.variables, record.model
        m = record.clauses // parse_model(model, k, n).clauses_each
        asked = record.family.removeprefix(f"{model}-k{k}-n{n}-")
        return RandomInstance(Recipe(k, n, m, record.seed, model), record.density or 0, asked)

    @property
    def key(self) -> str:
        """The store maps this to the hash, so that resuming need not generate the formula."""
        return "k={} n={} m={} seed={} model={}".format(*self.recipe)

    @property
    def family(self) -> str:
        k, n, _, _, model = self.recipe
        size = self.asked or f"r{self.density:.10g}"
        return f"{model}-k{k}-n{n}-{size}"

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
    if len(parts) == 2:
        parts.append(Decimal(1))
    first, last, step = parts[:3]
    is_well_formed = len(parts) == 3 and all(map(Decimal.is_finite, parts))
    if not is_well_formed or step <= 0 or last < first:
        raise ValueError(
            f"a range of {name} is FIRST:LAST or FIRST:LAST:STEP, rising, not {item!r}"
        )
    if (last - first) / step >= MOST_INSTANCES:
        raise ValueError(f"the range {item!r} has more than {MOST_INSTANCES} values")
    return [first + i * step for i in range(int((last - first) / step) + 1)]


def number_list(name: str, given: Any, word: str = "") -> list[str]:
    """The distinct values, as text, of a number, text such as "2,3:4:0.5", or several of those.

    Ranges include their ends. `word` may stand in place of a number, and is listed last.
    """
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    items = iterables.listed(name, given) if is_several else [given]
    parts = [part for item in items for part in str(item).split(",")]
    words = []
    if word and word in parts:
        words.append(word)
    numbers = (number for part in parts if part not in words for number in _expand(name, part))
    return [f"{number.normalize():f}" for number in dict.fromkeys(numbers)] + words


def density_at(k: int, rho: Fraction) -> Fraction:
    """The r at which ρ = r·k/2^k has this value."""
    return rho * (1 << k) / k


def _checked_density_at(k: Any, rho: str) -> Fraction:
    k = quantities.whole("k", k, 1, _WIDEST_WITH_RHO)
    quantities.positive("rho", rho, MAX_SIZE)
    density = density_at(k, Fraction(rho))
    if density > MAX_SIZE:
        raise ValueError(f"with k={k}, rho={rho} gives too many clauses: {TOO_LARGE}")
    return density


def random_instances(
    k: Any, n: Any, r: Any, model: str, seed: int, m: Any = None, rho: str | None = None
) -> Iterator[RandomInstance]:
    """An endless series of instances with these parameters.

    Their seeds derive from the parameters too. If all densities had the same seeds, sparser
    formulas would be prefixes of denser ones.
    """
    if rho is not None:
        r = _checked_density_at(k, rho)
    cell = Recipe.checked(k, n, r, m, seed, model)
    if rho is not None:
        asked = f"rho{rho}"
        density = float(r)
    elif r is None:
        asked = f"m{cell.m}"
        density = cell.m / cell.n
    elif r == THRESHOLD:
        asked = f"r{r}"
        density = cell.m / cell.n
    else:
        asked = ""
        density = float(r)
    seeds = (derived_seed(*cell, number) for number in itertools.count())
    return (RandomInstance(cell._replace(seed=each), density, asked) for each in seeds)


class Grid:
    """`count` random instances for each cell, that is, each combination of the values in `axes`.

    `axes` has k, n, and one of r, rho and m. They are checked at once, but instances are made on
    demand.
    """

    def __init__(self, axes: dict[str, list[str]], model: str, count: int, seed: int) -> None:
        self._axes = axes
        self._model = model
        self.count = count
        self._seed = seed
        self._size = count * math.prod(map(len, axes.values()))
        if self._size > MOST_INSTANCES:
            raise ValueError(f"the grid has more than {MOST_INSTANCES} instances")
        for name in axes.keys() - {"r", "rho"}:
            for value in axes[name]:
                quantities.whole(name, value, 0 if name == "m" else 1)
        corners = {name: _extremes(values) for name, values in axes.items()}
        list(self._cells(corners))  # making a cell checks its parameters

    def _cells(self, axes: dict[str, list[str]]) -> Iterator[Iterator[RandomInstance]]:
        for values in itertools.product(*axes.values()):
            cell: dict[str, Any] = {"r": None, **dict(zip(axes, values, strict=True))}
            yield random_instances(**cell, model=self._model, seed=self._seed)

    def cells(self) -> Iterator[Iterator[RandomInstance]]:
        """An endless series of instances for each cell."""
        return self._cells(self._axes)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[RandomInstance]:
        for cell in self.cells():
            yield from itertools.islice(cell, self.count)


def _extremes(values: list[str]) -> list[str]:
    numbers = sorted((value for value in values if value != THRESHOLD), key=float)
    extremes = []
    if numbers:
        extremes += [numbers[0], numbers[-1]]
    if THRESHOLD in values:
        extremes.append(THRESHOLD)
    return extremes
