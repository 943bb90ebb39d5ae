"""Satisfiable formulas, the measures and the findings, through the real harness."""

import itertools
import json
import math
import shlex

import numpy as np
import pytest
from pysat.solvers import Minisat22

from tests.bench.helpers import from_matrices, mock, statuses
from tests.support.commands import walksat
from walksat_plugin import random_kcnf, read_dimacs, sample_runs, write_dimacs
from walksat_plugin.bench import deciding, read_results, run_bench, select, summarise, write_report
from walksat_plugin.bench.instances import gbd_hash, random_instances
from walksat_plugin.bench.records import Measurement
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.cautions import cautions
from walksat_plugin.bench.store.store import Store

pytestmark = pytest.mark.usefixtures("folder")

SIFTED = {"n": 40, "r": 4.6, "model": "distinct", "satisfiable": True}


def has_model(formula):
    with Minisat22(formula) as solver:
        return solver.solve()


def by_kind(results):
    return {finding.kind: finding for finding in summarise(results).findings}


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_first_satisfiable_formulas_are_kept_and_remembered(jobs, monkeypatch):
    candidates = itertools.islice(random_instances(3, 40, "4.6", "distinct", 0), 60)
    expected = [each.name for each in candidates if has_model(each.recipe.formula())][:8]
    weak = {"solvers": ["walksat:max_flips=1"], "db": "a.db", "jobs": jobs}
    results = run_bench(**SIFTED, **weak, instances=8)
    assert sorted(run.instance.name for run in results.runs) == sorted(expected)
    assert len(select(results, only="sat").runs) == 8
    monkeypatch.setattr(deciding, "Task", None)  # so nothing can be decided again
    assert run_bench(**SIFTED, **weak, instances=8).made == 0


def test_unsat_for_a_kept_formula_is_wrong():
    assert statuses(run_bench(**SIFTED, instances=1, solvers=[mock("unsat")])) == ["wrong"]


def test_an_undecided_formula_is_named_until_it_is_decided(monkeypatch):
    first = next(random_instances(3, 40, "4.6", "distinct", 0))
    add_decision = Store.add_decision

    def as_if_the_first_had_timed_out(store, key, run, solver):
        if key == first.key and run.limits.seconds == 100:
            run = run._replace(result=Measurement("timeout", 100))
        add_decision(store, key, run, solver)

    plan = SIFTED | {"instances": 1, "db": "a.db", "solvers": ["walksat:max_flips=1"]}
    monkeypatch.setattr(Store, "add_decision", as_if_the_first_had_timed_out)
    with pytest.warns(UserWarning, match=f"left out {first.name}.*within 100 s"):
        run_bench(**plan, decision_limit=100)
    results = read_results("a.db")
    assert results.undecided == {first.name: 100}
    assert any("nobody decided" in caution for caution in cautions(Study(results)))
    assert not run_bench(**plan, decision_limit=200).undecided


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": 10**5, "r": 4.4}, "nearly no formula"),
        ({"n": 100, "r": "2,6"}, "nearly no formula"),
        ({"n": 10**5, "r": 2, "k": 2}, "nearly no formula"),
        ({"n": 10**5, "r": 1.2, "k": 2, "model": "power-law"}, "nearly no formula"),
        ({"n": 300, "r": 0.6, "k": 1}, "only 0 of 100 formulas"),
        ({"n": 600, "r": 4.5, "decision_limit": 0.1}, "3 of 3 .* raise --decision-limit"),
    ],
)
@pytest.mark.filterwarnings("ignore:passed over")
def test_a_hopeless_search_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        run_bench(**arguments, satisfiable=True)
    arguments = {"k": 3} | arguments
    arguments["density"] = str(arguments.pop("r")).split(",")[-1]
    with pytest.raises(ValueError, match=words):
        random_kcnf(**arguments, satisfiable=True)


@pytest.mark.parametrize(("n", "density"), [(3, 5), (100, 1.6), (3000, 1.1)])
def test_2_cnf_is_not_refused_where_some_have_a_model(n, density):
    assert len(random_kcnf(2, n, density, satisfiable=True)) >= n * density - 1


def test_generate_gives_the_seed_that_had_a_model(folder):
    formulas = [random_kcnf(3, 40, 4.8, seed=seed, satisfiable=True) for seed in range(12)]
    assert all(map(has_model, formulas))
    assert len(set(formulas)) == 12
    seed = next(s for s in range(12) if formulas[s] != random_kcnf(3, 40, 4.8, seed=s))
    walksat("generate", "-k3", "-n40", "-r4.8", "--satisfiable", "--seed", seed, "-o", "f")
    text = (folder / "f").read_text()
    assert read_dimacs("f") == formulas[seed]
    assert walksat(*shlex.split(text.splitlines()[0])[2:]).out == text


@pytest.mark.parametrize(
    ("size", "clauses"), [({"m": 14}, [14, 14]), ({"r": "threshold"}, [41, 217])]
)
def test_a_name_says_how_to_generate_the_instance(size, clauses):
    runs = run_bench(n=[3, 50], **size, instances=1, solvers=["minisat22"]).runs
    assert [run.instance.clauses for run in runs] == clauses
    for of in (run.instance for run in runs):
        model, *flags, seed = of.name.split("-")
        walksat(
            "generate", "--model", model, *(f"-{f}" for f in flags), "--seed", seed[1:], "-o", "f"
        )
        assert gbd_hash(read_dimacs("f")) == of.hash


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"r": 1, "m": 1}, "either r or m"),
        ({"k": 8, "r": "threshold"}, "k from 2 to 7"),
        ({"r": "threshold", "model": "qhid"}, "uniform models"),
        ({"paths": ".", "satisfiable": True}, "--only sat"),
    ],
)
def test_bad_plans(arguments, words):
    with pytest.raises(ValueError, match=words):
        run_bench(**arguments)


@pytest.mark.parametrize(
    ("metric", "field", "left"),
    [
        ("conflicts", "conflicts", ["minisat22"]),
        ("cpu", "cpu_seconds", ["minisat22", "skc"]),
        ("solve", "solve_seconds", ["minisat22", "skc"]),
    ],
)
def test_metrics(metric, field, left):
    solvers = ["minisat22", "skc=walksat:rule=skc,max_flips=1e4"]
    results = select(run_bench(n=60, r=4, solvers=solvers, time_limit=200), metric=metric)
    scores = summarise(results).scores
    assert [score.solver for score in scores] == left
    costs = [getattr(r.result, field) for r in results.runs if r.solver.name == "minisat22"]
    assert scores[0].par2.value == pytest.approx(np.mean(costs))
    write_report(results, latex="a.tex", aslib="aslib", tables="tables")


def test_under_flips_the_lowest_flip_limit_counts_for_all():
    solvers = ["walksat:rule=skc,max_flips=300", "walksat:rule=skc"]
    results = select(run_bench(**SIFTED, instances=12, solvers=solvers), metric="flips")
    flips = np.array([r.result.flips for r in results.runs if r.solver.name == solvers[1]])
    assert flips.min() < 300 < flips.max()
    for score in summarise(results).scores:
        assert score.par2.value == pytest.approx(np.where(flips <= 300, flips, 600).mean())


@pytest.mark.long
def test_the_phase_transition():
    plan = {"n": 40, "r": "3:7:0.5", "model": "distinct", "solvers": ["minisat22"], "db": "a.db"}
    results = select(run_bench(**plan, instances=60), metric="conflicts")
    found = by_kind(results)
    assert 4.2 < found["crossover"].low < 4.38 < found["crossover"].high < 4.6
    write_report(results, json="a.json", plots="plots", tables="tables")
    with open("a.json") as file:
        document = json.load(file)
    assert document["findings"] == document["summary"]["findings"]
    assert document["findings"][0]["value"] == found["crossover"].value
    assert found["crossover"].sentence in document["verdict"]
    # Formulas that were kept for their models must not raise the share that has one.
    sifted = run_bench(**plan | {"r": 4.5}, instances=100, satisfiable=True)
    assert by_kind(sifted)["crossover"].low < 4.38


def test_random_2_sat_takes_linear_time_and_a_failing_size_is_named():
    solver = "walksat:max_flips=9000"
    results = run_bench(k=2, n="1e3,3e3,1e4,3e4,1e5", r=0.5, instances=9, solvers=[solver])
    found = by_kind(select(results, metric="flips"))["exponent"]
    assert 0.9 < found.low < 1 < found.high < 1.1
    assert (found.details["law"], found.details["left_out"]) == ("power", [100_000])
    assert "leaves out n = 100,000, since too few were solved there" in found.sentence


@pytest.mark.long
def test_the_command_and_the_report_agree_on_run_lengths():
    formula = random_kcnf(3, 100, 4.2, model="distinct", satisfiable=True)
    write_dimacs(formula, "f.cnf")
    options = ["--rule", "skc", "--noise", 0.1, "--max-flips", "1e5", "--runs", 400]
    runs = json.loads(walksat("f.cnf", *options, "--json").out)["runs"]
    flips, success = sample_runs(formula, 400, rule="skc", noise=0.1, max_flips=1e5)
    assert (runs["flips"], runs["success"]) == (flips.tolist(), success.tolist())
    assert runs["gain"]["low"] > 1.5
    assert "c best restart cutoff: " in walksat("f.cnf", *options).out

    results = run_bench("f.cnf", runs=400, solvers=["walksat:rule=skc,noise=0.1,max_flips=1e5"])
    found = by_kind(select(results, metric="flips"))
    assert found["tts99"].low < runs["tts99"]["high"] and runs["tts99"]["low"] < found["tts99"].high
    # The gain is real: fresh runs that restart at the cutoff cost what was promised.
    restarted = sample_runs(
        formula, 400, rule="skc", noise=0.1, seed=9, restart=found["cutoff"].value
    )
    gain = flips.sum() / success.sum() / restarted.flips.mean()
    assert found["cutoff"].details["gain"].low < gain


def test_a_family_gets_the_median_of_its_formulas():
    means = np.geomspace(0.001, 0.1, 21)
    times = means[:, None] * np.random.default_rng(0).exponential(1, (21, 60))
    found = by_kind(from_matrices({"a": times}, limit=0.08))
    assert found["tts99"].low < 0.01 * math.log(100) < found["tts99"].high < 0.25
    assert found["cutoff"].value == math.inf
    assert "hit a limit" in found["tts99"].sentence


def test_the_best_noise():
    solvers = ["walksat:rule=skc,noise=0.1:0.9:0.2,max_flips=1e5"]
    results = run_bench(**SIFTED | {"r": 4.2}, instances=30, runs=3, solvers=solvers)
    found = by_kind(select(results, metric="flips"))["best-value"]
    assert found.low <= 0.5 <= found.high
    assert (found.solver, found.details["option"]) == (
        f"walksat:rule=skc,noise={found.value:g},max_flips=1e5",
        "noise",
    )
