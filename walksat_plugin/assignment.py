"""Assignments: as the solver keeps them, and as users give them.

Users give literals, or a boolean or a probability for each variable. Those values may stand in
order from variable 1, or in a mapping from the variables.
"""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, NamedTuple

from walksat_plugin._base import iterables
from walksat_plugin._native.clauses import Values, checked_literals, is_boolean, to_literals
from walksat_plugin._native.text import literal_text

LITERALS, BOOLEANS, CHANCES = "i", "B", "d"  # the type codes of the arrays made here
_VARIABLES_PER_PIECE = 1 << 16
_OPPOSITES = bytes.maketrans(b"\0\1", b"\1\0")


class Assignment(NamedTuple):
    """It covers every declared variable, but takes memory only for those in the clauses."""

    values: Values  # from index 1; may end before `variables`
    variables: int
    rest: bool = True  # the value of the variables past the end of `values`
    exceptions: Sequence[int] = ()  # literals that override `rest`; of two, the later one counts

    def _values_between(self, first: int, end: int) -> Values:
        if end <= len(self.values):
            return self.values[first:end]
        values = bytearray(self.values[first:end].ljust(end - first, bytes([self.rest])))
        for literal in self.exceptions:
            if max(first, len(self.values)) <= abs(literal) < end:
                values[abs(literal) - first] = literal > 0
        return values

    def all_values(self) -> Values:
        return self._values_between(0, self.variables + 1)

    def literals(self) -> list[int]:
        return to_literals(self.all_values()).tolist()

    def blocking_clause(self) -> array[int]:
        """The clause that every other assignment satisfies."""
        return to_literals(self.all_values().translate(_OPPOSITES))

    def text(self, v_lines: bool) -> Iterator[bytes]:
        """In pieces, as "v" lines or else as literals that are each followed by a space."""
        for first in range(1, self.variables + 1, _VARIABLES_PER_PIECE):
            end = min(first + _VARIABLES_PER_PIECE, self.variables + 1)
            yield literal_text(self._values_between(first, end), first, v_lines)


def _is_float(value: object) -> bool:
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.floating):
        return True
    return isinstance(value, float)


def _one_of_each_type(entries: Iterable[Any]) -> list[Any]:
    return list({type(entry): entry for entry in entries}.values())


def _is_keyed(given: Any) -> bool:
    """Whether its keys or its index name the variables. A Series of integers holds literals."""
    if iterables.is_labelled_series(given):
        return any(is_boolean(value) or _is_float(value) for value in given)
    return isinstance(given, Mapping)


def _keys_of(name: str, given: Any) -> array[int]:
    keys = list(given.keys())
    for key in keys:
        if is_boolean(key) or not hasattr(key, "__index__") or key == 0:
            raise ValueError(
                f"{name} has the key {key!r}, but variables are numbers from 1 on; number them so,"
                " or give a list of the values in their order"
            )
    return checked_literals(keys, name)


def _literals_by_key(name: str, given: Any) -> array[int]:
    """A variable whose value is None stays unassigned."""
    literals = array(LITERALS)
    for key, (_, value) in zip(_keys_of(name, given), given.items(), strict=True):
        if value is None:
            continue
        if _is_float(value) or value not in (False, True):
            raise ValueError(f"{name} gives {key} the value {value!r}, which is not True or False")
        literals.append(key if value else -key)
    if len(given) and not literals:
        raise ValueError(
            f"{name} maps each key to None, so it could assign nothing, or its keys could be"
            " literals; give the literals as a list"
        )
    return literals


def _from_keyed(name: str, given: Any) -> array[Any]:
    values = [value for _, value in given.items()]
    if not values or not all(map(_is_float, values)):
        return _literals_by_key(name, given)
    pairs = sorted(zip(_keys_of(name, given), values, strict=True))
    if [variable for variable, _ in pairs] != list(range(1, len(pairs) + 1)):
        raise ValueError(f"{name} has probabilities, so it needs one for each variable from 1 on")
    return _chances(name, [chance for _, chance in pairs])


def _from_numpy(name: str, given: Any, entries: Any) -> array[Any]:
    """`entries` is what was given, as a NumPy array."""
    if entries.ndim != 1:
        raise ValueError(f"{name} must be an array of one dimension, not of shape {entries.shape}")
    if not entries.size:
        return array(LITERALS)
    if entries.dtype.kind == "b":
        return array(BOOLEANS, (entries != 0).tobytes())
    if entries.dtype.kind == "f":
        return _chances(name, entries.tolist())
    is_one_literal = entries.size == 1 and entries[0] != 0
    if entries.dtype.kind in "iu" and not is_one_literal:
        for false, kind in ((0, "0 and 1"), (-1, "-1 and 1")):
            if ((entries == 1) | (entries == false)).all():
                raise ValueError(
                    f"{name} could be read as literals, or as a truth value ({kind}) for each"
                    " variable; give literals as a list, or truth values as `array > 0`"
                )
    if iterables.is_labelled_series(given):  # its index is checked too, and the array has none
        return checked_literals(given, name)
    return checked_literals(entries, name)


def _from_list(name: str, entries: list[Any]) -> array[Any]:
    samples = _one_of_each_type(entries)
    if samples and all(map(is_boolean, samples)):
        return array(BOOLEANS, map(bool, entries))
    if samples and all(map(_is_float, samples)):
        return _chances(name, entries)
    could_be_values = all(entry in (0, 1) for entry in entries) or all(x == -1 for x in entries)
    if len(entries) > 1 and could_be_values:
        raise ValueError(
            f"{name} could be read as literals, or as a truth value for each variable; give each"
            " literal once, or truth values as True and False"
        )
    return checked_literals(entries, name)


def _chances(name: str, given: list[float]) -> array[float]:
    for chance in given:
        if not 0 <= chance <= 1:
            raise ValueError(
                f"{name} has {chance}, but probabilities lie from 0 to 1, and literals are integers"
            )
    return array(CHANCES, given)


def read_start(name: str, given: Iterable[Any]) -> array[Any]:
    """An array of LITERALS, BOOLEANS or CHANCES, as the type of the entries says.

    Booleans and chances begin with variable 1.
    """
    if isinstance(given, array) and given.typecode == LITERALS:  # as the reader of answers gives
        return checked_literals(given, name)
    if isinstance(given, Set):  # it has no order, so its entries cannot be the variables' values
        return checked_literals(given, name)
    if _is_keyed(given):
        return _from_keyed(name, given)
    numpy = sys.modules.get("numpy")
    if numpy and hasattr(given, "__array__"):
        entries = numpy.asarray(given)
        if entries.dtype != object:
            return _from_numpy(name, given, entries)
    return _from_list(name, iterables.listed(name, given))


def read_literals(name: str, given: Iterable[Any]) -> array[int]:
    """An assignment to some variables, such as assumptions: literals, or a mapping."""
    if type(given) is not list and _is_keyed(given):
        return _literals_by_key(name, given)
    return checked_literals(given, name)


def check_length(name: str, start: array[Any], variables: int) -> None:
    if start.typecode == LITERALS or len(start) == variables:
        return
    sizes = f"{name} has {len(start)} entries for {variables} variables"
    if len(start) == variables + 1:
        raise ValueError(
            f"{sizes}, so it could begin with an unused entry 0, or with variable 1 and end with a"
            " variable that is in no clause; drop the first entry, or declare the last variable"
        )
    raise ValueError(f"{sizes}; it needs one for each, beginning with variable 1")


def as_literals(start: array[Any]) -> array[int]:
    """A chance gives its likelier literal. A chance of one half gives no literal."""
    if start.typecode == CHANCES:
        return array(LITERALS, (v if p > 0.5 else -v for v, p in enumerate(start, 1) if p != 0.5))
    if start.typecode == BOOLEANS:
        return to_literals(b"\0" + start.tobytes())
    return start


def read_assignment(given: Iterable[Any], variables: int) -> array[int]:
    """Literals, from literals, booleans or a mapping."""
    start = read_start("the assignment", given)
    if start.typecode == CHANCES:
        raise TypeError("an assignment consists of literals or of booleans, not of real numbers")
    check_length("the assignment", start, variables)
    return as_literals(start)
