"""walksat threshold"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from walksat_plugin.cli import experiments

if TYPE_CHECKING:
    from walksat_plugin.theory.thresholds import Threshold

_HEAD = ["solver", "k", "n", "density r", "ρ = r·k/2^k", "budget"]
_NOTE = (
    "The median over the trials, with its 95% interval, for this n and budget. For the paper's walk"
    " and large k, ρ = 0.04 is proved and ρ = 1 is predicted."
)


def _cells(row: Threshold) -> list[str]:
    if row.max_flips is not None:
        budget = f"{row.max_flips:,} flips"
    elif row.tries == 1:
        budget = "1 try"
    else:
        budget = f"{row.tries} tries"
    return [
        *map(str, (row.solver, row.k, row.n)),
        f"{row.density:.2f} [{row.low:.2f}, {row.high:.2f}]",
        f"{row.rho:.3f}",
        budget,
    ]


@click.command("threshold")
@experiments.list_option("-k", "Clause widths. [default: 3,4,5]")
@experiments.list_option("-n", "Numbers of variables. [default: 100000; 20000 for rivals]")
@click.option(
    "--solver",
    "solvers",
    metavar="SOLVER",
    multiple=True,
    help="Once for each solver. [default: walksat]",
)
@click.option("--trials", metavar="N", help="At least 6. [default: 6]")
@click.option("--budget", metavar="C", help="A walk has C*n*2^k/k flips. [default: 10]")
@experiments.jobs_option
@experiments.store_options
@experiments.figure_options
def command(csv: str | None, plot: str | None, **options: Any) -> None:
    """Find the density up to which a solver succeeds in linear time.

    \b
    A solver is one of:
      walksat, or with options   walksat:rule=probsat,cb=2.3
      a rival from the paper     pure-literal, unit-clause, shortest-clause,
                                 scb, or for k >= 5 fix
      all                        the rivals, walksat, skc, probsat and survey
    """
    from walksat_plugin import theory
    from walksat_plugin.bench.report.outputs.terminal import print_tables
    from walksat_plugin.bench.report.table import Table

    experiments.check_outputs({"csv": csv, "plot": plot}, [options["db"]])
    with experiments.running_harness(options["db"]):
        rows = theory.threshold(**experiments.only_given(options), progress=True)
    print_tables([Table("Where linear time ends", _HEAD, list(map(_cells, rows)))], [_NOTE])
    table = experiments.as_table(rows)
    experiments.write_outputs(table, csv, plot, lambda figures: figures.draw_thresholds(rows))
