"""The one formula type, and the conversion of everything else into its flat clauses."""

from __future__ import annotations

import operator
import sys
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

from walksat_plugin._base import iterables, quantities
from walksat_plugin._native.clauses import Clauses, packed, to_values
from walksat_plugin._native.status import BAD_LITERAL, MAX_VARIABLE
from walksat_plugin.assignment import read_assignment

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

FormulaLike = Iterable[Iterable[Any]]

_BATCH = 1 << 12


class Formula:
    """An immutable CNF formula, stored flat.

    It is built from clause lists, a PySAT `CNF` or an (m, k) integer array, and iterates as lists
    of ints. `variables` may declare more variables than occur. Nothing is merged or reordered.
    """

    __slots__ = ("_clauses", "_variables")
    _clauses: Clauses
    _variables: int

    def __new__(cls, clauses: FormulaLike = (), variables: int | None = None) -> Formula:
        if isinstance(clauses, Formula):
            flat, declared = clauses._clauses, clauses._variables
        else:
            flat = Clauses()
            declared = add_clauses(flat, clauses)
        if variables is not None:
            declared = quantities.whole("variables", variables, flat.highest_variable, MAX_VARIABLE)
        self = super().__new__(cls)
        self._clauses, self._variables = flat, declared
        return self

    @property
    def variables(self) -> int:
        """The number n of variables. Models cover 1..n."""
        return self._variables

    @property
    def literals(self) -> NDArray[np.int32]:
        """All literals, clause after clause: a read-only view, not a copy."""
        import numpy as np

        return np.asarray(self._clauses.literals())

    @property
    def offsets(self) -> NDArray[np.uint32]:
        """Clause i is `literals[offsets[i]:offsets[i + 1]]`. Read-only."""
        import numpy as np

        starts = self._clauses.starts()
        if isinstance(starts, range):
            offsets = np.arange(starts.start, starts.stop, starts.step, dtype=np.uint32)
        else:
            offsets = np.asarray(starts, dtype=np.uint32)
        offsets.flags.writeable = False
        return offsets

    def _values(self, assignment: Iterable[Any]) -> bytearray:
        literals = read_assignment(assignment, self._variables)
        return to_values(literals, self._clauses.highest_variable)

    def first_unsatisfied(self, assignment: Iterable[Any]) -> int | None:
        """The index of the first clause that it leaves unsatisfied, or None for a model.

        An assignment is literals, a boolean for each variable from 1 on, or `{variable: bool}`.
        """
        return self._clauses.first_unsatisfied(self._values(assignment))

    def unsatisfied(self, assignment: Iterable[Any]) -> list[int]:
        """The indices of all clauses in which it makes no literal true."""
        import numpy as np

        values = np.frombuffer(self._values(assignment), np.uint8)
        literals = self.literals
        true_before = np.zeros(len(literals) + 1, np.uint32)
        np.cumsum(values[np.abs(literals)] == (literals > 0), out=true_before[1:])
        return np.flatnonzero(np.diff(true_before[self.offsets]) == 0).tolist()

    def __len__(self) -> int:
        return len(self._clauses)

    def __iter__(self) -> Iterator[list[int]]:
        literals, starts = self._clauses.literals(), self._clauses.starts()
        for first in range(0, len(self), _BATCH):
            bounds = starts[first : first + _BATCH + 1]
            base = bounds[0]
            batch = literals[base : bounds[-1]].tolist()
            yield from [batch[start - base : end - base] for start, end in pairwise(bounds)]

    def __getitem__(self, index: int) -> list[int]:
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"no clause {index} among {len(self)}")
        return self._clauses.clause(operator.index(index) % len(self))

    def _widths(self) -> int | array[int]:
        """The width that all clauses have, or else the width of each."""
        flat = self._clauses
        if flat.size == len(flat) * flat.max_width:
            return flat.max_width
        return array("I", (end - start for start, end in pairwise(flat.starts())))

    def _content(self) -> tuple[array[int], int | array[int], int, int]:
        literals = array("i", self._clauses.literals().tobytes())
        return literals, self._widths(), len(self), self._variables

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return NotImplemented
        return self._content() == other._content()

    def __hash__(self) -> int:
        return hash((self._clauses.literals()[:1024].tobytes(), len(self), self._variables))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, self._content()

    def __copy__(self) -> Formula:
        return self

    def __deepcopy__(self, memo: object) -> Formula:
        return self

    def __repr__(self) -> str:
        return f"<Formula: {self._variables} variables, {len(self)} clauses>"


def _unpickle(
    literals: array[int], widths: int | array[int], count: int, variables: int
) -> Formula:
    """Stored pickles name this function and these arguments."""
    flat = Clauses()
    if isinstance(widths, int):
        flat.add_uniform(literals, widths, count)
    else:
        flat.add_mixed(literals, widths)
    return formula_sharing(flat, variables)


def formula_sharing(flat: Clauses, variables: int = 0) -> Formula:
    """It does not copy the clauses, so nobody may change them afterwards."""
    formula = object.__new__(Formula)
    formula._clauses, formula._variables = flat, max(variables, flat.highest_variable)
    return formula


def clauses_of(formula: Formula) -> Clauses:
    return formula._clauses


def as_solvers_see(source: FormulaLike) -> Formula:
    """A formula with only the variables that occur, unless it is a `Formula` that declares more.

    A `CNF`'s nv does not count, since PySAT's encodings raise it to the top of their pool.
    """
    if isinstance(source, Formula):
        return source
    return formula_sharing(Formula(source)._clauses)


def _add_array(flat: Clauses, matrix: Any) -> None:
    if matrix.ndim != 2:
        raise ValueError(f"an array of clauses must have the shape (m, k), not {matrix.shape}")
    if matrix.dtype.kind not in "iu":
        raise TypeError(f"an array of clauses must hold integers, not {matrix.dtype}")
    can_wrap = matrix.dtype != "int32" and matrix.size
    if can_wrap and max(int(matrix.max()), -int(matrix.min())) > MAX_VARIABLE:
        raise ValueError(BAD_LITERAL)
    literals = sys.modules["numpy"].require(matrix, "int32", ["C", "A", "E"])
    flat.add_uniform(literals, matrix.shape[1], len(matrix))


def _add_lists(flat: Clauses, clauses: list[Any]) -> None:
    if not set(map(type, clauses)) <= {list, tuple}:
        clauses = list(map(packed, clauses))
    literals = packed(list(chain.from_iterable(clauses)))
    widths = array("I", list(map(len, clauses)))
    if sum(widths) != len(literals):
        raise RuntimeError("the clauses changed while they were being read")
    flat.add_mixed(literals, widths)


def add_clauses(flat: Clauses, source: Any) -> int:
    """Adds all of `source` to `flat`, or nothing. Returns the number of variables of both."""
    declared = 0
    if type(source) is list:
        _add_lists(flat, source)
    elif isinstance(source, Formula):
        flat.extend(source._clauses)
        declared = source._variables
    elif "numpy" in sys.modules and isinstance(source, sys.modules["numpy"].ndarray):
        _add_array(flat, source)
    elif getattr(source, "atmosts", None):
        raise NotImplementedError("Walksat takes clauses only: encode the at-most constraints")
    elif isinstance(source, str | bytes | bytearray) or hasattr(source, "__fspath__"):
        raise TypeError("expected clauses, not text or a path: read a file with read_dimacs")
    elif hasattr(source, "wght") or not isinstance(source, Iterable):
        raise TypeError(f"expected unweighted clauses, not {type(source).__name__}")
    else:
        iterables.check("the formula", source)
        declared = quantities.whole("nv", getattr(source, "nv", 0), 0, MAX_VARIABLE)
        # Copied as they come, in case a generator fills one list again and again.
        _add_lists(flat, [c[:] if type(c) is list else packed(c) for c in source])
    return max(declared, flat.highest_variable)
