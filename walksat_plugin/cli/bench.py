"""walksat bench"""

import sys
from typing import Any

import click

from walksat_plugin import bench
from walksat_plugin.bench.records import OUTCOMES, TIMINGS
from walksat_plugin.cli import experiments
from walksat_plugin.cli.common import FILE, relaxed_option, satisfiable_options, warn
from walksat_plugin.cli.experiments import list_option
from walksat_plugin.cli.report import OUTPUTS, VIEWS, WRONG_ANSWER, output_options, present


@click.command("bench")
@click.argument("paths", metavar="[PATH]...", type=FILE, nargs=-1)
@list_option("-k", "Clause widths. [default: 3]")
@list_option("-n", "Numbers of variables. [default: 50000]")
@list_option("-r", "Densities, such as 2,2.5 or 2:4.4:0.2, or threshold. [default: 1,2,2.5,3,3.5]")
@list_option("--rho", "Densities as r*k/2^k, in place of -r. One list serves every k.")
@list_option("-m", "Numbers of clauses, in place of -r.")
@click.option("--model", metavar="MODEL", help="As for walksat generate. [default: paper]")
@click.option("--instances", metavar="N", help="Formulas for each k, n and r. [default: 3]")
@satisfiable_options
@click.option("--stored", is_flag=True, help="Take all formulas of the --db store.")
@click.option(
    "--solver",
    "solvers",
    metavar="S",
    multiple=True,
    help="Once for each solver. [default: walksat, minisat22, cadical195;"
    " with --stored, the store's built-in ones]",
)
@click.option("--runs", metavar="N", help="Of each solver on each formula. [default: 1]")
@click.option(
    "--time-limit",
    metavar="SECONDS",
    help="Or 5m. [default: the store's; else 10, or 1 for the default grid]",
)
@click.option(
    "--memory-limit", metavar="MB", help="Or 4G, or inf. [default: the store's; else inf]"
)
@click.option(
    "--timing",
    type=click.Choice(TIMINGS),
    help="Time the search alone, or from the file to the written answer."
    " [default: the store's; else process if a program takes part]",
)
@click.option(
    "--redo", type=click.Choice(OUTCOMES), multiple=True, help="Make such stored runs again."
)
@click.option(
    "--check-proof",
    metavar="COMMAND",
    help="Check the {proof} of each UNSAT answer, as with 'drat-trim {file} {proof}'.",
)
@click.option("--jobs", metavar="N", help="Runs at a time. [default: 1]")
@experiments.store_options
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@relaxed_option
@output_options
def command(full: bool, **options: Any) -> None:
    """Compare solvers on files, folders and grids of random k-CNF.

    \b
    A solver is one of:
      walksat, or with options   walksat:rule=probsat,cb=2.3
      a sweep of an option       walksat:rule=probsat,cb=2:3:0.2
      a PySAT name               minisat22, cadical195, kissat, glucose4, ...
      a rival from the paper     pure-literal, unit-clause, shortest-clause,
                                 scb, fix
      any program                'NAME=COMMAND {file} {seed} {result}',
                                 which may also have {proof} and {name}
      a Python function or class NAME=python:MODULE:OBJECT
      a rule in Python           walksat:rule=MODULE:FUNCTION
      one with a name of yours   mine=walksat:rule=skc

    The exit code is 3 if any solver gave a wrong answer.
    """
    outputs = {name: options.pop(name) for name in OUTPUTS}
    view = experiments.only_given({name: options.pop(name) for name in VIEWS})
    experiments.check_outputs(outputs, [options["db"], *options["paths"]])
    with experiments.running_harness(options["db"]):
        results = bench.run_bench(**experiments.only_given(options), progress=True)
    shown = results
    if view:
        try:
            shown = bench.select(results, **view)
        except ValueError as error:  # the finished runs must not be lost over a view of them
            flags = " and ".join(f"--{name}" for name in view)
            warn(f"{error}, so the report ignores {flags}, and has all runs in seconds")
    present(shown, outputs, full)
    if any(run.result.status == "wrong" for run in results.runs):
        warn("a solver that the report leaves out gave a wrong answer")
        sys.exit(WRONG_ANSWER)
