"""Which solver a verdict is about."""

import pytest

from tests.bench.helpers import made_up
from tests.support.commands import walksat_in_process
from walksat_plugin.bench import select
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.cautions import cautions
from walksat_plugin.bench.report.verdict import sentences

SKC, IDEA = "walksat:rule=skc", "walksat:rule=idea:tabu"


def ranked(*names):
    """Results in which these solvers come in this order."""
    return made_up({name: [1.5**place] * 8 for place, name in enumerate(names)})


@pytest.mark.parametrize("own", [IDEA, "mine=python:idea:solve"])
def test_the_papers_walk_comes_first_then_the_users_own_then_the_best(own):
    with_walk = Study(ranked(SKC, "m22", own, "walksat"))
    assert (with_walk.subject, with_walk.rivals) == ("walksat", [own, SKC, "m22"])
    assert Study(ranked(SKC, "m22", own)).subject == own
    assert Study(ranked(SKC, "m22")).subject == SKC


def test_the_focus_is_the_subject_of_every_sentence():
    results = select(ranked("a", "b", "c", "walksat"), focus="b")
    assert sentences(Study(results)) == [
        "a is 1.5 times faster than b (95% interval 1.50 to 1.50).",
        "b is 1.5 and 2.3 times faster than c and walksat.",
    ]
    assert select(results, time_limit=5).focus == "b"
    assert select(results, solver=["a", "c"]).focus is None


def test_a_focus_may_be_a_short_name_and_outranks_a_sweep():
    results = ranked(*(f"{SKC},noise=0.{n}" for n in (1, 2, 3)))
    study = Study(select(results, focus="noise=0.3"))
    assert study.subject == f"{SKC},noise=0.3"
    assert "faster than noise=0.3" in sentences(study)[0]


@pytest.mark.parametrize(
    ("selection", "cause"),
    [
        ({"focus": "x"}, "no solver 'x', only 'a1', 'a2'"),
        ({"focus": "a*"}, "could be a1 and a2"),
        ({"focus": "a1", "solver": "a2"}, "left out"),
    ],
)
def test_a_focus_must_name_one_solver_of_the_report(selection, cause):
    with pytest.raises(ValueError, match=cause):
        select(ranked("a1", "a2"), **selection)


def test_a_focus_that_lacks_runs_draws_a_caution():
    study = Study(select(made_up({"a": [1, 1], "b": [2, 2], "c": [1, None]}), focus="c"))
    assert "The verdict is about a, since the focus, c, lacks runs." in cautions(study)


def test_both_commands_take_a_focus():
    done = walksat_in_process("bench", "f.cnf", "--db", "r.db", "--focus", "cadical195")
    assert "How cadical195 does" in done.out
    assert "How minisat22 does" in walksat_in_process("report", "r.db", "--focus", "mini*").out
    done = walksat_in_process("bench", "f.cnf", "--focus", "x")
    assert "ignores --focus" in done.err
    assert "Ran 3" in done.out
