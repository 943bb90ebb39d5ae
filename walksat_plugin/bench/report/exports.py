"""Results for other programs: CSV, JSON and ASlib."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

from walksat_plugin.bench.records import SOLVED, Results, Run
from walksat_plugin.bench.report.statistics import summarise
from walksat_plugin.bench.report.tables import WHAT_IS_COUNTED
from walksat_plugin.files import Path, printable, write_text

_ASLIB_STATUSES = "{ok, timeout, memout, not_applicable, crash, other}"
_FEATURES = ("variables", "clauses")


def _inert(cell: object) -> object:
    """Spreadsheets run text that starts like a formula, unless an apostrophe comes first."""
    is_live = isinstance(cell, str) and (
        cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r")
    )
    return f"'{cell}" if is_live else cell


def write_csv(path: Path, head: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(head)
    writer.writerows(map(_inert, row) for row in rows)
    write_text(path, text.getvalue())


def flat(run: Run, results: Results) -> dict[str, Any]:
    instance = run.instance._asdict()
    return {
        "instance": instance.pop("name"),
        "solver": run.solver.name,
        "seed": run.seed,
        **run.result._asdict(),
        "instance_seed": instance.pop("seed"),
        **instance,
        "solver_version": run.solver.version,
        "time_limit": (run.limits or results.limits).seconds,
        "memory_limit": (run.limits or results.limits).megabytes,
        "machine": run.machine,
        "timing": run.solver.timing,
        "launch_seconds": run.launch_seconds,
        "output": run.output,
    }


def write_runs(results: Results, path: Path) -> None:
    rows = [flat(run, results) for run in results.runs]
    write_csv(path, list(rows[0]), (row.values() for row in rows))


def _plain(value: Any) -> Any:
    """JSON has no infinity: a censored time becomes null."""
    if hasattr(value, "_asdict"):
        return {name: _plain(item) for name, item in value._asdict().items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if value == math.inf else value


def write_json(results: Results, path: Path) -> None:
    document = {
        "commands": results.commands,
        "limits": _plain(results.limits),
        "counted": WHAT_IS_COUNTED,
        "solvers": _plain(results.solvers),
        "left_out_files": [{"path": p, "reason": r} for p, r in results.left_out_files.items()],
        "summary": _plain(summarise(results)),
        "runs": [flat(run, results) for run in results.runs],
    }
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def make_folder(path: Path) -> None:
    if not os.path.isdir(path):
        os.mkdir(path)


def _write_arff(
    folder: Path, name: str, columns: dict[str, str], rows: Iterable[Iterable[object]]
) -> None:
    columns = {"instance_id": "STRING", "repetition": "NUMERIC"} | columns
    lines = [
        f"@RELATION {name}",
        *(f"@ATTRIBUTE {c} {kind}" for c, kind in columns.items()),
        "@DATA",
    ]
    lines += [",".join(map(str, row)) for row in rows]
    write_text(os.path.join(folder, f"{name}.arff"), "\n".join(lines) + "\n")


def _aslib_row(run: Run, repetition: int, limit: float) -> list[object]:
    status = run.result.status
    status = "ok" if status in SOLVED else "other" if status in ("unknown", "wrong") else status
    name = printable(run.solver.name).replace("\\", "\\\\").replace("'", "\\'")
    seconds = run.result.seconds if run.is_solved else limit
    return [run.instance.hash, repetition, f"'{name}'", seconds, status]


def write_aslib(results: Results, folder: Path) -> None:
    """Instances go by their GBD hash. The description is JSON, which is also YAML."""
    make_folder(folder)
    results = results.censored()
    repetitions = {seed: i for i, seed in enumerate(sorted({r.seed for r in results.runs}), 1)}
    rows = (_aslib_row(run, repetitions[run.seed], results.limits.seconds) for run in results.runs)
    columns = {"algorithm": "STRING", "runtime": "NUMERIC", "runstatus": _ASLIB_STATUSES}
    _write_arff(folder, "algorithm_runs", columns, rows)
    instances = list(dict.fromkeys(run.instance for run in results.runs))
    sizes = ([i.hash, 1, i.variables, i.clauses] for i in instances)
    _write_arff(folder, "feature_values", dict.fromkeys(_FEATURES, "NUMERIC"), sizes)
    steps = {"size": "{ok, timeout, memout, presolved, crash, other, unknown}"}
    _write_arff(folder, "feature_runstatus", steps, ([i.hash, 1, "ok"] for i in instances))
    description = {
        "scenario_id": os.path.basename(os.path.abspath(folder)),
        "performance_measures": ["runtime"],
        "maximize": [False],
        "performance_type": ["runtime"],
        "algorithm_cutoff_time": results.limits.seconds,
        "algorithm_cutoff_memory": results.limits.megabytes or "?",
        "features_cutoff_time": "?",
        "features_cutoff_memory": "?",
        "features_deterministic": _FEATURES,
        "features_stochastic": None,
        "number_of_feature_steps": 1,
        "feature_steps": {"size": {"provides": _FEATURES}},
        "default_steps": ["size"],
        "metainfo_algorithms": {
            printable(s.name): {"configuration": s.definition, "deterministic": False}
            for s in results.solvers
        },
    }
    write_text(os.path.join(folder, "description.txt"), json.dumps(description, indent=1) + "\n")
