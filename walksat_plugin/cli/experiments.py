"""What the commands that run the harness share."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from walksat_plugin._base.files import check_writable, printable
from walksat_plugin.cli.common import FILE, plain_warnings, stacked, usage

_Table = tuple[Sequence[str], Iterable[Iterable[object]]]  # a head, and rows
_FOLDERS = ("aslib", "plots", "tables")  # the outputs that are not one file


def list_option(flag: str, text: str, name: str | None = None) -> Callable[[Any], Any]:
    names = [flag, name] if name else [flag]
    return click.option(*names, metavar="LIST", multiple=True, help=text)


store_options = stacked(
    click.option("--seed", metavar="N", help="Fixes the formulas and the runs. [default: 0]"),
    click.option("--db", type=FILE, help="Keep the runs here, and skip those it already has."),
)


jobs_option = click.option("--jobs", metavar="N", help="Runs at a time. [default: all cores]")

figure_options = stacked(
    click.option("--csv", type=FILE, help="Write the table."),
    click.option("--plot", type=FILE, help="Draw it, as .svg, .pdf or .png."),
)


def only_given(options: dict[str, Any]) -> dict[str, Any]:
    """Drops the options that were not given, so that the Python functions' own defaults apply."""
    return {name: value for name, value in options.items() if value not in (None, ())}


def check_outputs(outputs: dict[str, str | None], inputs: list[str | None]) -> None:
    """Refuses a bad output path before the work begins, and not after it."""
    if plot := outputs.get("plot"):
        from walksat_plugin.bench.report.plots.drawing import plot_format

        with usage():
            plot_format(plot)
    taken = {os.path.realpath(path) for path in inputs if path}
    folders: set[str] = set()  # several outputs may share a folder
    for flag, path in outputs.items():
        if path is None:
            continue
        is_folder = flag in _FOLDERS
        real_path = os.path.realpath(path)
        if real_path in taken or (real_path in folders and not is_folder):
            raise click.UsageError(f"--{flag} would write over {printable(path)}")
        if not os.path.exists(os.path.dirname(os.path.abspath(path))):
            raise click.ClickException(f"{printable(path)}: its folder does not exist")
        check_writable(path, is_folder)
        if is_folder:
            folders.add(real_path)
        else:
            taken.add(real_path)


def as_table(records: Sequence[Any]) -> _Table:
    head = list(records[0]._asdict())
    rows = (record._asdict().values() for record in records)
    return head, rows


def write_outputs(
    table: _Table, csv: str | None, plot: str | None, draw: Callable[[Any], Any]
) -> None:
    """Writes the CSV and the plot. `draw` is handed `theory.figures`, which is slow to import."""
    from walksat_plugin.bench.report.outputs.exports import write_csv

    if csv is not None:
        write_csv(csv, *table)
    if plot is not None:
        from walksat_plugin.bench.report.plots.drawing import save_figure
        from walksat_plugin.theory import figures

        save_figure(draw(figures), plot)


@contextmanager
def refusals_as_usage() -> Iterator[None]:
    from walksat_plugin.bench.runner import Refused

    try:
        yield
    except Refused as error:
        raise click.UsageError(str(error)) from None


@contextmanager
def running_harness(db: str | None) -> Iterator[None]:
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with refusals_as_usage(), plain_warnings():
            yield
    except KeyboardInterrupt:
        advice = "the same command goes on from here" if db else "with --db, runs would be kept"
        raise click.ClickException(f"interrupted; {advice}") from None
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
