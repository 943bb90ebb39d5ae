"""The report as one HTML page that needs nothing else."""

from __future__ import annotations

from base64 import b64encode
from importlib.resources import files

import jinja2

from walksat_plugin.bench.records import Results
from walksat_plugin.bench.report import tables
from walksat_plugin.bench.report.drawing import rendered
from walksat_plugin.bench.report.plots import Plot
from walksat_plugin.bench.report.statistics import summarise
from walksat_plugin.files import Path, write_text


def write_page(results: Results, plots: list[Plot], path: Path) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["duration"] = lambda value: "" if value is None else tables.duration(value)
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))
    summary = summarise(results)
    page = template.render(
        results=results,
        instances=len({run.instance.hash for run in results.runs}),
        tables=tables.tables(results, summary),
        wrong_answers=tables.wrong_answers(results),
        caveats=tables.caveats(results, summary),
        counted=tables.WHAT_IS_COUNTED,
        machines=sorted({run.machine for run in results.runs}),
        plots=[(p.caption, b64encode(rendered(p.figure, "svg")).decode()) for p in plots],
    )
    write_text(path, page)
