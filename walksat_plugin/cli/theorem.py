"""walksat theorem"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from walksat_plugin.cli import experiments
from walksat_plugin.cli.experiments import list_option

if TYPE_CHECKING:
    from walksat_plugin.theory.success import Evidence

_HEAD = ["k", "n", "ρ", "r", "⌈n/k⌉", "success [95%]", "median T/(n/k)", "longest", "T ≤ T*"]
_NOTE = (
    "T is the number of flips to a model; the proof shows T ≤ T* = 0.38·n/k. The theorem covers"
    " ρ ≤ 0.04 for large k as n grows, so these runs are evidence, not proof."
)


def _relative_time(flips: int | None, row: Evidence) -> str:
    """A stopping time as a multiple of n/k. None stands for a walk that was cut off."""
    from walksat_plugin.theory.success import PATIENCE

    if flips is None:
        return f"> {PATIENCE}"
    return f"{flips * row.k / row.n:.3f}"


def _cells(row: Evidence) -> list[str]:
    return [
        str(row.k),
        str(row.n),
        f"{row.rho:.4g}",
        f"{row.density:.4g}",
        str(row.t_max),
        f"{row.successes}/{row.trials} [{row.low:.2f}, {row.high:.2f}]",
        _relative_time(row.median_time, row),
        _relative_time(row.longest_time, row),
        f"{row.within_t_star}/{row.trials}",
    ]


@click.command("theorem")
@list_option("-k", "Clause widths, such as 3:16. [default: 3,5,8,12,16]")
@list_option("-n", "Numbers of variables. [default: 2000]")
@list_option("--rho", "Densities, as r*k/2^k; the theorem's is 0.04. [default: 0.04,0.25,0.6]")
@click.option("--trials", metavar="N", help="Formulas for each k, n and rho. [default: 20]")
@experiments.jobs_option
@experiments.store_options
@experiments.figure_options
def command(csv: str | None, plot: str | None, **options: Any) -> None:
    """Test the theorem: does the walk end within n/k iterations?"""
    from walksat_plugin import theory
    from walksat_plugin.bench.report.outputs.terminal import print_tables
    from walksat_plugin.bench.report.table import Table

    experiments.check_outputs({"csv": csv, "plot": plot}, [options["db"]])
    with experiments.running_harness(options["db"]):
        rows = theory.theorem(**experiments.only_given(options), progress=True)
    print_tables(
        [Table("Walksat on the paper's random model", _HEAD, list(map(_cells, rows)))], [_NOTE]
    )
    table = experiments.as_table(rows)
    experiments.write_outputs(table, csv, plot, lambda figures: figures.draw_theorem(rows))
