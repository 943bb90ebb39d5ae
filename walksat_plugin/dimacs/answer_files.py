"""Reading a file that holds a solver's answer, as text or as the JSON of `walksat solve`."""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterable
from itertools import chain
from typing import Any

from walksat_plugin._native.clauses import checked_literals
from walksat_plugin.dimacs import decoding
from walksat_plugin.dimacs.answers import Answer, AnswerReader
from walksat_plugin.errors import DimacsError

_JSON_STATUSES = ("SAT", "UNSAT", "UNKNOWN")


def _from_text(chunks: Iterable[bytes], name: str, variables: int) -> Answer:
    reader = AnswerReader(name, variables, takes_all=True)
    for chunk in chunks:
        if b"\0" in chunk:
            raise DimacsError(name, None, "this is binary data, not text")
        reader.feed(chunk)
    answer = reader.finish()
    if answer.status is None and answer.literals is None and answer.best is None:
        raise DimacsError(name, None, "there is no status and no assignment")
    return answer


def _listed(key: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError(f'"{key}" must be a list')
    return value


def _literals(key: str, value: Any) -> array[int] | None:
    return None if value is None else checked_literals(_listed(key, value), f'"{key}"')


def _from_json(facts: dict[str, Any]) -> Answer:
    status = facts.get("status")
    if status not in _JSON_STATUSES:
        raise ValueError(f'"status" must be one of {", ".join(_JSON_STATUSES)}')
    model = _literals("model", facts.get("model"))
    listed = _listed("models", facts.get("models", []))
    models = [checked_literals(_listed("models", each), '"models"') for each in listed]
    if model is None and models:
        model = models[0]
    if model in models:
        models.remove(model)
    return Answer(status.lower(), model, models, _literals("best", facts.get("best")))


def _from_braced(text: bytes, name: str, variables: int) -> Answer:
    """A text that begins with a brace is JSON, unless that brace is a solver's chatter."""
    try:
        facts = json.loads(text)
    except (ValueError, RecursionError) as fault:
        try:
            return _from_text([text], name, variables)
        except DimacsError:
            raise DimacsError(name, None, f"this is not one whole JSON object: {fault}") from None
    try:
        return _from_json(facts)
    except (ValueError, TypeError) as fault:
        raise DimacsError(name, None, str(fault)) from None


def read_answer(source: decoding.Source, variables: int) -> Answer:
    """Raises `DimacsError` unless there is a status or an assignment."""
    with decoding.opened(source) as (stream, name):
        rest = decoding.plain_chunks(stream, name)
        first = next((chunk for chunk in rest if chunk), b"")
        chunks = chain([first], rest)
        if first.lstrip().startswith(b"{"):
            return _from_braced(b"".join(chunks), name, variables)
        return _from_text(chunks, name, variables)
