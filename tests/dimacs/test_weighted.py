"""MaxSAT's files without a header are refused, and plain files without one are read."""

import io
import random
from pathlib import Path

import pytest
from pysat.formula import CNF, WCNF

from tests.support.commands import SQUARE, walksat
from walksat_plugin import DimacsError, DimacsWarning, random_kcnf, read_dimacs
from walksat_plugin.bench import run_bench


def soft(clauses, weights):
    problem = WCNF()
    problem.extend(list(clauses), weights=list(weights))
    return problem


def without_header(problem):
    """Older releases of PySAT write one."""
    return "\n".join(line for line in problem.to_dimacs().splitlines() if not line.startswith("p "))


def read(text, **options):
    return list(read_dimacs(io.StringIO(text + "\n"), **options))


@pytest.mark.parametrize(
    "problem",
    [
        CNF(from_clauses=SQUARE).weighted(),
        soft(SQUARE, [1, 2, 3, 4]),
        soft([[1, 2], [-1]], [5, 3]),
        soft([[3], [-3]], [1, 2]),
        soft([[3, 4], [3, -4], [-3, 4], [-3, -4]], [1, 1, 2, 2]),
        soft([[selector] for selector in range(100, 200)], [1, 2, 3, 4] * 25),
        soft(random_kcnf(3, 5000, m=40), random.Random(0).choices(range(1, 10), k=40)),
        CNF(from_clauses=list(random_kcnf(3, 5000, 6))).weighted(),
    ],
)
@pytest.mark.parametrize("relaxed", [False, True])
def test_it_is_known_by_its_content(problem, relaxed):
    with pytest.raises(DimacsError, match=r'weight or a literal.*"p cnf \d+ \d+".*RC2'):
        read(without_header(problem), relaxed=relaxed)


@pytest.mark.parametrize("name", ["f.wcnf", "F.WCNF", "f.wcnf.gz", "f.wcnf.xz"])
@pytest.mark.parametrize("weight", [1, 2.5, 10**12])
def test_it_is_known_by_its_name(name, weight, folder):
    soft([[2, 3]], [weight]).to_file(name)
    with pytest.raises(DimacsError, match=r"named \.wcnf.*RC2"):
        read_dimacs(name)


def test_a_header_settles_it(folder):
    Path("f.wcnf").write_text("p cnf 2 2\n1 1 2 0\n1 -1 0\n")
    assert list(read_dimacs("f.wcnf")) == [[1, 1, 2], [1, -1]]


@pytest.mark.parametrize("text", ["1 1 0\nh -1 0", "p wcnf 1 1 2\n1 1 0"])
def test_other_weighted_files_get_the_same_advice(text):
    with pytest.raises(DimacsError, match="RC2"):
        read(text)


@pytest.mark.parametrize(
    ("clauses", "is_doubtful"),
    [
        (SQUARE, False),
        ([[2, 1], [1]], False),
        (list(random_kcnf(3, 50, 4)), False),
        ([[1, 2]], True),
        ([[1, 2, 3], [2, -3]], True),
        ([[v, -(v + 1)] for v in range(1, 1000)], True),
    ],
)
def test_plain_files_are_read(clauses, is_doubtful):
    with pytest.warns(DimacsWarning) as caught:
        assert read("\n".join(f"{' '.join(map(str, c))} 0" for c in clauses)) == clauses
    assert any("not for a weight" in str(each.message) for each in caught) == is_doubtful


@pytest.mark.parametrize("name", ["square.wcnf", "square.cnf"])
def test_the_command_and_the_harness_refuse_it(name, folder):
    Path(name).write_text(without_header(CNF(from_clauses=SQUARE).weighted()) + "\n")
    for done in (walksat(name), walksat(stdin=Path(name).read_bytes())):
        assert (done.returncode, done.out) == (1, "")
        assert "RC2" in done.err
    with pytest.raises(DimacsError, match="RC2"):
        run_bench(name)
