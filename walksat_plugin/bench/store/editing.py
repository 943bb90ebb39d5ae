"""Looking after stores: listing, merging, dropping and renaming."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from walksat_plugin._base import iterables
from walksat_plugin._base.files import Path, printable, storable
from walksat_plugin.bench.naming import FamilyNames, with_tidy_families
from walksat_plugin.bench.records import (
    OUTCOMES,
    InstanceRecord,
    Limits,
    Results,
    Run,
    SolverRecord,
    grouped,
)
from walksat_plugin.bench.store.store import Store, open_store

_COPIED_TABLES = ("commands", "decisions", "instance_keys", "left_out", "written_files")


class StoredSolver(NamedTuple):
    """What a store holds of one solver."""

    label: str
    definition: str
    version: str
    timing: str
    runs: int
    instances: int
    outcomes: dict[str, int]  # those that occur
    limits: list[Limits]
    machines: list[str]


class Merged(NamedTuple):
    """What a merge did."""

    added: int  # runs
    repeated: int  # runs that were there already
    relabelled: list[str]  # in words, like the conflicts
    conflicts: list[str]


def read_results(db: Path, *more: Path) -> Results:
    """All that a store holds. Several are read as if they had been merged."""
    if not more:
        with open_store(db, writes=False) as store:
            return store.results()
    with open_store(None, writes=True) as store:
        conflicts = _merge_all(store, [db, *more]).conflicts
        if conflicts:
            text = f"the stores conflict in {len(conflicts)} places, such as {conflicts[0]}"
            warnings.warn(printable(text), stacklevel=2)
        return store.results()


def _listing(results: Results) -> list[StoredSolver]:
    by_label = grouped(results.runs, lambda run: run.solver.name)
    listing = []
    for solver in results.solvers:
        runs = by_label[solver.name]
        counts = Counter(run.result.status for run in runs)
        listing.append(
            StoredSolver(
                label=solver.name,
                definition=solver.definition,
                version=solver.version,
                timing=solver.timing,
                runs=len(runs),
                instances=len({run.instance.hash for run in runs}),
                outcomes={outcome: counts[outcome] for outcome in OUTCOMES if counts[outcome]},
                limits=list(dict.fromkeys(run.limits or results.limits for run in runs)),
                machines=list(dict.fromkeys(run.machine for run in runs)),
            )
        )
    return listing


def list_store(db: Path) -> list[StoredSolver]:
    """What the store holds of each solver."""
    return _listing(read_results(db))


def _named(db: Path, labels: Iterable[str]) -> list[StoredSolver]:
    """The solvers with these labels. It only reads, so a wrong label leaves the file as it was."""
    listing = {solver.label: solver for solver in list_store(db)}
    try:
        return [listing[label] for label in dict.fromkeys(labels)]
    except KeyError as error:
        missing = f"{printable(os.fspath(db))} has no solver {error.args[0]!r}"
        raise ValueError(f"{missing}; it has {', '.join(map(repr, listing)) or 'none'}") from None


def drop_solver(db: Path, solver: str | Iterable[str]) -> list[StoredSolver]:
    """Removes all runs of one label or several, and returns what it removed."""
    dropped = _named(db, iterables.texts("solver", solver))
    with open_store(db, writes=True) as store, store.transaction():
        for each in dropped:
            store.rows("DELETE FROM runs WHERE solver = ?", each.label)
            store.rows("DELETE FROM solvers WHERE name = ?", each.label)
    return dropped


def _drop_formulas(store: Store, hashes: Iterable[str]) -> None:
    store.rows("CREATE TEMP TABLE dropped (hash TEXT PRIMARY KEY)")
    for formula in hashes:
        store.insert("dropped", [formula])
    keys = "SELECT key FROM instance_keys WHERE hash IN dropped"
    store.rows(f"DELETE FROM decisions WHERE key IN ({keys})")
    store.rows("DELETE FROM runs WHERE instance IN dropped")
    store.rows("DELETE FROM instance_keys WHERE hash IN dropped")
    store.rows("DELETE FROM instances WHERE hash IN dropped")


def _drop_remarks(store: Store, dropped: list[InstanceRecord]) -> None:
    """Forgets what was left out of these formulas' families, of which reports would warn."""
    for family in {of.family for of in dropped if of.model}:
        # An undecided formula has its name in place of evidence.
        undecided = "status = 'unknown' AND instr(evidence, ?) = 1"
        store.rows(f"DELETE FROM decisions WHERE {undecided}", f"{family}-s")
    folders = {os.path.dirname(of.name) for of in dropped if not of.model}
    for (path,) in store.rows("SELECT path FROM left_out"):
        if os.path.dirname(path) in folders:
            store.rows("DELETE FROM left_out WHERE path = ?", path)


def drop_family(db: Path, family: str | Iterable[str]) -> dict[str, int]:
    """Removes the formulas of one family or several, with all their runs.

    It takes names or patterns, as `select` does, and returns how many formulas each family had.
    """
    with open_store(db, writes=False) as store:  # a wrong name leaves the file as it was
        instances = with_tidy_families(store.instances())
    names = FamilyNames(instances)
    chosen = names.matching(family)
    dropped = [of for of in instances if of.family in chosen]
    with open_store(db, writes=True) as store, store.transaction():
        _drop_formulas(store, (of.hash for of in dropped))
        _drop_remarks(store, dropped)
    counts = Counter(of.family for of in dropped)
    return {name: counts[full] for full, name in names.names.items() if full in chosen}


def rename_solver(db: Path, old: str, new: str) -> None:
    """Changes a label. Two labels of one solver may be joined, if they have no run in common."""
    if not new.strip() or storable(new) != new:
        raise ValueError(f"{new!r} will not do as a label")
    _named(db, [old])
    if new == old:
        return
    with open_store(db, writes=True) as store, store.transaction():
        store.rows("DELETE FROM solvers WHERE name NOT IN (SELECT solver FROM runs)")
        solvers = {solver.name: solver for solver in store.solvers()}
        if new not in solvers:
            store.rows("UPDATE solvers SET name = ? WHERE name = ?", new, old)
        elif not solvers[new].is_same_as(solvers[old]):
            raise ValueError(f"{new!r} is the label of another solver, version or timing")
        cases = "SELECT instance, seed FROM runs WHERE solver = ?"
        common = store.rows(f"{cases} INTERSECT {cases}", old, new)
        if common:
            raise ValueError(f"{old!r} and {new!r} have {len(common)} runs in common")
        store.rows("UPDATE runs SET solver = ? WHERE solver = ?", new, old)
        store.rows("DELETE FROM solvers WHERE name = ?", old)


def _label_for_merge(store: Store, solver: SolverRecord, machines: set[str]) -> str:
    """The label for the solver's runs from these machines, which is added if there is none.

    Runs join those of the same solver only if they have a kind of machine in common.
    """
    labels = store.labels_for(solver)
    for label in labels:
        theirs = store.rows("SELECT DISTINCT machine FROM runs WHERE solver = ?", label)
        if not theirs or machines.intersection(machine for (machine,) in theirs):
            return label
    if labels:
        return store.add_solver(solver, "other machine")
    return store.add_solver(solver)


def _merge_run(store: Store, run: Run, label: str) -> str:
    """Returns "added", "repeated" or the description of a conflict.

    A stored run is replaced only if it reached a limit, and the new run had a higher one.
    """
    assert run.limits is not None
    stored = store.find(run.instance.hash, label, run.seed)
    if stored is None or run.limits.lifts(stored.limits, stored.result.status):
        store.put(run, label)
        return "added"
    kept, other = stored.result, run.result
    if kept == other or stored.limits.lifts(run.limits, other.status):
        return "repeated"
    both = (
        f"kept {kept.status} in {kept.seconds:.3g} s, not {other.status} in {other.seconds:.3g} s"
    )
    return f"{label} on {run.instance.name}, seed {run.seed}: {both}"


def _merge(store: Store, source: Store) -> Merged:
    results = source.results(tidies_families=False)
    relabelled = []
    fates = []
    by_label = grouped(results.runs, lambda run: run.solver.name)
    for solver in results.solvers:
        runs = by_label[solver.name]
        label = _label_for_merge(store, solver, {run.machine for run in runs})
        if label != solver.name:
            relabelled.append(f"{solver.name} of {source.name} is now {label}")
        fates += [_merge_run(store, run, label) for run in runs]
    for table in _COPIED_TABLES:
        for row in source.rows(f"SELECT * FROM {table} ORDER BY rowid"):
            store.insert(table, row)
    if conditions := source.last_conditions():
        store.set_conditions(*conditions)
    conflicts = [f"{f} from {source.name}" for f in fates if f not in ("added", "repeated")]
    return Merged(fates.count("added"), fates.count("repeated"), relabelled, conflicts)


def _merge_all(store: Store, paths: Iterable[Path]) -> Merged:
    parts = []
    with store.transaction():
        count_wrong = "SELECT count(*) FROM runs WHERE status = 'wrong'"
        wrong = store.rows(count_wrong)[0][0]
        for path in paths:
            with open_store(path, writes=False) as source:
                wrong += source.rows(count_wrong)[0][0]
                parts.append(_merge(store, source))
        newly_wrong = store.rows(count_wrong)[0][0] - wrong
    conflicts = [line for part in parts for line in part.conflicts]
    if newly_wrong > 0:
        conflicts.append(f"{newly_wrong} UNSAT answers are wrong, since another store has a model")
    return Merged(
        sum(part.added for part in parts),
        sum(part.repeated for part in parts),
        [line for part in parts for line in part.relabelled],
        conflicts,
    )


def merge_stores(out: Path, inputs: Iterable[Path]) -> Merged:
    """Adds the inputs' runs to `out`, which is created if need be: all of them, or none.

    Where two stores have different measurements of one run, the first is kept.
    """
    if isinstance(inputs, str | os.PathLike):
        paths = [inputs]
    else:
        paths = iterables.listed("inputs", inputs)
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"inputs must be paths, not {type(path).__name__}")
        read_results(path)  # a bad input should show before `out` is made
        if os.path.exists(out) and os.path.samefile(out, path):
            raise ValueError(f"{printable(os.fspath(path))} cannot be merged into itself")
    with open_store(out, writes=True) as store:
        return _merge_all(store, paths)
