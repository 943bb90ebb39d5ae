"""Random k-CNF."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Rational
from typing import Any, NamedTuple

from walksat_plugin import quantities
from walksat_plugin._native.clauses import MODELS, Clauses, Generator
from walksat_plugin._native.status import MAX_SIZE, MAX_VARIABLE, TOO_LARGE
from walksat_plugin.formula import Formula, from_store

_BATCH_LITERALS = 1 << 16


def clause_count(n: int, density: Any) -> int:
    """⌈density·n⌉, with no rounding error."""
    quantities.real("density", density, 0, MAX_SIZE)
    if isinstance(density, Rational):
        above, below = int(density.numerator), int(density.denominator)
    else:
        above, below = quantities.decimal("density", density).as_integer_ratio()
    return -(-above * n // below)


class Recipe(NamedTuple):
    """All that fixes a random formula. One with fewer clauses is a prefix of one with more."""

    k: int
    n: int
    m: int
    seed: int
    model: str

    @classmethod
    def checked(cls, k: Any, n: Any, density: Any, m: Any, seed: Any, model: Any) -> Recipe:
        k = quantities.whole("k", k, 1, MAX_SIZE)
        n = quantities.whole("n", n, 1, MAX_VARIABLE)
        if (density is None) == (m is None):
            raise ValueError("give either the density or the number of clauses m")
        m = clause_count(n, density) if m is None else quantities.whole("m", m)
        if k * m > MAX_SIZE:
            raise ValueError(f"{m} clauses of {k} literals are too many: {TOO_LARGE}")
        if quantities.one_of("model", model, MODELS) != "paper" and k > n:
            raise ValueError(f"the {model} model needs k={k} different variables, but n is {n}")
        return cls(k, n, m, quantities.whole("seed", seed, 0, quantities.MAX_SEED), model)

    @property
    def command(self) -> str:
        sizes = f"-k {self.k} -n {self.n} -m {self.m}"
        return f"walksat generate {sizes} --model {self.model} --seed {self.seed}"

    def _steps(self) -> Iterator[tuple[Generator, int]]:
        generator = Generator(self.model, self.k, self.n, self.seed)
        step = _BATCH_LITERALS // self.k + 1
        for done in range(0, self.m, step):
            yield generator, min(step, self.m - done)

    def batches(self) -> Iterator[Clauses]:
        """The clauses, a few at a time, for formulas that need not fit in memory."""
        for generator, count in self._steps():
            generator.add_to(batch := Clauses(), count)
            yield batch

    def formula(self) -> Formula:
        store = Clauses()
        for generator, count in self._steps():
            generator.add_to(store, count)
        return from_store(store, self.n)


def random_kcnf(
    k: int,
    n: int,
    density: float | None = None,
    *,
    m: int | None = None,
    seed: int = 0,
    model: str = "paper",
) -> Formula:
    """A random formula of m = ⌈density·n⌉ clauses, the same on every platform and in every release.

    Models: "paper" draws each literal independently, so a clause may repeat a variable; "distinct"
    has k different variables a clause; "planted" is distinct and satisfied by a hidden assignment.
    """
    return Recipe.checked(k, n, density, m, seed, model).formula()
