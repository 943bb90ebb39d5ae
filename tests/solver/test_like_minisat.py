"""The same calls on Minisat22 and on Walksat."""

import inspect

import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNF, WCNF, Atom, CNFPlus, IDPool
from pysat.solvers import Minisat22

from walksat_plugin import Formula, Walksat

METHODS = [name for name in dir(Minisat22) if not name.startswith("_")]
QUERIES = [
    "get_status",
    "get_model",
    "get_core",
    "nof_vars",
    "time",
    "time_accum",
    "supports_atmost",
]


def parameters(function):
    return [(p.name, p.default, p.kind) for p in inspect.signature(function).parameters.values()]


@pytest.mark.parametrize("name", METHODS)
def test_every_method_has_minisats_signature(name):
    theirs = parameters(getattr(Minisat22, name))  # older PySATs lack some last parameters
    assert parameters(getattr(Walksat, name))[: len(theirs)] == theirs


def test_the_constructor_begins_like_minisats():
    assert parameters(Walksat)[:5] == parameters(Minisat22)


def outcome(solver, name, *arguments):
    try:
        result = getattr(solver, name)(*arguments)
        result = sorted(result) if inspect.isgenerator(result) else result
        if name == "nof_vars" and result == -1:  # MiniSat's count of no variables
            return 0
        return sorted(result) if name == "get_core" and result else result
    except (NotImplementedError, ValueError, TypeError) as error:
        return type(error)


def with_at_most():
    formula = CNFPlus()
    formula.append([[1, 2], 1], is_atmost=True)
    return formula


CHAIN = ("append_formula", [[-1, 2], [-2, 3], [1, -3]])
SEQUENCES = {
    "no clauses": [("solve",), ("solve_limited",), ("append_formula", [], False)],
    "one model": [
        ("add_clause", (-1,)),
        ("add_clause", {1, 2}, False),
        ("solve",),
        ("add_clause", [2, 5]),
    ],
    "refuted by a clause": [
        ("add_clause", [1]),
        ("solve",),
        ("add_clause", [-1], False),
        ("solve", [2]),
    ],
    "refuted unseen": [("append_formula", [[1], [-1]]), ("solve_limited",), ("propagate", [1])],
    "empty clause": [("append_formula", [[1], []], False), ("solve",)],
    "assumptions": [
        CHAIN,
        ("solve", [1]),
        ("solve", [1, -3]),
        ("solve", [-2, 4]),
        ("solve", [4, -4]),
    ],
    "false assumption": [("add_clause", [1]), ("solve", [-1]), ("solve",)],
    "propagation": [
        CHAIN,
        ("propagate", [1]),
        ("propagate", [-3, 7]),
        ("add_clause", [2]),
        ("propagate", [1, 5]),
    ],
    "phases": [
        CHAIN,
        ("set_phases", [1, 2, 3, -4]),
        ("solve",),
        ("set_phases", [-1, -2, -3]),
        ("solve",),
    ],
    "no budget": [
        CHAIN,
        ("conf_budget", 1),
        ("prop_budget", -1),
        ("conf_budget", 0),
        ("solve_limited", [1]),
    ],
    "enumeration": [("append_formula", [[1], [2, -2]]), ("enum_models",), ("enum_models", [2])],
    "bad projections": [("add_clause", [1]), *(("enum_models", [], p) for p in ([0], [1, 1], [9]))],
    "formula types": [
        ("append_formula", CNF(from_clauses=[[1]])),
        ("append_formula", with_at_most()),
        ("append_formula", WCNF()),
        ("solve",),
    ],
    "bad literals": [("add_clause", [0]), ("add_clause", [1.5]), ("solve", [0])],
    "no meaning": [
        ("add_atmost", [1], 1),
        ("add_xor_clause", [1]),
        ("get_proof",),
        ("dec_budget", 1),
    ],
    "deleted": [
        *[
            CHAIN,
            ("solve", [1]),
            ("delete",),
            ("delete",),
            ("solve",),
            ("solve_limited",),
            ("propagate",),
        ],
        *[
            ("add_clause", [1], False),
            ("append_formula", [[1]], False),
            ("accum_stats",),
            ("nof_clauses",),
        ],
        *[
            ("interrupt",),
            ("clear_interrupt",),
            ("conf_budget", 1),
            ("set_phases", [1]),
            ("enum_models",),
        ],
    ],
    "renewed": [("new", [[1]]), ("delete",), ("new", [[-1]]), ("start_mode", True), ("solve",)],
}


@pytest.mark.parametrize("name", SEQUENCES)
def test_call_sequences(name):
    if name == "bad projections" and len(parameters(Minisat22.enum_models)) < 3:
        pytest.skip("this PySAT has no projections")
    ours, theirs = Walksat(), Minisat22()
    for call in [("get_status",), *SEQUENCES[name]]:
        assert outcome(ours, *call) == outcome(theirs, *call), call
        for query in QUERIES:
            assert outcome(ours, query) == outcome(theirs, query), (call, query)


def test_what_has_no_meaning_says_why():
    solver = Walksat()
    for call in (solver.get_activities, solver.set_activities):
        with pytest.raises(NotImplementedError, match="activities"):
            call()
    for flag in ("incr", "with_proof"):
        with pytest.raises(NotImplementedError, match=r"incr|proof"):
            Walksat(**{flag: True})


def test_statistics_have_pysats_keys():
    assert set(Walksat().accum_stats()) == {*Minisat22().accum_stats(), "flips"}


def test_pysats_boolean_formulas():
    formula = (Atom(1) | Atom(2)) & ~Atom(1)
    ours, theirs = Walksat(formula), Minisat22(formula)
    assert ours.solve() is theirs.solve() is True
    assert ours.get_model()[:2] == theirs.get_model()[:2] == [-1, 2]


def test_pysats_objects_declare_no_variables():
    pool = IDPool()
    ids = [pool.id(name) for name in "abcdefghijkl"]
    one = CardEnc.equals(ids[:3], 1, vpool=pool, encoding=EncType.pairwise)
    appended = Walksat(fallback="minisat22")
    appended.append_formula(one)
    for solver in (Walksat(one, fallback="minisat22"), appended):
        assert solver.nof_vars() == 3
        assert sorted(solver.enum_models()) == sorted(Minisat22(one).enum_models())
    assert Walksat(Formula(one, variables=12)).nof_vars() == 12
