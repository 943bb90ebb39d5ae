"""walksat report"""

from __future__ import annotations

import gc
import os
import sys
from typing import Any

import click

from walksat_plugin import bench
from walksat_plugin._base.files import printable
from walksat_plugin.bench.records import METRICS, SOLVED, Results
from walksat_plugin.cli.common import FILE, plain_warnings, stacked, usage
from walksat_plugin.cli.experiments import check_outputs, only_given

OUTPUTS = ("html", "csv", "json", "latex", "aslib", "plots", "tables")
WRONG_ANSWER = 3

VIEWS = ("only", "metric", "focus")

output_options = stacked(
    click.option(
        "--only", type=click.Choice(SOLVED), help="Only instances that are known to be so."
    ),
    click.option(
        "--metric", type=click.Choice(METRICS), help="What to compare. [default: seconds]"
    ),
    click.option("--focus", metavar="NAME", help="The solver that the verdict is about."),
    click.option("--full", is_flag=True, help="Print all tables and the method."),
    click.option("--html", type=FILE, help="Write one self-contained page."),
    click.option("--csv", type=FILE, help="Write one row per run."),
    click.option("--json", type=FILE, help="Write the summary and the runs."),
    click.option("--latex", type=FILE, help="Write the verdict and the tables for booktabs."),
    click.option("--tables", type=FILE, metavar="DIR", help="Write the tables as CSV and LaTeX."),
    click.option("--aslib", type=FILE, metavar="DIR", help="Write an ASlib scenario."),
    click.option("--plots", type=FILE, metavar="DIR", help="Write the plots as SVG, PDF and PNG."),
)


def present(results: Results, outputs: dict[str, str | None], full: bool) -> None:
    from walksat_plugin.bench.report import write_files
    from walksat_plugin.bench.report.outputs.printed import print_report
    from walksat_plugin.bench.report.study import Study

    study = Study(results)
    paths = [path for path in outputs.values() if path]
    try:
        write_files(study, dict(outputs))
    finally:
        print_report(study, full, lines_after=len(paths))
    for path in paths:
        click.echo(f"Wrote {printable(os.path.abspath(path))}")
    if any(run.result.status == "wrong" for run in results.runs):
        sys.exit(WRONG_ANSWER)


@click.command("report")
@click.argument("db", metavar="DB...", type=FILE, nargs=-1, required=True)
@click.option("--solver", metavar="NAME", multiple=True, help="Only these; * is a wildcard.")
@click.option("--family", metavar="NAME", multiple=True, help="Only these; * is a wildcard.")
@click.option("--time-limit", metavar="SECONDS", help="Count slower runs as timeouts.")
@output_options
def command(db: tuple[str, ...], full: bool, **options: Any) -> None:
    """Summarise the runs in one store or several.

    The exit code is 3 if any solver gave a wrong answer.
    """
    outputs = {name: options.pop(name) for name in OUTPUTS}
    check_outputs(outputs, list(db))
    gc.disable()  # the collector would go through the runs again and again, and free nothing
    try:
        with plain_warnings():
            results = bench.read_results(*db)
        chosen = results
        selection = only_given(options)
        if selection:
            with usage():
                chosen = bench.select(results, **selection)
        present(chosen, outputs, full)
    finally:
        gc.enable()
