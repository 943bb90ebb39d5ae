"""The store's formats. A new store is format 1, migrated like any other."""

from __future__ import annotations

import sqlite3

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

# A decision is what is known of a formula apart from any timed run. Its key is a hash, or any key
# of `instance_keys`. Our solver without a fallback has only ever refuted by unit propagation.
_FORMAT_3 = """
ALTER TABLE runs ADD COLUMN proof_checked INTEGER NOT NULL DEFAULT 0;
ALTER TABLE runs ADD COLUMN timed_by TEXT NOT NULL DEFAULT '';
CREATE TABLE decisions (
    key TEXT PRIMARY KEY, status TEXT NOT NULL, evidence TEXT NOT NULL, time_limit REAL
);
INSERT OR IGNORE INTO decisions
    SELECT instance, status, 'unit propagation', NULL FROM runs JOIN solvers ON solver = name
    WHERE status = 'unsat' AND version LIKE 'walksat_plugin %' AND version NOT LIKE '%python-sat%'
"""

_STEPS = (_FORMAT_1, _FORMAT_2, _FORMAT_3)
FORMAT = len(_STEPS)


def format_of(connection: sqlite3.Connection, name: str) -> int:
    """The number of the store's format, or 0 for an empty file."""
    tables, application, version = connection.execute(
        "SELECT (SELECT count(*) FROM sqlite_master), *"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and (application != _APPLICATION_ID or version < 1):
        raise ValueError(f"{name} is not a results store")
    if version > FORMAT:
        raise ValueError(f"{name} has format {version}: upgrade walksat_plugin to read it")
    return version if tables else 0


def migrate(connection: sqlite3.Connection, name: str) -> None:
    """Brings the store to the present format.

    Call it in a transaction, so that a kill leaves the old format and only one harness migrates.
    """
    for step in _STEPS[format_of(connection, name) :]:
        for statement in step.split(";"):
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {FORMAT}")
