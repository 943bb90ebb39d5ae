"""Everything that is derived from a store: statistics, tables, plots, a page and exports."""

from __future__ import annotations

from walksat_plugin.bench.records import Results
from walksat_plugin.bench.report import exports
from walksat_plugin.bench.report.statistics import summarise
from walksat_plugin.files import Path

__all__ = ["summarise", "write_report"]


def write_report(
    results: Results,
    *,
    html: Path | None = None,
    csv: Path | None = None,
    json: Path | None = None,
    aslib: Path | None = None,
    plots: Path | None = None,
) -> None:
    """Writes the files, and the folders `aslib` and `plots`, that are asked for."""
    if not results.runs:
        raise ValueError("the store has no runs")
    if csv is not None:
        exports.write_runs(results, csv)
    if json is not None:
        exports.write_json(results, json)
    if aslib is not None:
        exports.write_aslib(results, aslib)
    if html is not None or plots is not None:  # matplotlib takes a second to import
        from walksat_plugin.bench.report.page import write_page
        from walksat_plugin.bench.report.plots import draw_all, save_all

        figures = draw_all(results)
        if plots is not None:
            save_all(figures, plots)
        if html is not None:
            write_page(results, figures, html)
