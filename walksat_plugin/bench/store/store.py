"""The results store: one SQLite file, for one pair of limits and one version of each solver."""

from __future__ import annotations

import os
import pathlib
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from walksat_plugin.bench.records import (
    InstanceRecord,
    Limits,
    Measurement,
    Results,
    Run,
    SolverRecord,
)
from walksat_plugin.files import Path, printable

SCHEMA_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"WSAT", "big")

_SCHEMA = f"""
BEGIN IMMEDIATE;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {SCHEMA_VERSION};
CREATE TABLE IF NOT EXISTS limits (seconds REAL NOT NULL, megabytes REAL);
CREATE TABLE IF NOT EXISTS commands (command TEXT PRIMARY KEY);
CREATE TABLE IF NOT EXISTS solvers (
    name TEXT PRIMARY KEY, definition TEXT NOT NULL, version TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS instances (
    hash TEXT PRIMARY KEY, name TEXT NOT NULL, family TEXT NOT NULL,
    variables INTEGER NOT NULL, clauses INTEGER NOT NULL,
    k INTEGER, density REAL, model TEXT, seed INTEGER
);
CREATE TABLE IF NOT EXISTS instance_keys (
    key TEXT PRIMARY KEY, hash TEXT NOT NULL REFERENCES instances
);
CREATE TABLE IF NOT EXISTS runs (
    instance TEXT NOT NULL REFERENCES instances, solver TEXT NOT NULL REFERENCES solvers,
    seed INTEGER NOT NULL, machine TEXT NOT NULL,
    status TEXT NOT NULL, seconds REAL NOT NULL, load_seconds REAL, solve_seconds REAL,
    cpu_seconds REAL, peak_megabytes REAL, flips INTEGER, conflicts INTEGER, detail TEXT NOT NULL,
    PRIMARY KEY (instance, solver, seed)
);
COMMIT;
"""

_EXPOSE_FALSE_UNSAT = """
UPDATE runs SET status = 'wrong', detail = 'answered UNSAT, but the formula has a model'
WHERE instance = :hash AND status = 'unsat'
    AND (:planted OR EXISTS (SELECT 1 FROM runs WHERE instance = :hash AND status = 'sat'))
"""

_ELSEWHERE = "runs are never mixed, so use another store"


class Store:
    """Every change is one transaction, so a crash loses at most the run that was being saved."""

    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._connection, self._name = connection, name

    def _rows(self, query: str, *values: Any) -> list[Any]:
        return self._connection.execute(query, values).fetchall()

    def _insert(self, table: str, row: Sequence[Any]) -> None:
        self._rows(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", *row)

    def check_format(self, may_create: bool) -> None:
        if may_create and not self._rows("SELECT 1 FROM sqlite_master"):
            self._connection.executescript(_SCHEMA)
        if self._rows("PRAGMA application_id") != [(_APPLICATION_ID,)]:
            raise ValueError(f"{self._name} is not a results store")
        if (version := self._rows("PRAGMA user_version")[0][0]) != SCHEMA_VERSION:
            raise ValueError(
                f"{self._name} has format {version}: upgrade walksat_plugin to read it"
            )

    def _check_solver(self, solver: SolverRecord) -> None:
        self._insert("solvers", solver)
        stored = SolverRecord(*self._rows("SELECT * FROM solvers WHERE name = ?", solver.name)[0])
        if stored != solver:
            raise ValueError(
                f"{self._name} has runs of {stored.definition!r} in version {stored.version},"
                f" not of {solver.definition!r} in version {solver.version}; {_ELSEWHERE}"
            )

    def begin(self, limits: Limits, solvers: Iterable[SolverRecord], command: str) -> None:
        with self._connection:
            self._rows("DELETE FROM limits WHERE NOT EXISTS (SELECT 1 FROM runs)")
            self._rows("DELETE FROM commands WHERE NOT EXISTS (SELECT 1 FROM runs)")
            self._rows("DELETE FROM solvers WHERE name NOT IN (SELECT solver FROM runs)")
            if not self._rows("SELECT 1 FROM limits"):
                self._insert("limits", limits)
            self._check_limits(limits)
            for solver in solvers:
                self._check_solver(solver)
            self._insert("commands", [command.encode(errors="backslashreplace").decode()])

    def _limits(self) -> Limits:
        if not (rows := self._rows("SELECT * FROM limits")):
            raise ValueError(f"{self._name} has no runs")
        return Limits(*rows[0])

    def _check_limits(self, limits: Limits) -> None:
        if (stored := self._limits()) != limits:
            raise ValueError(f"{self._name} has runs under {stored}, not {limits}; {_ELSEWHERE}")

    def find(self, key: str, solver: str, seed: int) -> Measurement | None:
        rows = self._rows(
            "SELECT runs.* FROM instance_keys JOIN runs ON instance = hash"
            " WHERE key = ? AND solver = ? AND seed = ?",
            *(key, solver, seed),
        )
        return Measurement(*rows[0][4:]) if rows else None

    def add(self, key: str, run: Run, limits: Limits) -> None:
        instance = run.instance
        with self._connection:
            self._check_solver(run.solver)  # a worker's may differ
            self._check_limits(limits)  # another harness may have begun in this store
            self._insert("instances", instance)
            self._insert("instance_keys", (key, instance.hash))
            self._insert("instance_keys", (instance.hash, instance.hash))
            self._insert(
                "runs", (instance.hash, run.solver.name, run.seed, run.machine, *run.result)
            )
            facts = {"hash": instance.hash, "planted": instance.model == "planted"}
            self._connection.execute(_EXPOSE_FALSE_UNSAT, facts)

    def results(self) -> Results:
        rows = self._rows(
            "SELECT * FROM runs ORDER BY rowid"
        )  # first: a harness may be adding more
        instances = {row[0]: InstanceRecord(*row) for row in self._rows("SELECT * FROM instances")}
        solvers = {
            r[0]: SolverRecord(*r) for r in self._rows("SELECT * FROM solvers ORDER BY rowid")
        }
        runs = [Run(instances[r[0]], solvers[r[1]], r[2], r[3], Measurement(*r[4:])) for r in rows]
        with_runs = {run.solver for run in runs}
        commands = [row[0] for row in self._rows("SELECT command FROM commands ORDER BY rowid")]
        return Results(
            self._limits(), [s for s in solvers.values() if s in with_runs], runs, commands
        )


@contextmanager
def open_store(path: Path | None, may_create: bool = True) -> Iterator[Store]:
    """Without a path, the store lives in memory."""
    name, address = "the store", ":memory:"
    if path is not None:
        name, file = printable(os.fspath(path)), pathlib.Path(path).absolute()
        os.stat(file.parent if may_create else path)  # SQLite would not say what is missing
        address = f"{file.as_uri()}?mode={'rwc' if may_create else 'rw'}"
    try:
        with closing(sqlite3.connect(address, timeout=60, uri=True)) as connection:
            store = Store(connection, name)
            store.check_format(may_create)
            yield store
    except sqlite3.OperationalError as error:
        raise OSError(f"{name}: {error}; the runs saved so far are kept") from None
    except sqlite3.DatabaseError as error:
        raise ValueError(f"{name} is not a results store, or is damaged: {error}") from None


def read_results(db: Path) -> Results:
    """All that a store holds."""
    with open_store(db, may_create=False) as store:
        return store.results()
