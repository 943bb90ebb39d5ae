"""Writing a problem as clauses: variables, cardinality constraints and gates."""

from collections.abc import Iterable

from pysat.card import CardEnc, EncType
from pysat.formula import IDPool

Clauses = list[list[int]]


class Encoder:
    """`encoding` names a member of `EncType`. Variables are numbered as they are made."""

    def __init__(self, encoding: str = "seqcounter") -> None:
        self.clauses: Clauses = []
        self._pool = IDPool()
        self._options = {"vpool": self._pool, "encoding": getattr(EncType, encoding)}

    def variable(self) -> int:
        return self._pool.id()

    def variables(self, count: int) -> list[int]:
        return [self.variable() for _ in range(count)]

    def table(self, rows: int, columns: int) -> list[list[int]]:
        return [self.variables(columns) for _ in range(rows)]

    def add(self, *literals: int) -> None:
        self.clauses.append(list(literals))

    def at_most(self, bound: int, literals: Iterable[int]) -> None:
        literals = list(literals)
        if len(literals) > bound:
            self.clauses += CardEnc.atmost(literals, bound, **self._options).clauses

    def at_least(self, bound: int, literals: Iterable[int]) -> None:
        if bound == 1:
            self.add(*literals)
        else:
            self.clauses += CardEnc.atleast(list(literals), bound, **self._options).clauses

    def exactly(self, count: int, literals: Iterable[int]) -> None:
        literals = list(literals)
        self.at_least(count, literals)
        self.at_most(count, literals)

    def and_gate(self, a: int, b: int) -> int:
        gate = self.variable()
        self.clauses += [[-gate, a], [-gate, b], [gate, -a, -b]]
        return gate

    def or_gate(self, a: int, b: int) -> int:
        return -self.and_gate(-a, -b)

    def xor_gate(self, a: int, b: int) -> int:
        gate = self.variable()
        self.clauses += [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
        return gate

    def adder(self, first: list[int], second: list[int]) -> list[int]:
        """The bits of the sum, lowest first, with the last carry. `first` may be the shorter."""
        bits = [self.xor_gate(first[0], second[0])]
        carry = self.and_gate(first[0], second[0])
        for a, b in zip(first[1:], second[1:], strict=False):
            half = self.xor_gate(a, b)
            bits.append(self.xor_gate(half, carry))
            carry = self.or_gate(self.and_gate(a, b), self.and_gate(half, carry))
        for b in second[len(first) :]:
            bits.append(self.xor_gate(b, carry))
            carry = self.and_gate(b, carry)
        return [*bits, carry]

    def fix(self, bits: list[int], number: int) -> None:
        """Makes the bits, lowest first, spell the number."""
        for place, bit in enumerate(bits):
            self.add(bit if number >> place & 1 else -bit)
