"""The report as one HTML page that needs nothing else."""

from __future__ import annotations

import random
from base64 import b64encode
from importlib.resources import files

import jinja2

from walksat_plugin._base.files import Path, write_text
from walksat_plugin.bench.records import Run
from walksat_plugin.bench.report import verdict, wording
from walksat_plugin.bench.report.plots.drawing import Plot, rendered
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text import cautions, method
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.text.tables import tables

_MOST_RUNS = 3000
_MOST_CELLS = 20_000  # in each table other than that of the runs


def _listed_runs(runs: list[Run]) -> list[Run]:
    """All runs; or if there are too many, wrong answers and crashes, and a sample of the rest."""
    if len(runs) <= _MOST_RUNS:
        return runs
    mishaps = [run for status in ("wrong", "crash") for run in runs if run.result.status == status]
    del mishaps[_MOST_RUNS // 3 :]
    others = [run for run in runs if run.result.status not in ("wrong", "crash")]
    return mishaps + random.Random(0).sample(others, min(len(others), _MOST_RUNS - len(mishaps)))


def write_page(study: Study, plots: list[Plot], path: Path) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["duration"] = wording.duration
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))
    page = template.render(
        results=study.results,
        runs=_listed_runs(study.results.runs),
        heading=heading(study),
        verdict=verdict.sentences(study),
        further=wording.at_most(verdict.further(study)),
        cautions=cautions.cautions(study),
        wrong_answers=wording.at_most(cautions.wrong_answers(study)),
        notes=method.notes(study),
        tables=[(table, _MOST_CELLS // len(table.head)) for table in tables(study).values()],
        machines=sorted({run.machine for run in study.runs}),
        plots=[
            (p.caption, b64encode(rendered(p.figure, "svg")).decode(), p.figure.get_figwidth() > 8)
            for p in plots
        ],
    )
    write_text(path, page)
