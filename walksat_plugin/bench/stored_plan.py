"""Going on with what a store holds: its formulas, their seeds, and its solvers."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Iterator

from walksat_plugin._base.files import Path, printable
from walksat_plugin.bench.definitions import is_built_in
from walksat_plugin.bench.instances import FileInstance, Grid, Instance, RandomInstance, gbd_hash
from walksat_plugin.bench.records import InstanceRecord, Limits, SolverRecord
from walksat_plugin.bench.runner import Refused, warn
from walksat_plugin.bench.store.store import open_store
from walksat_plugin.dimacs.reader import read_with_remarks
from walksat_plugin.errors import DimacsError

Case = tuple[Instance, int]  # a formula, and a seed


def _fault(path: str, record: InstanceRecord) -> str:
    """Why this file is not the stored formula; empty if it is."""
    if not os.path.isfile(path):
        return "is no longer there"
    try:
        # The hash decides, so it does no harm to read as leniently as the first time may have.
        formula, _ = read_with_remarks(path, relaxed=True)
    except DimacsError:
        return "has changed"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    if gbd_hash(formula) != record.hash:
        return "has changed"
    return ""


def _file(record: InstanceRecord) -> FileInstance:
    """Looks where the file was, and then by its name from the working folder."""
    where_it_was = os.path.join(record.family, os.path.basename(record.name))
    fault = _fault(where_it_was, record)
    if not fault:
        return FileInstance(where_it_was, True, record.hash, record.family, record.name)
    if not _fault(record.name, record):
        return FileInstance(record.name, True, record.hash, record.family, record.name)
    was_in_memory = record.family.endswith("/") and not os.path.isabs(record.family)
    if was_in_memory:
        raise LookupError(f"{record.name} was given in Python; give it again")
    raise LookupError(f"{where_it_was} {fault}; give the old formula's path too")


class StoredPlan:
    def __init__(self, db: Path | None, is_needed: bool) -> None:
        """Unless it `is_needed`, the store may be missing or empty."""
        self.conditions: tuple[Limits, str] | None = None
        self._records: list[InstanceRecord] = []
        self._seeds: dict[str, list[int]] = {}
        self._solvers: list[SolverRecord] = []
        if db is None:
            if is_needed:
                raise Refused("--stored takes the formulas of a store, so it needs --db")
            return
        if is_needed or os.path.exists(db):
            with open_store(db, writes=False) as store:
                self.conditions = store.last_conditions()
                self._records = store.instances()
                self._seeds = store.seeds()
                self._solvers = store.solvers()
        if is_needed and not self._records:
            raise ValueError(f"{printable(os.fspath(db))} holds no formulas")

    def warn_unless_within(self, default_grid: Grid) -> None:
        cells = {next(cell).recipe._replace(seed=0) for cell in default_grid.cells()}
        generated = (RandomInstance.of(record) for record in self._records if record.model)
        within = sum(each.recipe._replace(seed=0) in cells for each in generated)
        if within < len(self._records):
            warn(
                "no formulas were given, so this adds the default grid to a store that holds other"
                " formulas; to run on those, stop and add --stored"
            )

    def _seeds_of(self, record: InstanceRecord, runs: int) -> list[int]:
        seeds = self._seeds.get(record.hash, [0])
        further = range(seeds[-1] + 1, seeds[-1] + 1 + runs - len(seeds))
        return [*seeds, *further]

    def cases(self, given: Iterable[Instance], runs: int) -> Iterator[Case]:
        """Each formula with the seeds that it has, and with more until it has `runs`.

        A formula that is also `given` is taken from there, since its file may have moved.
        """
        by_hash = {instance.key: instance for instance in given}
        for record in self._records:
            instance = by_hash.get(record.hash)
            if instance is None and record.model:
                instance = RandomInstance.of(record)
            try:
                instance = instance or _file(record)
            except LookupError as error:
                warn(f"--stored leaves out a formula: {printable(str(error))}")
                continue
            for seed in self._seeds_of(record, runs):
                yield instance, seed

    def definitions(self) -> list[str]:
        """The built-in solvers. A store may come from anyone, so no code that it names is run."""
        built_in = {solver.definition: is_built_in(solver.definition) for solver in self._solvers}
        others = [text for text in built_in if not built_in[text]]
        if others:
            flags = shlex.join(word for text in built_in for word in ("--solver", text))
            warn(
                "--stored runs no program or Python code that only the store names; to run all"
                f" of its solvers, add {printable(flags)}"
            )
        return [text for text in built_in if built_in[text]]
