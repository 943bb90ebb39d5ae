"""Instances: files, folders, and grids of random formulas."""

from __future__ import annotations

import hashlib
import io
import itertools
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from walksat_plugin import quantities
from walksat_plugin._native.text import clause_lines
from walksat_plugin.bench.records import InstanceRecord
from walksat_plugin.dimacs.reader import read_with_remarks
from walksat_plugin.errors import DimacsError
from walksat_plugin.files import Path, printable
from walksat_plugin.formula import Formula, store_of
from walksat_plugin.generate import Recipe

MOST_INSTANCES = 10**6
_FORMULA_NAME = re.compile(r"[^.].*\.(cnf|dimacs)(\.(gz|bz2|xz|lzma))?", re.IGNORECASE | re.DOTALL)


def gbd_hash(formula: Formula) -> str:
    """The MD5 of the clauses' tokens, joined by single spaces."""
    digest, separator = hashlib.md5(usedforsecurity=False), b""
    for lines in clause_lines(store_of(formula)):
        digest.update(separator + lines[:-1].replace(b"\n", b" "))
        separator = b" "
    return digest.hexdigest()


class FileInstance(NamedTuple):
    path: str
    relaxed: bool
    hash: str
    content: bytes | None = None  # for workers that cannot see the file

    @property
    def key(self) -> str:
        return self.hash

    def load(self) -> tuple[Formula, InstanceRecord]:
        source = self.path if self.content is None else io.BytesIO(self.content)
        formula, _ = read_with_remarks(source, self.relaxed)
        if gbd_hash(formula) != self.hash:
            raise ValueError(f"{printable(self.path)} has changed since the benchmark began")
        name = self.path.encode(errors="backslashreplace").decode()
        family = os.path.dirname(name) or "."
        return formula, InstanceRecord(self.hash, name, family, formula.variables, len(formula))


class RandomInstance(NamedTuple):
    recipe: Recipe
    density: float

    @property
    def key(self) -> str:
        """The store maps this to the hash, so that resuming need not generate the formula."""
        return "k={} n={} m={} seed={} model={}".format(*self.recipe)

    def load(self) -> tuple[Formula, InstanceRecord]:
        k, n, m, seed, model = self.recipe
        formula, family = self.recipe.formula(), f"{model}-k{k}-n{n}-r{self.density:.10g}"
        names = gbd_hash(formula), f"{family}-s{seed}", family
        return formula, InstanceRecord(*names, n, m, k, self.density, model, seed)


Instance = FileInstance | RandomInstance


def _files_below(folder: str) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=fail):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(parent, n) for n in sorted(names) if _FORMULA_NAME.fullmatch(n))


def from_paths(paths: Iterable[Path], relaxed: bool, warn: Callable[[str], None]) -> list[Instance]:
    """Reads every file once, so a bad one shows before any run. In a folder it is left out."""
    found: dict[str, Instance] = {}
    for path in map(os.path.normpath, paths):
        is_folder = os.path.isdir(path)
        if not is_folder and os.path.exists(path) and not os.path.isfile(path):
            raise ValueError(f"{printable(path)} is no regular file, and cannot be read twice")
        if not (files := list(_files_below(path)) if is_folder else [path]):
            raise ValueError(f"{printable(path)} holds no .cnf or .dimacs file")
        for file in files:
            try:
                formula, remarks = read_with_remarks(file, relaxed)
            except DimacsError as error:
                if not is_folder:
                    raise
                warn(f"leaving out {error}")
                continue
            instance = FileInstance(file, relaxed, gbd_hash(formula))
            if found.setdefault(instance.hash, instance) != instance:
                remarks.append(f"{printable(file)} repeats an earlier formula, and is left out")
            for remark in remarks:
                warn(remark)
    return list(found.values())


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


def number_list(name: str, given: Any) -> list[str]:
    """From a number, text such as "2,3:4:0.5", or several of those. Ranges include their ends."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    numbers = (n for item in items for part in str(item).split(",") for n in _expand(name, part))
    return [f"{number.normalize():f}" for number in dict.fromkeys(numbers)]


def instance_seed(*cell: object) -> int:
    """With one seed for all cells, the sparser formulas would be prefixes of the denser ones."""
    text = " ".join(map(str, cell))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:5], "big")


def random_instances(
    k: Any, n: Any, r: Any, model: str, count: int, seed: int
) -> list[RandomInstance]:
    cell = Recipe.checked(k, n, r, None, seed, model)
    seeds = (instance_seed(*cell, number) for number in range(count))
    return [RandomInstance(cell._replace(seed=each), float(r)) for each in seeds]


def grid(axes: list[list[str]], model: str, count: int, seed: int) -> list[Instance]:
    """`axes` has the values of k, of n and of r."""
    if count * math.prod(map(len, axes)) > MOST_INSTANCES:
        raise ValueError(f"the grid has more than {MOST_INSTANCES} instances")
    cells = (random_instances(k, n, r, model, count, seed) for k, n, r in itertools.product(*axes))
    return list(itertools.chain.from_iterable(cells))
