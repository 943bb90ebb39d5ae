"""A scenario for the Algorithm Selection Library. Instances go by their GBD hash."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator

from walksat_plugin.bench.report import verdict
from walksat_plugin.bench.report.exports import make_folder
from walksat_plugin.bench.report.study import Study
from walksat_plugin.files import Path, printable, write_text

_STATUSES = "{ok, timeout, memout, not_applicable, crash, other}"
_FEATURES = ("variables", "clauses")
_RENAMED = {"sat": "ok", "unsat": "ok", "unknown": "other", "wrong": "other"}


def _write_arff(
    folder: Path, name: str, columns: dict[str, str], rows: Iterable[Iterable[object]]
) -> None:
    columns = {"instance_id": "STRING", "repetition": "NUMERIC"} | columns
    lines = [f"@RELATION {name}", *(f"@ATTRIBUTE {c} {kind}" for c, kind in columns.items())]
    lines += ["@DATA", *(",".join(map(str, row)) for row in rows)]
    write_text(os.path.join(folder, f"{name}.arff"), "\n".join(lines) + "\n")


def _run_rows(study: Study) -> Iterator[list[object]]:
    for name, sample in study.comparison.compared.items():
        quoted = printable(name).replace("\\", "\\\\").replace("'", "\\'")
        repetitions: Counter[str] = Counter()
        for run in sample.runs:
            repetitions[instance := run.instance.hash] += 1
            seconds = run.result.seconds if run.is_solved else study.results.limits.seconds
            status = _RENAMED.get(run.result.status, run.result.status)
            yield [instance, repetitions[instance], f"'{quoted}'", seconds, status]


def _readme(study: Study) -> Iterator[str]:
    results = study.results
    yield "Runs of SAT solvers, made with walksat_plugin by these commands:"
    yield from (f"  {command}" for command in results.commands)
    yield from (f"Machine: {machine}" for machine in sorted({run.machine for run in study.runs}))
    yield from (f"Algorithm {s.name}: {s.version}, {s.timing} timing" for s in results.solvers)
    yield verdict.WHAT_IS_COUNTED
    yield "Repetitions are runs with rising seeds. An unsolved run has the cutoff as its runtime."
    yield "The status 'other' means that the solver gave up or gave a wrong answer."
    yield "The features are the counts in the formula's header, and are taken to cost nothing."
    yield "No value is missing: only solvers that have all of these runs are in the scenario."
    yield from verdict.doubts(study)
    yield "Instances go by their GBD hash:"
    first = next(iter(study.comparison.compared.values()))
    yield from dict.fromkeys(f"  {run.instance.hash} {run.instance.name}" for run in first.runs)


def write_aslib(study: Study, folder: Path) -> None:
    """The description is JSON, which is also YAML."""
    if not study.summary.is_paired:
        raise ValueError(
            "an ASlib scenario needs every solver on every instance, and no two solvers here have"
            " the same runs; finish the benchmark, or choose with --solver or --family"
        )
    make_folder(folder)
    compared, limits = study.comparison.compared, study.results.limits
    columns = {"algorithm": "STRING", "runtime": "NUMERIC", "runstatus": _STATUSES}
    _write_arff(folder, "algorithm_runs", columns, _run_rows(study))
    instances = list(dict.fromkeys(run.instance for run in next(iter(compared.values())).runs))
    sizes = ([i.hash, 1, i.variables, i.clauses] for i in instances)
    _write_arff(folder, "feature_values", dict.fromkeys(_FEATURES, "NUMERIC"), sizes)
    steps = {"size": "{ok, timeout, memout, presolved, crash, other, unknown}"}
    _write_arff(folder, "feature_runstatus", steps, ([i.hash, 1, "ok"] for i in instances))
    description = {
        "scenario_id": os.path.basename(os.path.abspath(folder)),
        "performance_measures": ["runtime"],
        "maximize": [False],
        "performance_type": ["runtime"],
        "algorithm_cutoff_time": limits.seconds,
        "algorithm_cutoff_memory": limits.megabytes or "?",
        "features_cutoff_time": "?",
        "features_cutoff_memory": "?",
        "features_deterministic": _FEATURES,
        "features_stochastic": None,
        "number_of_feature_steps": 1,
        "feature_steps": {"size": {"provides": _FEATURES}},
        "default_steps": ["size"],
        "metainfo_algorithms": {
            printable(s.name): {"configuration": s.definition, "deterministic": not s.takes_seed}
            for s in study.results.solvers
            if s.name in compared
        },
    }
    write_text(os.path.join(folder, "description.txt"), json.dumps(description, indent=1) + "\n")
    lines = map(printable, _readme(study))
    write_text(os.path.join(folder, "readme.txt"), "\n".join(lines) + "\n")
