"""Reading and adding runs. Every change is one transaction, so a crash loses at most one run."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any, NamedTuple

from walksat_plugin._base.files import Path, storable
from walksat_plugin.bench.naming import with_tidy_families
from walksat_plugin.bench.records import (
    SOLVED,
    InstanceRecord,
    Limits,
    Measurement,
    Results,
    Run,
    SolverRecord,
    grouped,
    refutations,
)
from walksat_plugin.bench.store.database import Database, opened
from walksat_plugin.generate.models import is_planted

_EXPOSE_FALSE_UNSAT = """
UPDATE runs SET status = 'wrong', detail = 'answered UNSAT, but the formula has a model'
WHERE instance = ? AND status = 'unsat'
    AND (? OR EXISTS (SELECT 1 FROM runs AS r WHERE r.instance = runs.instance AND status = 'sat')
        OR EXISTS (SELECT 1 FROM decisions WHERE key = instance AND decisions.status = 'sat'))
"""


_DECISION = """
SELECT status FROM decisions WHERE key = ? AND (status != 'unknown' OR time_limit >= ?)
"""
_UNDECIDED = """
SELECT evidence, time_limit FROM decisions
WHERE status = 'unknown' AND key NOT IN (SELECT key FROM instance_keys) ORDER BY evidence
"""


def _solver(row: Sequence[Any]) -> SolverRecord:
    return SolverRecord(*row[:3], timing=row[3])


def _possible_labels(name: str, remark: str | None) -> Iterator[str]:
    """Yields "name", then "name (remark)" if there is a remark, then numbered labels forever."""
    yield name
    if remark:
        yield f"{name} ({remark})"
    for number in itertools.count(2):
        numbered = f"{remark or ''} {number}".strip()
        yield f"{name} ({numbered})"


class StoredRun(NamedTuple):
    result: Measurement
    limits: Limits
    proof_checked: bool

    def gives_way_to(self, run: Run) -> bool:
        """Whether `run` should replace this one.

        A wrong answer is never forgotten. Otherwise the run that got further stands.
        """
        assert run.limits is not None
        status = self.result.status
        if status == "wrong":
            return False
        if run.result.status == "wrong":
            return True
        if status in SOLVED:
            return run.proof_checked and not self.proof_checked
        return run.is_solved or run.limits.lifts(self.limits, status)


class Store:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.name = database.name

    def transaction(self) -> AbstractContextManager[None]:
        return self._database.transaction()

    def rows(self, query: str, *values: Any) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def insert(self, table: str, row: Sequence[Any], clash: str = "IGNORE") -> bool:
        """Inserts the row. Returns False if it clashed with another and was ignored."""
        statement = f"INSERT OR {clash} INTO {table} VALUES ({', '.join('?' * len(row))})"
        return self._database.execute(statement, row).rowcount > 0

    # Solvers

    def solvers(self) -> list[SolverRecord]:
        return list(map(_solver, self.rows("SELECT * FROM solvers ORDER BY rowid")))

    def labels_for(self, solver: SolverRecord) -> list[str]:
        """The labels under which this very solver is stored, even if it has been renamed."""
        return [
            stored.name
            for stored in self.solvers()
            if stored.is_same_as(solver)
            and (stored.definition == solver.definition or stored.name == solver.name)
        ]

    def add_solver(self, solver: SolverRecord, remark: str | None = None) -> str:
        """Adds the solver and returns its label: its name, with how it differs if that is taken."""
        taken = {stored.name: stored for stored in self.solvers()}
        if remark is None and solver.name in taken:
            namesake = taken[solver.name]
            version_has_words = " " in solver.version  # a program's version is only digests
            if namesake.timing != solver.timing:
                remark = solver.timing
            elif namesake.version != solver.version and version_has_words:
                remark = solver.version.split()[-1]
        labels = _possible_labels(solver.name, remark)
        label = next(label for label in labels if label not in taken)
        self.insert("solvers", (label, solver.definition, solver.version, solver.timing))
        return label

    def _present_label(self, solver: SolverRecord) -> str | None:
        query = "SELECT name FROM solvers WHERE (definition, version, timing) = (?, ?, ?)"
        same = self.rows(query, solver.definition, solver.version, solver.timing)
        if len(same) == 1:  # a shortcut for the usual case, since this is asked for every run
            return str(same[0][0])
        return next(iter(self.labels_for(solver)), None)

    def _label(self, solver: SolverRecord) -> str:
        """The solver's label in the store, which is added if it has none.

        It holds for this transaction only: later, the label may belong to another solver.
        """
        return self._present_label(solver) or self.add_solver(solver)

    def written_files(self, definition: str) -> list[str]:
        query = "SELECT path FROM written_files WHERE definition = ?"
        return [path for (path,) in self.rows(query, storable(definition))]

    # Formulas

    def instances(self) -> list[InstanceRecord]:
        return [InstanceRecord(*row) for row in self.rows("SELECT * FROM instances ORDER BY rowid")]

    def seeds(self) -> dict[str, list[int]]:
        """The seeds of each formula's runs, rising, by its hash."""
        rows = self.rows("SELECT DISTINCT instance, seed FROM runs ORDER BY seed")
        by_hash = grouped(rows, lambda row: row[0])
        return {formula: [seed for _, seed in own] for formula, own in by_hash.items()}

    # Runs

    def last_conditions(self) -> tuple[Limits, str] | None:
        """The limits and timing of the last command, if there are runs."""
        rows = self.rows("SELECT * FROM limits WHERE EXISTS (SELECT 1 FROM runs)")
        if not rows:
            return None
        seconds, megabytes, timing = rows[0][:3]
        return Limits(seconds, megabytes), timing

    def set_conditions(self, limits: Limits, timing: str) -> None:
        self.rows("DELETE FROM limits")
        self.insert("limits", (*limits, timing))

    def begin(
        self, limits: Limits, timing: str, solvers: Iterable[SolverRecord], command: str
    ) -> None:
        with self.transaction():
            self.rows("DELETE FROM solvers WHERE name NOT IN (SELECT solver FROM runs)")
            self.set_conditions(limits, timing)
            self.insert("commands", [storable(command)])
            for solver in solvers:  # adding them now keeps them in the order that was given
                self._label(solver)

    def note_files(self, taken: Iterable[str], left_out: Mapping[str, str]) -> None:
        with self.transaction():
            for path in taken:
                self.rows("DELETE FROM left_out WHERE path = ?", storable(path))
            for path, reason in left_out.items():
                self.insert("left_out", (storable(path), storable(reason)), "REPLACE")

    def find(self, key: str, label: str, seed: int) -> StoredRun | None:
        rows = self.rows(
            "SELECT runs.* FROM instance_keys JOIN runs ON instance = hash"
            " WHERE key = ? AND solver = ? AND seed = ?",
            key,
            label,
            seed,
        )
        if not rows:
            return None
        row = rows[0]
        return StoredRun(Measurement(*row[4:13]), Limits(*row[13:15]), proof_checked=bool(row[17]))

    def find_by_solver(self, key: str, solver: SolverRecord, seed: int) -> StoredRun | None:
        """The run of this very solver, whatever its label is by now."""
        with self._database.transaction("DEFERRED"):
            label = self._present_label(solver)
            if label is None:
                return None
            return self.find(key, label, seed)

    def put(self, run: Run, label: str) -> None:
        """Replaces any earlier run of that solver, instance and seed. Needs a transaction."""
        assert run.limits is not None
        instance = run.instance
        if self.insert("instances", instance):
            self.insert("instance_keys", (instance.hash, instance.hash))
        facts = (
            *run.result,
            *run.limits,
            run.launch_seconds,
            run.output,
            run.proof_checked,
            run.timed_by,
        )
        self.insert("runs", (instance.hash, label, run.seed, run.machine, *facts), "REPLACE")
        if run.result.status in SOLVED:
            self.rows(_EXPOSE_FALSE_UNSAT, instance.hash, is_planted(instance.model))

    def add(
        self,
        key: str,
        run: Run,
        written: Iterable[str] = (),
        evidence: str = "",
        redo: Collection[str] = (),
    ) -> None:
        """Saves the run. If another harness has stored it meanwhile, the better one is kept."""
        with self.transaction():
            label = self._label(run.solver)
            stored = self.find(run.instance.hash, label, run.seed)
            if stored is None or stored.result.status in redo or stored.gives_way_to(run):
                self.put(run, label)
            self.insert("instance_keys", (key, run.instance.hash))
            if evidence:
                self.insert("decisions", (run.instance.hash, "unsat", evidence, None))
            for path in written:
                self.insert("written_files", (run.solver.definition, storable(path)))

    def decision(self, key: str, seconds: float) -> str | None:
        """The stored decision: "sat", "unsat", or "unknown" if at least `seconds` did not suffice.

        None if there is no such decision.
        """
        return next((status for (status,) in self.rows(_DECISION, key, seconds)), None)

    def add_decision(self, key: str, run: Run, solver: str) -> None:
        """Saves a decision. An undecided formula has its name in place of evidence, for reports."""
        assert run.limits is not None
        status = run.result.status if run.is_solved else "unknown"
        evidence = {"sat": "a model", "unsat": solver}.get(status, run.instance.name)
        with self.transaction():
            if status != "unknown" or not self.decision(key, run.limits.seconds):
                self.insert("decisions", (key, status, evidence, run.limits.seconds), "REPLACE")
            if status == "sat":
                self.insert("decisions", (run.instance.hash, status, evidence, None), "REPLACE")
                self.rows(_EXPOSE_FALSE_UNSAT, run.instance.hash, True)

    def results(self, tidies_families: bool = True) -> Results:
        with self._database.transaction("DEFERRED"):  # a harness may be adding more
            rows = self.rows("SELECT * FROM runs ORDER BY rowid")
            records = self.instances()
            solvers = {solver.name: solver for solver in self.solvers()}
            commands = [row[0] for row in self.rows("SELECT command FROM commands ORDER BY rowid")]
            left_out = dict(self.rows("SELECT * FROM left_out ORDER BY path"))
            refuted = dict(self.rows("SELECT key, evidence FROM decisions WHERE status = 'unsat'"))
            with_model = self.rows("SELECT key FROM decisions WHERE status = 'sat'")
            undecided = dict(self.rows(_UNDECIDED))
            last = self.rows("SELECT seconds, megabytes FROM limits")
        if not last:
            raise ValueError(f"{self.name} has no runs")
        if tidies_families:
            records = with_tidy_families(records)
        instances = {record.hash: record for record in records}
        # Runs with equal limits or texts share one object, which saves memory.
        shared_limits = cache(Limits)
        shared_text = cache(str)
        runs = [
            Run(
                instances[row[0]],
                solvers[row[1]],
                row[2],
                shared_text(row[3]),
                Measurement._make(row[4:13]),
                limits=shared_limits(row[13], row[14]),
                launch_seconds=row[15],
                output=row[16],
                proof_checked=bool(row[17]),
                timed_by=shared_text(row[18]),
            )
            for row in rows
        ]
        labels = {row[1] for row in rows}
        with_runs = [solver for label, solver in solvers.items() if label in labels]
        ranking = Limits(*last[0]).for_ranking(runs)
        facts = {
            "left_out_files": left_out,
            "refutations": refutations(runs, refuted),
            "kept_for_a_model": frozenset(key for (key,) in with_model if key in instances),
            "undecided": undecided,
        }
        return Results(ranking, with_runs, runs, commands, reused=len(runs), **facts)


@contextmanager
def open_store(path: Path | None, writes: bool) -> Iterator[Store]:
    """Without a path, the store lives in memory. Only writing creates or migrates a file."""
    with opened(path, writes) as database:
        yield Store(database)
