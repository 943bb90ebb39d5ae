"""Results for other programs: CSV and JSON."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from walksat_plugin._base.files import Path, make_folder, write_text
from walksat_plugin.bench.report.findings.finding import Finding
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.statistics import duel_of
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.cautions import cautions
from walksat_plugin.bench.report.text.conclusions import conclusion
from walksat_plugin.bench.report.text.formula_medians import FormulaMedians, formula_medians
from walksat_plugin.bench.report.text.grid_table import RowScore, row_scores
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.text.method import what_is_counted
from walksat_plugin.bench.report.text.tables import family_scores, ordered_scores
from walksat_plugin.bench.report.verdict import sentences


def _inert(cell: object) -> object:
    """Spreadsheets run text that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str):
        return cell
    if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")):
        return f"'{cell}"
    return cell


def write_csv(path: Path, head: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(head)
    writer.writerows(map(_inert, row) for row in rows)
    write_text(path, text.getvalue())


def write_runs(study: Study, path: Path) -> None:
    rows = study.results.rows()
    first = next(rows)
    write_csv(path, list(first), (row.values() for row in chain([first], rows)))


def _columns(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    columns = name, f"{name}_low", f"{name}_high"
    return dict(zip(columns, estimate or [None] * 3, strict=True))


def _cells(record: Any) -> dict[str, Any]:
    """An estimate takes three columns, and the outcomes one each."""
    cells: dict[str, Any] = {}
    for name, value in record._asdict().items():
        if isinstance(value, Estimate) or name == "speedup":
            cells |= _columns(name, value)
        elif name == "outcomes":
            cells |= value
        elif name != "family_winners":
            cells[name] = value
    return cells


def _pair_cells(study: Study, solver: str, rival: str) -> dict[str, Any]:
    # As in the report's tables, a ratio is never below 1: the quicker solver comes first.
    if study.contest(solver, rival).overall.log_ratio < 0:
        solver, rival = rival, solver
    contest = study.contest(solver, rival)
    cells = _cells(duel_of(study.comparison, (solver, rival), contest))
    cells |= {"conclusion": conclusion(study, solver, rival), "metric": study.metric}
    cells |= {"solved": contest.overall.solved, "rival_solved": contest.overall.rival_solved}
    if study.is_withheld(solver, rival):
        cells |= {"solved": None, "rival_solved": None}
    return cells | _columns("without_loading", study.loading(solver, rival).speedup_without)


def _grid_cells(study: Study, score: RowScore) -> dict[str, Any]:
    k, n = score.row
    cells: dict[str, Any] = {"k": k, "n": n, "solver": score.solver, **score.share._asdict()}
    assert study.grid
    reach = score.reach if study.grid.whole.has_reach else None
    if reach and reach.density > -math.inf:
        cells |= {"reach": reach.density, "reach_is_the_last": reach.is_the_last}
    else:
        cells |= {"reach": None, "reach_is_the_last": None}
    cells |= {"density": study.families.density, "subject": study.subject}
    cells |= _columns("ratio", score.ratio) | _columns("without_loading", score.without_loading)
    return cells | {"metric": study.metric}


def write_tables(study: Study, folder: Path) -> None:
    """The summary's tables with plain numbers, in seconds or counts."""
    make_folder(folder)
    medians = formula_medians(study)
    rhos = {study.families.names[f]: own.get("rho") for f, own in study.families.parameters.items()}

    def ending(family: str | None, solver: str) -> dict[str, Any]:
        """The last cells of a row. Columns that only some studies have come after the others."""
        cells: dict[str, Any] = {"metric": study.metric}
        if family and study.families.density == "rho":
            cells["rho"] = rhos.get(family)
        if (family, solver) in medians:
            cells |= medians[family, solver]._asdict()
        elif medians:
            cells |= dict.fromkeys(FormulaMedians._fields)
        return cells

    families = [score for own in family_scores(study) for score in own]
    tables = {
        "scores": [_cells(score) | ending(None, score.solver) for score in ordered_scores(study)],
        "pairs": [_pair_cells(study, *pair) for pair in study.pairs()],
        "families": [score._asdict() | ending(score.family, score.solver) for score in families],
    }
    if study.grid:
        tables["grid"] = [_grid_cells(study, score) for row in row_scores(study) for score in row]
    for name, rows in tables.items():
        head = list(rows[0]) if rows else ["solver", "rival"]
        write_csv(os.path.join(folder, f"{name}.csv"), head, (row.values() for row in rows))
    if findings := study.summary.findings:
        head = [*Finding._fields, "scope", "sentence", "metric"]
        lines = ((*each, each.scope, each.sentence, study.metric) for each in findings)
        write_csv(os.path.join(folder, "findings.csv"), head, lines)


def _plain(value: Any) -> Any:
    """JSON has no infinity: a censored time becomes null."""
    if hasattr(value, "_asdict"):
        return {name: _plain(item) for name, item in value._asdict().items()}
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if value == math.inf else value


def write_json(study: Study, path: Path) -> None:
    results = study.results
    document = {
        "commands": results.commands,
        "limits": _plain(results.limits),
        "counted": what_is_counted(study),
        "solvers": _plain(results.solvers),
        "left_out_files": [{"path": p, "reason": r} for p, r in results.left_out_files.items()],
        "verdict": [*sentences(study), *cautions(study), heading(study)],
        "cautions": cautions(study),
        "made": study.made,
        "reused": study.reused,
        "claims": _plain(study.summary.claims),
        "findings": _plain(study.summary.findings),
        "summary": _plain(study.summary),
        "runs": list(results.rows()),
    }
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")
