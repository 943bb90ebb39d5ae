"""All that is derived from a store: statistics, findings, tables, plots, a page and exports."""

from __future__ import annotations

import warnings

from walksat_plugin._base.files import Path
from walksat_plugin.bench.records import Results
from walksat_plugin.bench.report.outputs import exports
from walksat_plugin.bench.report.outputs.aslib import write_aslib
from walksat_plugin.bench.report.outputs.latex import write_latex, write_latex_tables
from walksat_plugin.bench.report.selection import select
from walksat_plugin.bench.report.study import Study, summarise

__all__ = ["select", "summarise", "write_report"]


def _write_tables(study: Study, folder: Path) -> None:
    exports.write_tables(study, folder)
    write_latex_tables(study, folder)


def write_files(study: Study, paths: dict[str, Path | None]) -> None:
    writers = {
        "csv": exports.write_runs,
        "json": exports.write_json,
        "tables": _write_tables,
        "latex": write_latex,
    }
    for kind, write in writers.items():
        path = paths[kind]
        if path is not None:
            write(study, path)
    html, plots = paths["html"], paths["plots"]
    if html is not None or plots is not None:  # matplotlib takes a second to import
        from walksat_plugin.bench.report.outputs.page import write_page
        from walksat_plugin.bench.report.plots.gallery import draw_all, save_all

        figures = draw_all(study)
        if plots is not None:
            save_all(figures, plots)
        if html is not None:
            write_page(study, figures, html)
    if paths["aslib"] is not None:  # last, so that the other files are written even if it raises
        write_aslib(study, paths["aslib"])


def write_report(
    results: Results,
    *,
    html: Path | None = None,
    csv: Path | None = None,
    json: Path | None = None,
    latex: Path | None = None,
    aslib: Path | None = None,
    plots: Path | None = None,
    tables: Path | None = None,
) -> None:
    """Writes the files, and the folders `aslib`, `plots` and `tables`, that are asked for."""
    files = {"html": html, "csv": csv, "json": json, "latex": latex}
    paths = files | {"aslib": aslib, "plots": plots, "tables": tables}
    if all(path is None for path in paths.values()):
        advice = f"name a file or folder, as in html='report.html'; it takes {', '.join(paths)}"
        warnings.warn(f"write_report wrote nothing: {advice}", stacklevel=2)
    else:
        write_files(Study(results), paths)
