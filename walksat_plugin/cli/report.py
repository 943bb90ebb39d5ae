"""walksat report"""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

import click

from walksat_plugin import bench
from walksat_plugin.cli.common import FILE
from walksat_plugin.cli.experiments import check_outputs, stacked
from walksat_plugin.files import printable

if TYPE_CHECKING:
    from walksat_plugin.bench.records import Results

OUTPUTS = ("html", "csv", "json", "aslib", "plots")
WRONG_ANSWER = 3

output_options = stacked(
    click.option("--html", type=FILE, help="Write one self-contained page."),
    click.option("--csv", type=FILE, help="Write a row a run."),
    click.option("--json", type=FILE, help="Write the summary and the runs."),
    click.option("--aslib", type=FILE, metavar="DIR", help="Write an ASlib scenario."),
    click.option("--plots", type=FILE, metavar="DIR", help="Write the plots as SVG, PDF and PNG."),
)


def present(results: Results, outputs: dict[str, str | None]) -> None:
    from walksat_plugin.bench.report.tables import print_report

    try:
        bench.write_report(results, **outputs)
    finally:
        print_report(results, bench.summarise(results))
    for path in filter(None, outputs.values()):
        click.echo(f"Wrote {printable(os.path.abspath(path))}")
    if any(run.result.status == "wrong" for run in results.runs):
        sys.exit(WRONG_ANSWER)


@click.command("report")
@click.argument("db", type=FILE)
@output_options
def command(db: str, **outputs: str | None) -> None:
    """Summarise the runs in the store DB.

    The exit code is 3 if any solver gave a wrong answer.
    """
    check_outputs(outputs, [db])
    present(bench.read_results(db), outputs)
