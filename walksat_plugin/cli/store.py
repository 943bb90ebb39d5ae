"""walksat store"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from walksat_plugin import bench
from walksat_plugin._base.files import printable
from walksat_plugin.cli.common import FILE, warn

if TYPE_CHECKING:
    from walksat_plugin.bench.store.editing import StoredSolver

_MOST_CONFLICTS = 20


def _describe_runs(solver: StoredSolver) -> str:
    outcomes = ", ".join(f"{count} {name}" for name, count in solver.outcomes.items())
    return f"{solver.runs} runs on {solver.instances} instances ({outcomes})"


@click.group("store")
def command() -> None:
    """List, merge and tidy results stores."""


@command.command("list")
@click.argument("db", type=FILE)
def list_command(db: str) -> None:
    """Show what DB holds of each solver."""
    listing = bench.list_store(db)
    for solver in listing:
        lines = [
            f"{solver.label}: {_describe_runs(solver)}",
            f"  definition  {solver.definition}",
            f"  version     {solver.version}",
            f"  timing      {solver.timing}",
            *(f"  limits      {limits}" for limits in solver.limits),
            *(f"  machine     {machine}" for machine in solver.machines),
        ]
        click.echo("\n".join(map(printable, lines)))
    if not listing:
        click.echo("The store has no runs.")


@command.command("merge")
@click.argument("out", type=FILE)
@click.argument("inputs", metavar="IN...", type=FILE, nargs=-1, required=True)
def merge_command(out: str, inputs: tuple[str, ...]) -> None:
    """Add the runs of each IN to OUT, which may be new."""
    merged = bench.merge_stores(out, inputs)
    for line in merged.relabelled:
        click.echo(printable(line))
    # The last conflict is always shown, since it may be the count of wrong UNSAT answers.
    earlier, last = merged.conflicts[:-1], merged.conflicts[-1:]
    for line in earlier[:_MOST_CONFLICTS] + last:
        warn(f"conflict: {printable(line)}")
    counts = f"{merged.repeated} were there already, and {len(merged.conflicts)} conflict"
    click.echo(f"Added {merged.added} runs to {printable(out)}; {counts}.")


@command.command("drop")
@click.argument("db", type=FILE)
@click.option("--solver", "labels", metavar="LABEL", multiple=True, help="As listed.")
@click.option(
    "--family", metavar="NAME", multiple=True, help="As a report names it; * is a wildcard."
)
def drop_command(db: str, labels: tuple[str, ...], family: tuple[str, ...]) -> None:
    """Remove a solver's runs, or a family's formulas and runs, from DB."""
    if labels and family:
        raise click.UsageError(
            "--solver with --family could mean that solver's runs on that family, or all runs of"
            " both; give one of them at a time"
        )
    if labels:
        for solver in bench.drop_solver(db, labels):
            click.echo(printable(f"Removed {solver.label}: {_describe_runs(solver)}"))
    elif family:
        for name, formulas in bench.drop_family(db, family).items():
            noun = "formula" if formulas == 1 else "formulas"
            click.echo(printable(f"Removed {name}: {formulas} {noun}"))
    else:
        raise click.UsageError("give --solver or --family")


@command.command("rename")
@click.argument("db", type=FILE)
@click.argument("old")
@click.argument("new")
def rename_command(db: str, old: str, new: str) -> None:
    """Give the solver OLD the label NEW."""
    bench.rename_solver(db, old, new)
    click.echo(printable(f"Renamed {old} to {new}"))
