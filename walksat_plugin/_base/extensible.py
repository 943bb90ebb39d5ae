"""Named tuples that can gain attributes without getting longer, as `os.stat_result` does.

Programs unpack the released records, so a new field would break them.
"""

from __future__ import annotations

from typing import Any, TypeVar

_Self = TypeVar("_Self", bound="Extensible")


class Extensible:
    """List it before a NamedTuple base. The subclass's annotated defaults become keywords."""

    _added: tuple[str, ...] = ()

    def __init_subclass__(cls) -> None:
        cls._added = tuple(cls.__annotations__)

    def __new__(cls: type[_Self], *fields: Any, **named: Any) -> _Self:
        added = {}
        if named:  # most records are made without keywords, and by the million
            added = {name: named.pop(name) for name in cls._added if name in named}
        self = super().__new__(cls, *fields, **named)
        self.__dict__ = added
        return self

    def _asdict(self) -> dict[str, Any]:
        fields: dict[str, Any] = super()._asdict()  # type: ignore[misc]
        return fields | {name: getattr(self, name) for name in self._added}

    def _replace(self: _Self, /, **changes: Any) -> _Self:
        return type(self)(**self._asdict() | changes)
