"""walksat rate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from walksat_plugin.cli import experiments

if TYPE_CHECKING:
    from walksat_plugin.theory.rates import Share

_HEAD = ["density r", "model at t", "predicted", "last t", "unsatisfied then", "predicted"]


def _time_text(t: float | None) -> str:
    return "none" if t is None else f"{t:.3f}"


def _cells(last: Share) -> list[str]:
    from walksat_plugin.theory.rates import predicted_end

    found_model = last.measured == 0
    measured_end = last.t if found_model else None
    return [
        f"{last.density:.4g}",
        _time_text(measured_end),
        _time_text(predicted_end(last.k, last.density)),
        f"{last.t:.3f}",
        f"{last.measured:.4g}",
        f"{last.predicted:.4g}",
    ]


@click.command("rate")
@click.option("-k", metavar="K", help="Literals a clause. [default: 3]")
@click.option("-n", metavar="N", help="Variables. [default: 1e6]")
@experiments.list_option("-r", "Densities. [default: two below the walk's threshold, two above]")
@click.option("--length", metavar="X", help="A walk has X*n flips. [default: 3]")
@click.option("--seed", metavar="N", help="Fixes the formulas and the walks. [default: 0]")
@experiments.figure_options
def command(csv: str | None, plot: str | None, **options: Any) -> None:
    """Compare the share of unsatisfied clauses with its prediction."""
    from walksat_plugin import theory
    from walksat_plugin.bench.report.outputs.terminal import print_tables
    from walksat_plugin.bench.report.table import Table

    experiments.check_outputs({"csv": csv, "plot": plot}, [])
    with experiments.refusals_as_usage():
        rows = theory.rate(**experiments.only_given(options), progress=True)
    last_rows = {row.density: row for row in rows}.values()  # the last one of each density
    k, n = rows[0].k, rows[0].n
    title = f"The paper's walk and the rate equation, for k = {k} and n = {n:,}"
    note = (
        "t is flips per clause, and unsatisfied clauses are given as a share of all. The equation"
        f" predicts a model in linear time below the density (2^k − 1)/k = {(2**k - 1) / k:.4g}."
    )
    print_tables([Table(title, _HEAD, list(map(_cells, last_rows)))], [note])
    table = experiments.as_table(rows)
    experiments.write_outputs(table, csv, plot, lambda figures: figures.draw_rates(rows))
