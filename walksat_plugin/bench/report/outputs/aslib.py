"""A scenario for the Algorithm Selection Library. Instances go by their GBD hash."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator

from walksat_plugin._base.files import Path, make_folder, printable, write_text
from walksat_plugin.bench.records import InstanceRecord, known_statuses
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text import cautions, method

_STATUSES = "{ok, timeout, memout, not_applicable, crash, other}"
_FEATURES = ("variables", "clauses")
_RENAMED_STATUSES = {"sat": "ok", "unsat": "ok", "unknown": "other", "wrong": "other"}


def _scenario_id(folder: Path) -> str:
    return os.path.basename(os.path.abspath(folder))


def _quoted(text: str) -> str:
    return "'" + printable(text).replace("\\", "\\\\").replace("'", "\\'") + "'"


def _write_arff(
    folder: Path, name: str, columns: dict[str, str], rows: Iterable[Iterable[object]]
) -> None:
    key_columns = {"instance_id": "STRING"}
    if name != "ground_truth":
        key_columns["repetition"] = "NUMERIC"
    columns = key_columns | columns
    lines = [
        f"@RELATION {_quoted(f'{name.upper()}_{_scenario_id(folder)}')}",
        *(f"@ATTRIBUTE {c} {kind}" for c, kind in columns.items()),
    ]
    lines += ["@DATA", *(",".join(map(str, row)) for row in rows)]
    write_text(os.path.join(folder, f"{name}.arff"), "\n".join(lines) + "\n")


def _run_rows(study: Study) -> Iterator[list[object]]:
    for name, sample in study.comparison.compared.items():
        repetitions: Counter[str] = Counter()
        for run, cost in zip(sample.runs, sample.costs.tolist(), strict=True):
            instance = run.instance.hash
            repetitions[instance] += 1
            status = _RENAMED_STATUSES.get(run.result.status, run.result.status)
            yield [instance, repetitions[instance], _quoted(name), min(cost, sample.limit), status]


def _truths(study: Study, instances: list[InstanceRecord]) -> Iterator[list[str]]:
    """An UNSAT answer that nothing confirms is not taken as the truth."""
    truths = {key: "UNSAT" for key, evidence in study.refutations.items() if evidence}
    truths |= {
        key: "SAT" for key, status in known_statuses(study.results).items() if status == "sat"
    }
    for of in instances:
        yield [of.hash, truths.get(of.hash, "?")]


def _readme(study: Study) -> Iterator[str]:
    results = study.results
    yield "Runs of SAT solvers, made with walksat_plugin by these commands:"
    yield from (f"  {command}" for command in results.commands)
    yield from (f"Machine: {machine}" for machine in sorted({run.machine for run in study.runs}))
    yield from (f"Algorithm {s.name}: {s.version}, {s.timing} timing" for s in results.solvers)
    yield method.what_is_counted(study)
    yield "Repetitions are runs with rising seeds. An unsolved run has the limit as its cost."
    yield "The status 'other' means that the solver gave up or gave a wrong answer."
    yield "The features are the counts in the formula's header, and are taken to cost nothing."
    yield "No run is missing: only solvers that have all of these runs are in the scenario."
    yield "The ground truth is missing where there is neither a model nor a confirmed UNSAT answer."
    yield from cautions.cautions(study)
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
    compared = study.comparison.compared
    limits = study.results.limits
    if study.words.is_count:
        measure = study.metric
        performance_type = "solution_quality"
    else:
        measure = performance_type = "runtime"
    columns = {"algorithm": "STRING", measure: "NUMERIC", "runstatus": _STATUSES}
    _write_arff(folder, "algorithm_runs", columns, _run_rows(study))
    instances = list(dict.fromkeys(run.instance for run in next(iter(compared.values())).runs))
    sizes = ([i.hash, 1, i.variables, i.clauses] for i in instances)
    _write_arff(folder, "feature_values", dict.fromkeys(_FEATURES, "NUMERIC"), sizes)
    steps = {"size": "{ok, timeout, memout, presolved, crash, other, unknown}"}
    _write_arff(folder, "feature_runstatus", steps, ([i.hash, 1, "ok"] for i in instances))
    _write_arff(folder, "ground_truth", {"satunsat": "{SAT, UNSAT}"}, _truths(study, instances))
    description = {
        "scenario_id": _scenario_id(folder),
        "performance_measures": [measure],
        "maximize": [False],
        "performance_type": [performance_type],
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
