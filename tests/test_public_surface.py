"""The names, signatures, flags and keys that programs may rely on.

data/public-surface.txt may gain lines but never lose one. `python -m tests.test_public_surface`
prints the present surface.
"""

import inspect
import json
import tempfile
from pathlib import Path

import click

import walksat_plugin
from tests.bench.helpers import made_up
from tests.support.commands import CLEAN, DATA, walksat
from walksat_plugin import bench, theory
from walksat_plugin.bench import records
from walksat_plugin.bench.report import statistics
from walksat_plugin.bench.store import editing
from walksat_plugin.cli import main
from walksat_plugin.sampling import Runs
from walksat_plugin.theory import paper, rates, success, thresholds, tracing
from walksat_plugin.trajectories import Trajectory
from walksat_plugin.walk import Report

RETURNED = [
    *(Report, Runs, records.Results, records.Run, records.Limits, records.Measurement),
    *(records.InstanceRecord, records.SolverRecord, statistics.Summary, statistics.Score),
    *(statistics.Duel, statistics.Estimate, paper.Bound, success.Evidence, thresholds.Threshold),
    *(tracing.Row, rates.Share, editing.StoredSolver, editing.Merged, statistics.Finding),
    *(statistics.Claim, Trajectory),
]


def function_lines(name, function):
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        position = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({parameter.name}{position}{default})"


def member_lines(name, owner):
    for member, value in vars(owner).items():
        if not member.startswith("_"):
            is_method = inspect.isfunction(value)
            yield from (
                function_lines(f"{name}.{member}", value) if is_method else [f"{name}.{member}"]
            )


def python_lines():
    for module in (walksat_plugin, bench, theory):
        for name in module.__all__:
            value, full_name = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value) and issubclass(value, Exception):
                yield f"{full_name} is a {value.__base__.__name__}"
            elif callable(value):
                yield from function_lines(full_name, value)
                yield from member_lines(full_name, value) if inspect.isclass(value) else ()
            else:
                yield full_name
    yield from member_lines("Trace", tracing.Trace)
    yield from (f"Row.{name}" for name, v in vars(tracing.Row).items() if isinstance(v, property))
    yield from member_lines("Results", records.Results)
    for kind in RETURNED:
        yield from (
            f"{kind.__name__}.{field} at {place}" for place, field in enumerate(kind._fields)
        )
        yield from (f"{kind.__name__}.{name}" for name in getattr(kind, "_added", ()))


def flag_lines(command=main, name="walksat"):
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts)
    context = click.Context(command)
    for inner in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from flag_lines(command.get_command(context, inner), f"{name} {inner}")


def key_lines(prefix, value):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield f"{prefix}.{key}"
            yield from key_lines(f"{prefix}.{key}", inner)


def output_lines():
    for rule in ("skc", "probsat"):
        done = walksat("--json", "--runs", 2, "--rule", rule, stdin=CLEAN)
        yield from key_lines("solve --json", json.loads(done.out))
    with tempfile.TemporaryDirectory() as folder:
        files = {kind: Path(folder, kind) for kind in ("json", "csv")}
        bench.write_report(made_up({"a": [1, 2], "b": [2, 1]}), **files)
        yield from key_lines("report --json", json.loads(files["json"].read_text()))
        yield from (
            f"report --csv {c}" for c in files["csv"].read_text().splitlines()[0].split(",")
        )
    yield from (
        f"accum_stats {key}" for key in walksat_plugin.Walksat(fallback="m22").accum_stats()
    )


def surface():
    return list(dict.fromkeys([*python_lines(), *flag_lines(), *output_lines()]))


def test_the_surface_is_as_listed():
    listed, present = set((DATA / "public-surface.txt").read_text().splitlines()), set(surface())
    assert not listed - present, "released programs rely on these"
    assert not present - listed, "if these are meant to be public, list them"


if __name__ == "__main__":
    print(*surface(), sep="\n")
