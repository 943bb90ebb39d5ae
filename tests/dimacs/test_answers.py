import io

import pytest

from tests.dimacs.test_reader import Dribble
from walksat_plugin import DimacsError
from walksat_plugin.dimacs.answer_files import read_answer

MODEL = [-1, 2, -3]


@pytest.mark.parametrize(
    ("text", "status", "literals"),
    [
        ("c hello\ns SATISFIABLE\nv -1 2\nv -3 0\n", "sat", MODEL),
        ("WARNING: noise\n12 conflicts\nv -1 2 -3\nv 0\ns SATISFIABLE\nsolved\n", "sat", MODEL),
        ("12 conflicts\nv -1 2 -3\n", None, MODEL),
        ("SAT\n-1 2 -3 0\n", "sat", MODEL),
        ("c a start\n-1\n+2\n\n  -3", None, MODEL),
        ("s SATISFIABLE\nv 0\n", "sat", []),
        ("statistics\n7 250 3\n1 2\nSATISFIABLE\n", "sat", None),
        ("WARNING: noise\n5 17\nmore\nSAT\n-1 2\n-3 0\nSATISFIABLE\n9 seconds\n", "sat", MODEL),
        ("solving\n-1 2 -3\n1 s used\nsat\n", "sat", MODEL),
        ("1 2 3\nnoise\nSat\n-1 2 -3\nnoise\n3 2 1\n", "sat", MODEL),
        ("noise\nSAT\n12\n", "sat", None),
        ("sat\n-1 2 3\n", "sat", [-1, 2, 3]),
        ("S Satisfiable\nV -1 2 -3 0\n", "sat", MODEL),
        ("s \x1b[1;32mSATISFIABLE\x1b[0m\n\x1b[34mv\x1b(B\x1b[m -1 2 -3 0\n", "sat", MODEL),
        ("unsat\n", "unsat", None),
        ("s UNSATISFIABLE\n", "unsat", None),
        ("2026-12-21\n20261221070000\nv -1 2 -3 0\n", None, MODEL),
        ("noise\nv\v-1\f2 -3\n", None, MODEL),
        ("s" + " " * 9000 + "UNKNOWN\n", "unknown", None),
        ("SAT " + "x" * 9000 + "\nv 0\n", None, []),
        ("UNSAT", "unsat", None),
        ("INDET\n", "unknown", None),
        ("seed = 1\n 0 0 0.00 5\nASSIGNMENT FOUND\nv -1\nv 2\nv -3\n", "sat", MODEL),
        ("seed = 1\nsuccess rate = 0\nASSIGNMENT NOT FOUND\n", "unknown", None),
        ('{"status": "SAT", "best": null, "model": [-1,2,-3]}\n', "sat", MODEL),
        ('{\n "status": "UNSAT",\n "model": null\n}', "unsat", None),
        ('{"level": "info"}\ns SATISFIABLE\nv -1 2 -3 0\n', "sat", MODEL),
        ("c best 3 of 4\nc best -1 2 -3\ns UNKNOWN\n", "unknown", None),
        ("c " + "v 1 " * 5000 + "\ns UNKNOWN\n", "unknown", None),
        ("v" + " 1" * 9000 + " 0\n", None, [1] * 9000),
    ],
    ids=lambda value: str(value)[:20],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "size"), [("utf-8", 3), ("utf-8-sig", 10**6), ("utf-16", 777)]
)
def test_answers(text, status, literals, end, encoding, size):
    answer = read_answer(Dribble(text.replace("\n", end).encode(encoding), size), 3)
    assert answer.status == status
    assert (None if answer.literals is None else list(answer.literals)) == literals


@pytest.mark.parametrize("size", [3, 10**6])
def test_further_models_and_a_best_assignment(size):
    def read(text):
        return read_answer(Dribble(text.encode(), size), 3)

    listing = read("s SATISFIABLE\nv 1 2\nv 0\nc progress: 1 s\nv -1 2 0\nv -2\nv 0\n")
    assert list(map(list, [listing.literals, *listing.further])) == [[1, 2], [-1, 2], [-2]]
    given_up = read("noise\nc best unsatisfied: 1\nc best -1 2\nc best -3\ns UNKNOWN\n")
    assert (given_up.literals, list(given_up.best)) == (None, MODEL)
    assert read("c best 3 of 4\ns UNKNOWN\n").best is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no status and no assignment"),
        ("hello\n", 'line 1: expected a status or literals, found "hello"'),
        ("1 2\n3 four\n", 'line 2: .* found "four"'),
        ("1,2,3\n", '"1,2,3"'),
        ("\u22121 2\n", "not an ASCII minus"),
        ("SAT\n1 \u22122 0\n", "not an ASCII minus"),
        ("v 1\u00a02 0\n", "not an ASCII space"),
        ("c\nv 1 x 0\n", 'line 2: "x" is not a literal'),
        ("v 1_0 0\n", "not a literal"),
        ("v 4294967297 0\n", "not a literal"),
        ("v 300000000 0\n", "268435455"),
        ("v " + "9" * 10**6, "not a literal"),
        ("1 0\n2 0\n", "after the closing 0"),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", "contradicts"),
        ("s MAYBE\n", "not a status"),
        ('{"status": "SAT", "model": [-1, 2', "not one whole JSON object"),
        ('{"a":' * 10**5, "not one whole JSON object"),
        ('{"model": [1]}', '"status" must be one of'),
        ('{"status": "SAT", "model": {"1": true}}', '"model" must be a list'),
        ('{"status": "SAT", "model": [true, false]}', "not of truth values"),
        ('{"status": "SAT", "models": [1, 2]}', '"models" must be a list'),
        ('{"status": "UNKNOWN", "best": [1.5]}', '"best" must be a sequence of integer'),
        ("1 " * 1_100_000, "far more literals"),
        ("\1\2\0\0\7\0\0\0", "binary"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_faults(text, words):
    with pytest.raises(DimacsError, match=words):
        read_answer(io.BytesIO(text.encode()), 3)
