"""walksat threshold"""

from typing import Any

import click

from walksat_plugin.cli import experiments
from walksat_plugin.rivals import RIVALS

_NOTE = (
    "The median over the trials, with its 95% interval, for this n and budget. For the walk and"
    " large k, ρ = 0.04 is proved and ρ = 1 is predicted."
)


@click.command("threshold")
@experiments.list_option("-k", "Clause widths. [default: 3,4,5]")
@click.option("-n", metavar="N", help="Variables. [default: 100000; 20000 for rivals]")
@click.option(
    "--solver",
    "solvers",
    type=click.Choice(["walksat", *RIVALS]),
    multiple=True,
    help="Once for each solver. [default: walksat]",
)
@click.option("--trials", metavar="N", help="At least 6. [default: 6]")
@click.option("--budget", metavar="C", help="The walk has C*n*2^k/k flips. [default: 10]")
@experiments.jobs_option
@experiments.store_options
@experiments.figure_options
def command(csv: str | None, plot: str | None, **options: Any) -> None:
    """Find the density at which the walk stops being linear."""
    from walksat_plugin import theory
    from walksat_plugin.bench.report.tables import Table
    from walksat_plugin.bench.report.terminal import print_tables

    experiments.check_outputs({"csv": csv, "plot": plot}, [options["db"]])
    with experiments.running_harness(options["db"]):
        rows = theory.threshold(**experiments.only_given(options), progress=True)
    cells = [
        [
            *map(str, (row.solver, row.k, row.n)),
            f"{row.density:.2f} [{row.low:.2f}, {row.high:.2f}]",
            f"{row.rho:.3f} [{row.rho_low:.3f}, {row.rho_high:.3f}]",
        ]
        for row in rows
    ]
    head = ["solver", "k", "n", "density r", "ρ = r·k/2^k"]
    print_tables([Table("Where linear time ends", head, cells)], [_NOTE])
    experiments.write_outputs(rows, csv, plot, lambda figures: figures.draw_thresholds(rows))
