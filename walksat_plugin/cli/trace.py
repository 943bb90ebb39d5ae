"""walksat trace"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from walksat_plugin.cli import experiments
from walksat_plugin.cli.common import FILE, load, relaxed_option, usage
from walksat_plugin.formula import clauses_of

if TYPE_CHECKING:
    from walksat_plugin.theory.tracing import Trace

_MOST_ROWS = 25
_MOST_MAP_LITERALS = 1000


def _map_lines(trace: Trace) -> Iterator[str]:
    """Yields each map π that differs from the one before it, with one line for each clause."""
    for row, before in zip(trace.rows, [None, *trace.rows], strict=False):
        if before and (row.A, row.N) == (before.A, before.N):
            continue
        labels = dict.fromkeys(trace.A(row.t), "*") | dict.fromkeys(trace.N(row.t), "°")
        yield f"\nπ_{row.t}  (* is in A, ° is in N)"
        for number, clause in enumerate(trace.pi(row.t), 1):
            entries = []
            for literal in clause:
                if isinstance(literal, str):  # only its sign is revealed
                    entries.append(f"{literal} ")
                else:
                    entries.append(f"{literal}{labels[abs(literal)]}")
            yield f"{number:4}:" + "".join(f"{entry:>6}" for entry in entries)


def _notes(trace: Trace) -> list[str]:
    last = trace.rows[-1]
    if trace.stopping_time is not None:
        ending = f"The walk stops at T = {last.t}."
    elif last.t:
        ending = f"No model after {last.t} flips; --max-flips allows more."
    else:
        ending = "There is no walk: unit propagation refutes the formula, or no flip is allowed."
    bounds = f"D ≤ {trace.d_bound:.6g} and Z ≤ {trace.z_bound:.6g} up to T* = {trace.t_star:.6g}"
    notes = [ending, f"For large k and ρ ≤ 0.04, the proof has {bounds}."]
    if len(trace.rows) > _MOST_ROWS:
        notes.append("Only some steps are shown; --csv has all.")
    if last.H is None:
        notes.append(
            "H and S+H are empty from where the proof's matching gives no rich assignment."
        )
    return notes


@click.command("trace")
@click.argument("file", type=FILE)
@click.option("--seed", metavar="N", help="As for solve, which makes the same walk. [default: 0]")
@click.option("--max-flips", metavar="N", help="[default: 1e6]")
@click.option("--k1", metavar="X", help="Flipped positions that reveal a clause. [default: 0.57k]")
@click.option("--lambda", "lam", metavar="X", help="So do more than X in N. [default: sqrt(k)]")
@click.option("--pi", is_flag=True, help="Print the maps of revealed literals; for small formulas.")
@relaxed_option
@experiments.figure_options
def command(
    file: str, pi: bool, relaxed: bool, csv: str | None, plot: str | None, **options: Any
) -> None:
    """Follow a walk through the process of the paper's proof."""
    from walksat_plugin import theory
    from walksat_plugin.bench.report.outputs.terminal import print_tables
    from walksat_plugin.bench.report.table import Table
    from walksat_plugin.theory.tracing import COLUMNS, columns_of

    experiments.check_outputs({"csv": csv, "plot": plot}, [file])
    formula = load(file, relaxed)
    if pi and clauses_of(formula).size > _MOST_MAP_LITERALS:
        raise click.UsageError(f"--pi is for formulas of at most {_MOST_MAP_LITERALS} literals")
    with usage():
        trace = theory.trace(formula, **experiments.only_given(options), progress=True)
    stride = (len(trace.rows) - 1) // _MOST_ROWS + 1
    shown = [*trace.rows[:-1:stride], trace.rows[-1]]
    cells = [["" if value is None else str(value) for value in columns_of(row)] for row in shown]
    print_tables([Table("The process PI0–PI3", list(COLUMNS), cells)], _notes(trace))
    if pi:
        for line in _map_lines(trace):
            click.echo(line)
    table = COLUMNS, map(columns_of, trace.rows)
    experiments.write_outputs(table, csv, plot, lambda figures: figures.draw_trace(trace))
