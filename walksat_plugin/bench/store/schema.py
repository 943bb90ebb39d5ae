"""The store's formats, and opening its file. A new store is format 1, migrated like any other."""

from __future__ import annotations

import os
import pathlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from walksat_plugin.files import Path, printable

_APPLICATION_ID = int.from_bytes(b"WSAT", "big")

_FORMAT_1 = f"""
PRAGMA application_id = {_APPLICATION_ID};
CREATE TABLE limits (seconds REAL NOT NULL, megabytes REAL);
CREATE TABLE commands (command TEXT PRIMARY KEY);
CREATE TABLE solvers (name TEXT PRIMARY KEY, definition TEXT NOT NULL, version TEXT NOT NULL);
CREATE TABLE instances (
    hash TEXT PRIMARY KEY, name TEXT NOT NULL, family TEXT NOT NULL,
    variables INTEGER NOT NULL, clauses INTEGER NOT NULL,
    k INTEGER, density REAL, model TEXT, seed INTEGER
);
CREATE TABLE instance_keys (key TEXT PRIMARY KEY, hash TEXT NOT NULL REFERENCES instances);
CREATE TABLE runs (
    instance TEXT NOT NULL REFERENCES instances, solver TEXT NOT NULL REFERENCES solvers,
    seed INTEGER NOT NULL, machine TEXT NOT NULL,
    status TEXT NOT NULL, seconds REAL NOT NULL, load_seconds REAL, solve_seconds REAL,
    cpu_seconds REAL, peak_megabytes REAL, flips INTEGER, conflicts INTEGER, detail TEXT NOT NULL,
    PRIMARY KEY (instance, solver, seed)
)
"""

# `limits` now holds the last command's, for the next to inherit. A solver's name is its label.
# Format 1 timed programs, whose versions are digests, as processes, and all else as searches.
_FORMAT_2 = """
ALTER TABLE limits ADD COLUMN timing TEXT NOT NULL DEFAULT 'search';
ALTER TABLE solvers ADD COLUMN timing TEXT NOT NULL DEFAULT 'search';
UPDATE solvers SET timing = 'process' WHERE version LIKE 'sha256:%';
ALTER TABLE runs ADD COLUMN time_limit REAL;
ALTER TABLE runs ADD COLUMN memory_limit REAL;
ALTER TABLE runs ADD COLUMN launch_seconds REAL;
ALTER TABLE runs ADD COLUMN output TEXT NOT NULL DEFAULT '';
UPDATE runs SET (time_limit, memory_limit) = (SELECT seconds, megabytes FROM limits);
CREATE INDEX runs_by_status ON runs (instance, status);
CREATE TABLE left_out (path TEXT PRIMARY KEY, reason TEXT NOT NULL);
CREATE TABLE written_files (definition TEXT, path TEXT, PRIMARY KEY (definition, path))
"""

_STEPS = (_FORMAT_1, _FORMAT_2)
FORMAT = len(_STEPS)


@contextmanager
def transaction(connection: sqlite3.Connection, kind: str = "IMMEDIATE") -> Iterator[None]:
    connection.execute(f"BEGIN {kind}")
    with connection:
        yield


def _format_of(connection: sqlite3.Connection, name: str) -> int:
    """0 for an empty file."""
    tables, application, version = connection.execute(
        "SELECT (SELECT count(*) FROM sqlite_master), *"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and (application != _APPLICATION_ID or version < 1):
        raise ValueError(f"{name} is not a results store")
    if version > FORMAT:
        raise ValueError(f"{name} has format {version}: upgrade walksat_plugin to read it")
    return version if tables else 0


def _migrate(connection: sqlite3.Connection, name: str) -> None:
    """In one transaction, so a kill leaves the old format, and only one harness does it."""
    with transaction(connection):
        for step in _STEPS[_format_of(connection, name) :]:
            for statement in step.split(";"):
                connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {FORMAT}")


def _connect(address: str) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(address, timeout=60, uri=True, isolation_level=None))


@contextmanager
def opened(path: Path | None, writes: bool) -> Iterator[tuple[sqlite3.Connection, str]]:
    """In the present format, with a name for messages. Without a path, it lives in memory."""
    name, address = "the store", ":memory:"
    if path is not None:
        name, file = printable(os.fspath(path)), pathlib.Path(path).absolute()
        os.stat(file.parent if writes else path)  # SQLite would not say what is missing
        address = f"{file.as_uri()}?mode={'rwc' if writes else 'rw'}"
    try:
        with _connect(address) as connection, _connect(":memory:") as copy:
            if _format_of(connection, name) < FORMAT:
                if not writes:  # the file stays as it is
                    connection.backup(copy)
                    connection = copy
                _migrate(connection, name)
            yield connection, name
    except sqlite3.OperationalError as error:
        raise OSError(f"{name}: {error}; the runs saved so far are kept") from None
    except sqlite3.DatabaseError as error:
        raise ValueError(f"{name} is not a results store, or is damaged: {error}") from None
