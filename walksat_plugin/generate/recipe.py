"""The checked parameters of a random formula, and making it from them."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Rational
from typing import Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._native.clauses import Clauses, Generator
from walksat_plugin._native.status import MAX_SIZE, MAX_VARIABLE, TOO_LARGE
from walksat_plugin.formula import Formula, formula_sharing
from walksat_plugin.generate.models import (
    THRESHOLD,
    Model,
    clauses_at_threshold,
    parse_model,
    split_model,
    usual_density,
)

_BATCH_LITERALS = 1 << 16


def clause_count(n: int, density: Any) -> int:
    """⌈density·n⌉, with no rounding error."""
    quantities.real("density", density, 0, MAX_SIZE)
    if isinstance(density, Rational):
        numerator, denominator = int(density.numerator), int(density.denominator)
    else:
        numerator, denominator = quantities.decimal("density", density).as_integer_ratio()
    return -(-numerator * n // denominator)


def derived_seed(*facts: object) -> int:
    import hashlib

    text = " ".join(map(str, facts))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:5], "big")


class Recipe(NamedTuple):
    """All that fixes a random formula. One with fewer clauses is a prefix of one with more."""

    k: int
    n: int
    m: int  # the number of clauses, or of equations
    seed: int
    model: str

    @classmethod
    def checked(cls, k: Any, n: Any, density: Any, m: Any, seed: Any, model: Any) -> Recipe:
        k = quantities.whole("k", k, 1, MAX_SIZE)
        n = quantities.whole("n", n, 1, MAX_VARIABLE)
        split_model(model)  # refuses all but text, before `parse_model`'s cache tries to hash it
        parsed = parse_model(model, k, n)
        if density is None and m is None:
            density = usual_density(model)
        if (density is None) == (m is None):
            raise ValueError("give either the density or the number of clauses m")
        if isinstance(density, str) and density == THRESHOLD:
            m = clauses_at_threshold(parsed.text, k, n)
        m = clause_count(n, density) if m is None else quantities.whole("m", m)
        if parsed.kind == "regular_xor" and m != n:
            raise ValueError(f"a regular formula has n={n} equations, so its density is 1")
        if k * m * parsed.clauses_each > MAX_SIZE:
            clauses = m * parsed.clauses_each
            raise ValueError(f"{clauses} clauses of {k} literals are too many: {TOO_LARGE}")
        return cls(k, n, m, quantities.whole("seed", seed, 0, quantities.MAX_SEED), parsed.text)

    @property
    def _parsed(self) -> Model:
        return parse_model(self.model, self.k, self.n)

    @property
    def clauses(self) -> int:
        return self.m * self._parsed.clauses_each

    @property
    def command(self) -> str:
        sizes = f"-k {self.k} -n {self.n} -m {self.m}"
        return f"walksat generate {sizes} --model {self.model} --seed {self.seed}"

    def _steps(self) -> Iterator[tuple[Generator, int]]:
        model = self._parsed
        generator = Generator(model.kind, self.k, self.n, self.seed, model.numbers)
        step = _BATCH_LITERALS // (self.k * model.clauses_each) + 1
        for done in range(0, self.m, step):
            yield generator, min(step, self.m - done)

    def batches(self) -> Iterator[Clauses]:
        """The clauses, a few at a time, for formulas that need not fit in memory."""
        for generator, count in self._steps():
            batch = Clauses()
            generator.add_to(batch, count)
            yield batch

    def formula(self) -> Formula:
        clauses = Clauses()
        for generator, count in self._steps():
            generator.add_to(clauses, count)
        return formula_sharing(clauses, self.n)
