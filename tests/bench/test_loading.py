"""A lead that is mostly loading has its ratio without loading beside it."""

import csv
from pathlib import Path

import pytest

from tests.bench.helpers import of_cells
from walksat_plugin.bench import select, write_report
from walksat_plugin.bench.records import Measurement
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.tables import duel_table
from walksat_plugin.bench.report.verdict import sentences


def timed(loading, solving, cpu_share=1):
    wall = loading + solving
    return [Measurement("sat", wall, loading, solving, cpu_share * wall)] * 8


def study_of(costs, **selection):
    return Study(select(of_cells({(100, 2): costs}), **selection))


@pytest.mark.parametrize("metric", ["seconds", "cpu"])
@pytest.mark.parametrize("cpu_share", [1, 0.5])
def test_the_verdict_the_table_and_the_csv_have_both_ratios(metric, cpu_share):
    times = {"walksat": (0.1, 0.4), "a": (4.8, 0.2), "b": (6, 1.2)}
    study = study_of({name: timed(*own, cpu_share) for name, own in times.items()}, metric=metric)
    assert sentences(study) == [
        "The paper's walk (walksat) is 10 and 14 times faster than a and b; that lead is mostly"
        " loading time, without which the ratios are 0.50 and 3.0."
    ]
    assert [row[-1] for row in duel_table(study).rows] == [
        "is faster; 2.0× slower without loading",
        "is faster; 3.0× faster without loading",
    ]
    write_report(study.results, tables="tables")
    pairs = list(csv.DictReader(Path("tables/pairs.csv").read_text().splitlines()))
    assert [float(row["without_loading"]) for row in pairs[:2]] == pytest.approx([0.5, 3])


def test_a_rivals_lead_is_given_from_the_subjects_side():
    study = study_of({"a": timed(0.1, 0.4), "b": timed(6, 1.2)}, focus="b")
    assert duel_table(study).rows[0][-1] == "is slower; 3.0× slower without loading"


def test_a_lead_in_the_search_has_one_ratio():
    study = study_of({"a": timed(0.1, 0.4), "b": timed(1, 4)})
    assert "loading" not in " ".join([*sentences(study), *duel_table(study).rows[0]])


def test_a_ratio_of_solving_times_says_so():
    [sentence] = sentences(study_of({"a": timed(0.1, 0.4), "b": timed(6, 1.2)}, metric="solve"))
    assert sentence.startswith("a is 3.0 times faster than b, not counting loading")


def test_a_program_whose_loading_is_not_timed_gets_a_lower_bound():
    [sentence] = sentences(study_of({"program": [0.5] * 8, "b": timed(6, 1.2)}))
    assert sentence.endswith("loading time, without which the ratio is at least 2.4.")
