"""The report as HTML that needs nothing else: a whole page, or the main parts for a notebook."""

from __future__ import annotations

import random
from base64 import b64encode
from importlib.resources import files
from typing import Any

import jinja2

from walksat_plugin._base.files import Path, write_text
from walksat_plugin.bench.records import Results, Run
from walksat_plugin.bench.report import verdict, wording
from walksat_plugin.bench.report.plots.drawing import Plot, rendered
from walksat_plugin.bench.report.plots.gallery import drawn
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text import cautions, method
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.text.tables import main_table, tables

_MOST_RUNS = 3000
_MOST_CELLS = 20_000  # in each table other than that of the runs
_MOST_ROWS_IN_A_NOTEBOOK = 40
_LEAST_INCHES, _WIDE_INCHES = 5.5, 8  # of a figure on the screen


def _listed_runs(runs: list[Run]) -> list[Run]:
    """All runs; or if there are too many, wrong answers and crashes, and a sample of the rest."""
    if len(runs) <= _MOST_RUNS:
        return runs
    mishaps = [run for status in ("wrong", "crash") for run in runs if run.result.status == status]
    del mishaps[_MOST_RUNS // 3 :]
    others = [run for run in runs if run.result.status not in ("wrong", "crash")]
    return mishaps + random.Random(0).sample(others, min(len(others), _MOST_RUNS - len(mishaps)))


def _embedded(plot: Plot) -> tuple[str, str, bool, int]:
    """The arguments of the macro `show_plot`. A small figure is enlarged for the screen."""
    inches = plot.figure.get_figwidth()
    data = b64encode(rendered(plot.figure, "svg")).decode()
    return plot.caption, data, inches > _WIDE_INCHES, round(96 * max(inches, _LEAST_INCHES))


def _filled(template: str, study: Study, **more: Any) -> str:
    loader = jinja2.FunctionLoader(lambda name: (files(__package__) / name).read_text("utf-8"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["duration"] = wording.duration
    return environment.get_template(template).render(
        heading=heading(study),
        verdict=verdict.sentences(study),
        cautions=cautions.cautions(study),
        wrong_answers=wording.at_most(cautions.wrong_answers(study)),
        **more,
    )


def write_page(study: Study, plots: list[Plot], path: Path) -> None:
    page = _filled(
        "page.html",
        study,
        results=study.results,
        runs=_listed_runs(study.results.runs),
        further=wording.at_most(verdict.further(study)),
        notes=method.notes(study),
        tables=[(table, _MOST_CELLS // len(table.head)) for table in tables(study).values()],
        machines=sorted({run.machine for run in study.runs}),
        plots=list(map(_embedded, plots)),
    )
    write_text(path, page)


def notebook_view(results: Results) -> str:
    """The verdict, the main table and the main plot."""
    study = Study(results)
    table = main_table(study)
    plot = next(drawn(study), None)
    more = {"table": table, "most_rows": _MOST_ROWS_IN_A_NOTEBOOK, "plot": plot and _embedded(plot)}
    return _filled("notebook.html", study, **more)
